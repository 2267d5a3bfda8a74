"""The unsaved changes that a person may be shown."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from assessments.autosaves.actions import of_form
from assessments.models import FINISHED, FormRecord, Visit
from assessments.progress import Slot
from core.prepared import prepared
from study.access import Access
from study.models import UnsavedChange, User


def to_show() -> QuerySet[UnsavedChange]:
    """Each with its author, and knowing whether its form is finished."""
    finished = FormRecord.objects.filter(
        visit__participant=OuterRef("participant"),
        visit__key=OuterRef("visit"),
        instrument=OuterRef("instrument"),
        status__in=FINISHED,
    )
    changes = UnsavedChange.objects.select_related("author")
    return changes.annotate(form_is_finished=Exists(finished))  # type: ignore[no-redef]  # it has a default


def without_the_arm(changes: Iterable[UnsavedChange], visits: Iterable[Visit]) -> list[UnsavedChange]:
    """For a blinded assessor: a change to a form that only one arm has would tell them the arm."""
    hidden = {(visit.key, instrument) for visit in visits for instrument in visit.arm_forms}
    return [change for change in changes if (change.visit, change.instrument) not in hidden]


@prepared
def _at_visit(*, code: str, visit: str) -> QuerySet[UnsavedChange]:
    return to_show().filter(participant=code, visit=visit)


def at_visit(visit: Visit, access: Access) -> list[UnsavedChange]:
    changes = _at_visit(code=visit.participant_id, visit=visit.key)
    for change in changes:
        change.participant = visit.participant
    if access.sees_arm(visit.participant.site_id):
        return changes
    return without_the_arm(changes, [visit])


def on_form(slot: Slot, user: User) -> dict[str, Any]:
    """For a form's page: everyone's unsaved changes, and the user's own autosaves for its scripts."""
    autosaves = of_form(slot)
    own = [one for one in autosaves if one.author_id == user.pk]
    unsaved = [one for one in own if one.change]
    changes = [one.change for one in autosaves if one.change]
    for change in changes:
        change.form_is_finished = slot.is_finished
    latest = None
    if unsaved:
        latest = {"inputs": unsaved[-1].inputs, "typed_at": unsaved[-1].typed_at}
    return {
        "unsaved": changes,
        "scratch": latest,
        "own_autosaves": {
            "unsaved": {str(one.key): one.change_id for one in unsaved},
            "discarded": {str(one.key): one.discard_note for one in own if one.discard_note},
        },
    }
