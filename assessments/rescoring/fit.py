"""Whether a stored form's answers can stand, as they are, in the current version of its instrument."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import FormRecord, FormStatus
from instruments.kit import Instrument
from instruments.kit.entry import Entry, read_entry


@dataclass(frozen=True)
class Fit:
    obstacles: list[str]  # in words; none if the answers fit
    skipped: list[str]  # what the form's `skipped` is in the new version


def check(record: FormRecord, current: Instrument, context: dict[str, Any]) -> Fit:
    """The answers are read by both versions, so that only the change of version can stand in the way.

    A correction elsewhere, such as of the age, may since have put them at odds with their own version too.
    """
    if record.status == FormStatus.NOT_DONE:
        return Fit([], [])
    own = record.declaration
    context = record.scoring_context(context) | {"compare_visits": None}  # it only asks for a confirmation
    before = read_entry(own, record.answers, record.missing, context)
    after = read_entry(current, record.answers, record.missing, context)

    obstacles = []
    for name in own.items | current.items:
        if problem := _problem(name, record, current, before, after):
            holder = current if name in current.items else own
            label = holder.label_of(holder.items[name], record.answers)
            obstacles.append(_("“%(question)s”: %(problem)s") % {"question": label, "problem": problem})
    if after.skipped == before.skipped:
        return Fit(obstacles, record.skipped)
    return Fit(obstacles, after.skipped)


def _problem(name: str, record: FormRecord, current: Instrument, before: Entry, after: Entry) -> str:
    is_answered = name in record.answers or name in record.missing
    is_newly_skipped = name in after.skipped and name not in before.skipped
    if is_answered and (name not in current.items or is_newly_skipped):
        return _("The new version does not ask this, so its answer would be lost.")
    if name in after.errors and name not in before.errors:
        return after.errors[name]
    if name in before.answers and _meaning(name, current, after) != _meaning(
        name, record.declaration, before
    ):
        return _("The new version would read this answer differently.")
    if record.status == FormStatus.COMPLETE and name in after.gaps and name not in before.gaps:
        return _("The new version needs an answer to this.")
    return ""


def _meaning(name: str, version: Instrument, entry: Entry) -> tuple[Any, str] | None:
    """The value with its words, since a new version may give a code to another answer."""
    if name not in entry.answers:
        return None
    value = entry.answers[name]
    return value, version.items[name].show(value, entry.answers)
