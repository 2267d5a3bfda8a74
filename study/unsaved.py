"""Unsaved changes stop allocation, signing and locking."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core.errors import Refused
from study.models import Participant, UnsavedChange

_MOST_NAMED = 3


def everywhere() -> QuerySet[UnsavedChange]:
    """With what is needed to name each."""
    return UnsavedChange.objects.select_related("author", "participant__site")


def of_participant(participant: Participant, visit: str = "") -> QuerySet[UnsavedChange]:
    """Or, given its key, of just one visit."""
    changes = everywhere().filter(participant=participant)
    if visit:
        return changes.filter(visit=visit)
    return changes


def require_none(changes: QuerySet[UnsavedChange]) -> None:
    """Call it while holding the participant or `locks.GATE`. An autosave takes both, so none can slip in."""
    named = [f"{change.participant_id} · {change}" for change in changes[:_MOST_NAMED]]
    if named:
        message = _("An unsaved change must first be saved or discarded: %(changes)s.")
        raise Refused(message % {"changes": "; ".join(named)})
