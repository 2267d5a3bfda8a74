"""A query's messages in order, with the changes made meanwhile to what it asks about."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.history import Change, author_of, entries_of, shown_answer, shown_status
from assessments.models import FormRecord, Query, QueryStep
from core.models import AuditEntry
from core.prepared import prepared


@dataclass(frozen=True)
class Line:
    what: str
    who: str
    at: datetime
    text: str
    changes: list[Change] = field(default_factory=list)


@dataclass(frozen=True)
class Thread:
    query: Query
    lines: list[Line]
    last_step: int


@prepared
def _steps(*, visit: int, instrument: str) -> QuerySet[QueryStep]:
    steps = QueryStep.objects.filter(query__visit=visit, query__instrument=instrument)
    return steps.select_related("query", "author")


def threads_of(record: FormRecord) -> list[Thread]:
    """In one query, and a second if the form has been saved since one was raised."""
    by_query: dict[Query, list[QueryStep]] = defaultdict(list)
    for step in _steps(visit=record.visit_id, instrument=record.instrument):
        step.query.visit = record.visit
        by_query[step.query].append(step)
    is_changed = any(some[0].revision < record.revision for some in by_query.values())
    entries = entries_of(subject=record.audit_subject) if is_changed else []
    saves = [entry for entry in entries if entry.action == "form.saved"]
    return [_thread(record, query, some, saves) for query, some in by_query.items()]


def _thread(record: FormRecord, query: Query, steps: list[QueryStep], saves: list[AuditEntry]) -> Thread:
    placed = []
    for save in saves:
        revision = save.changes["revision"][1]
        if revision > steps[0].revision and (changes := list(_changes(record, query.item, save.changes))):
            placed.append((revision, Line(_("Changed"), author_of(save), save.at, save.reason, changes)))
    for step in steps:
        who = str(step.author) if step.author else _("Automatic check")
        placed.append((step.revision, Line(step.get_kind_display(), who, step.at, step.text)))
    # The sort is stable, so a save comes before the messages written at its revision.
    return Thread(query, [line for _revision, line in sorted(placed, key=lambda pair: pair[0])], steps[-1].pk)


def _changes(record: FormRecord, name: str, changes: dict[str, list[Any]]) -> Iterator[Change]:
    """To the named item or, for a query on the whole form, to any."""
    sides: list[dict[str, Any]] = [{"answers": {}, "missing": {}}, {"answers": {}, "missing": {}}]
    for path, pair in changes.items():
        group, _dot, key = path.rpartition(".")
        for side, value in zip(sides, pair, strict=True):
            if value is not None:
                (side.setdefault(group, {}) if group else side)[key] = value
    old, new = sides
    if shown_status(old) != shown_status(new):
        yield Change(_("Status"), shown_status(old), shown_status(new))
    versions = record.declaration.versions
    holders = {item_name: version for version in versions for item_name in version.items}
    for item_name, version in holders.items():
        item = version.items[item_name]
        if name in ("", item.name) and shown_answer(item, old) != shown_answer(item, new):
            label = version.label_of(item, record.answers)
            yield Change(label, shown_answer(item, old), shown_answer(item, new))
