"""How a participant's forms and adverse events came to be as they are, replayed from the audit trail."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from assessments.models import FormRecord
from core.models import AuditEntry
from exchange.dataset import Dataset, events
from exchange.dataset.forms import Form, FormTables
from safety.models import AdverseEvent

State = dict[str, Any]


class Entry(NamedTuple):
    actor: str
    at: datetime
    reason: str
    changes: dict[str, list[Any]]


class History:
    """Earlier rows are laid out in the data set's own columns, so they hold nothing that it withholds."""

    def __init__(self, dataset: Dataset) -> None:
        self.forms = {one.key: FormTables(one, dataset.tables[one.key]) for one in dataset.instruments}
        self.event_columns = [column.name for column in dataset.tables.get("adverse_events", ())]
        self.entries: dict[tuple[str, Any], list[Entry]] = {}

    def load(self, participant: str) -> None:
        by_subject = defaultdict(list)
        chain = AuditEntry.objects.filter(chain=participant).order_by("sequence")
        for subject, *entry in chain.values_list("subject", *Entry._fields):
            by_subject[subject].append(Entry._make(entry))
        records = FormRecord.objects.filter(visit__participant=participant)
        self.entries = {
            (instrument, visit): by_subject[FormRecord(pk=pk).audit_subject]
            for pk, instrument, visit in records.values_list("pk", "instrument", "visit__key")
        }
        for event in AdverseEvent.objects.filter(participant=participant).only("number"):
            self.entries["adverse_events", event.number] = by_subject[event.audit_subject]

    def versions(self, table: str, cells: list[Any], visit: str) -> Iterator[tuple[Entry, list[Any]]]:
        """The row after each change to it, oldest first. Cells that come from elsewhere are blank."""
        is_event = table == "adverse_events"
        key = cells[self.event_columns.index("event")] if is_event else visit
        state: State = {}
        for entry in self.entries.get((table, key), ()):
            state |= {name: new for name, (_old, new) in entry.changes.items()}
            state = {name: value for name, value in state.items() if value is not None}
            yield entry, self._event(state) if is_event else self._form(self.forms[table], state)

    def _form(self, tables: FormTables, state: State) -> list[Any]:
        spread: dict[str, State] = defaultdict(dict)
        for path, value in state.items():
            group, _dot, name = path.partition(".")
            spread[group][name] = value
        form = Form(
            visit_id=state["visit"],
            instrument=state["instrument"],
            status=state["status"],
            not_done_reason=state.get("not_done_reason", ""),
            date=None,
            language=state.get("language", ""),
            wording_id=state.get("wording"),
            self_completed=state.get("self_completed", False),
            answers=spread["answers"],
            missing=spread["missing"],
            skipped=state.get("skipped", []),
            scores=spread["scores"],
            instrument_version=state["instrument_version"],
        )
        table = tables[form.instrument_version]
        cells = table.cells(form, table.scores(form.scores), "", "", 0, state.get("date", ""))
        cells[table.place[f"{form.instrument}_day"]] = None
        return cells

    def _event(self, state: State) -> list[Any]:
        fields = [field for field in AdverseEvent._meta.concrete_fields if field.name in state]
        event = AdverseEvent(**{field.attname: field.to_python(state[field.name]) for field in fields})
        return list(map(events.cells(event, _date_only).get, self.event_columns))


def _date_only(prefix: str, when: date | None) -> State:
    return {f"{prefix}date": when and when.isoformat()}
