"""A form page's inputs, and how they differ from what is saved."""

from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.entry.earlier_pages import left_behind_on_page, slot_for
from assessments.entry.form import InstrumentForm
from assessments.entry.questions import Typed
from assessments.history import shown_answer, shown_date
from assessments.models import FormRecord, NotDoneReason, Revision
from assessments.progress import Slot, as_stored
from instruments.kit import Instrument
from instruments.kit.entry import read_entry
from instruments.kit.values import stored

Inputs = list[list[str]]  # [name, value] pairs


class Difference(NamedTuple):
    name: str
    label: str
    saved: str
    typed: str


def from_post(posted: QueryDict) -> Inputs:
    return [
        [name.replace("\x00", ""), value.replace("\x00", "")]
        for name, values in posted.lists()
        if name not in ("csrfmiddlewaretoken", "typed_at", "seen_revision")
        for value in values
    ]


def as_post(inputs: Inputs) -> QueryDict:
    posted = QueryDict(mutable=True)
    for name, value in inputs:
        posted.appendlist(name, value)
    return posted


def differences(casefile: Casefile, slot: Slot, inputs: Inputs) -> list[Difference]:
    """What saving these inputs would change. A reason alone, or another spelling of a number, is nothing."""
    posted = as_post(inputs)
    slot = slot_for(casefile, slot, posted)
    instrument = slot.instrument
    record = slot.record or FormRecord(visit=slot.visit, instrument=instrument.key)
    context = record.scoring_context(casefile.context(slot.visit))
    saved = _read(instrument, as_stored(casefile, slot), context)
    typed = _read(instrument, Typed.from_post(instrument, posted), context)
    found = []
    for name, item in instrument.items.items():
        if any(saved[part].get(name) != typed[part].get(name) for part in saved):
            before, after = (side["unread"].get(name) or shown_answer(item, side) for side in (saved, typed))
            found.append(Difference(name, instrument.label_of(item, typed["answers"]), before, after))
    left = {one.name: one for one in left_behind_on_page(instrument, posted, context)}
    found = [one for one in found if one.name not in left]
    found += [Difference(one.name, one.label, "", one.typed) for one in left.values()]
    return found + _other_date(slot, posted) + _other_not_done(record, posted)


def as_at(slot: Slot, revision: Revision | None) -> Slot:
    """The form as that revision left it or, with none, before it was begun."""
    if slot.record is None or revision is None:
        return Slot(slot.visit, slot.instrument, None)
    content = revision.content
    record = FormRecord(
        pk=slot.record.pk,
        visit=slot.visit,
        instrument=slot.instrument.key,
        instrument_version=slot.instrument.version,
        parameters_id=slot.record.parameters_id,
        date=FormRecord._meta.get_field("date").to_python(content["date"]),
        **{name: content[name] for name in ("status", "not_done_reason", "answers", "missing")},
    )
    return Slot(slot.visit, slot.instrument, record)


def _read(instrument: Instrument, typed: Typed, context: dict[str, Any]) -> dict[str, dict[str, Any]]:
    entry = read_entry(instrument, typed.answers, typed.missing, context)
    unread = {
        name: str(typed.answers.get(name) or typed.missing.get(name, ""))
        for name in entry.errors
        if name not in entry.answers
    }
    return {"answers": stored(entry.answers), "missing": entry.missing, "unread": unread}


def _other_date(slot: Slot, posted: QueryDict) -> list[Difference]:
    """A new form's date is filled in for the user, so it is no change by itself."""
    if slot.record is None or "form_date" not in posted:
        return []
    saved = shown_date({"date": (slot.record.date or slot.visit.date).isoformat()})
    try:
        day = InstrumentForm.base_fields["form_date"].to_python(posted["form_date"]) or slot.visit.date
        typed = shown_date({"date": day.isoformat()})
    except ValidationError:
        typed = str(posted["form_date"])
    if typed == saved:
        return []
    return [Difference("form_date", _("Date of this form"), saved, typed)]


def _other_not_done(record: FormRecord, posted: QueryDict) -> list[Difference]:
    chosen = posted.get("not_done", "")
    if chosen not in NotDoneReason.values or chosen == record.not_done_reason:
        return []
    saved = str(record.get_not_done_reason_display())
    return [Difference("not_done", _("Not done"), saved, str(NotDoneReason(chosen).label))]
