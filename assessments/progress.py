"""How far a visit has got."""

from collections.abc import Iterable
from dataclasses import dataclass

import instruments
from assessments.casefile import Casefile
from assessments.entry.questions import Typed
from assessments.models import FormRecord, FormStatus, Visit
from instruments.kit import Instrument
from study.access import Access
from study.models import UnsavedChange


@dataclass(frozen=True)
class Slot:
    """A form's place in a visit, whether or not it has been started."""

    visit: Visit
    instrument: Instrument
    record: FormRecord | None
    has_unsaved_change: bool = False
    is_being_filled_in: bool = False  # and so its unsaved change needs no warning

    @property
    def url(self) -> str:
        return self.visit.form_url(self.instrument.key)

    @property
    def is_finished(self) -> bool:
        return bool(self.record and self.record.is_finished)

    @property
    def is_earlier_version(self) -> bool:
        return self.instrument.version < instruments.catalogue()[self.instrument.key].version

    @property
    def needs_work(self) -> bool:
        return self.has_unsaved_change or not self.is_finished

    @property
    def _scores(self) -> dict[str, object]:
        return self.instrument.load_scores(self.record.scores if self.record else {})

    @property
    def _uploaded(self) -> bool:
        return bool(self.record and self.record.parameters_id)

    @property
    def scores(self) -> list[tuple[str, str]]:
        return shown_scores(self.instrument, self._scores, uploaded=self._uploaded)

    @property
    def all_scores(self) -> list[tuple[str, str]]:
        return shown_scores(self.instrument, self._scores, uploaded=self._uploaded, every=True)


def declaration_for(instrument: str, record: FormRecord | None) -> Instrument:
    """The version that stored a form, or the current one if the form has not been started."""
    if record:
        return record.declaration
    return instruments.catalogue()[instrument]


def as_stored(casefile: Casefile, slot: Slot) -> Typed:
    if slot.record and slot.record.status != FormStatus.NOT_DONE:
        return Typed(dict(slot.record.answers), dict(slot.record.missing))
    presets = {
        name: slot.visit.presets.get(name, item.default) for name, item in slot.instrument.items.items()
    }
    presets |= casefile.previous(slot.visit, slot.instrument)
    return Typed({name: value for name, value in presets.items() if value is not None})


def shown_scores(
    instrument: Instrument, scores: dict[str, object], *, uploaded: bool, every: bool = False
) -> list[tuple[str, str]]:
    declared = {score.name: score for score in instrument.results}
    names = instrument.headline if instrument.headline and not every else declared
    return [
        (declared[name].title(uploaded=uploaded), declared[name].show(scores[name]))
        for name in names
        if name in scores
    ]


class Progress:
    def __init__(
        self,
        visit: Visit,
        records: Iterable[FormRecord],
        access: Access | None = None,
        *,
        unsaved: Iterable[UnsavedChange] = (),
    ) -> None:
        """With `access`, as that person may see it. Whatever is shown of a study visit needs it.

        A form with one of the `unsaved` changes does not count as finished.
        """
        self.visit = visit
        by_key = {record.instrument: record for record in records}
        forms = visit.forms_for(access) if access else visit.forms
        changes = [change for change in unsaved if change.visit == visit.key]
        changed = {change.instrument for change in changes}
        filling = changed - {change.instrument for change in changes if not change.is_being_filled_in}
        self.slots: dict[str, Slot] = {}
        for key in forms:
            record = by_key.get(key)
            self.slots[key] = Slot(
                visit, declaration_for(key, record), record, key in changed, key in filling
            )
        self.unfinished = [slot for slot in self.slots.values() if slot.needs_work]
        self.total = len(self.slots)
        self.finished = self.total - len(self.unfinished)

    @property
    def links(self) -> dict[str, tuple[str, str]]:
        """Title and address by instrument, for the forms behind a verdict."""
        found = {key: (slot.instrument.title, slot.url) for key, slot in self.slots.items()}
        sppb = found.get(self.visit.sppb_form)
        return {"walk": sppb} | found if sppb else found

    def after(self, key: str | None = None) -> list[Slot]:
        """The unfinished forms in order of administration, coming round to those left earlier."""
        order = list(self.slots)
        start = order.index(key) + 1 if key else 0
        onward = (self.slots[other] for other in order[start:] + order[:start] if other != key)
        return [slot for slot in onward if slot.needs_work]

    def next_after(self, key: str | None = None) -> Slot | None:
        return next(iter(self.after(key)), None)
