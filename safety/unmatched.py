"""An event that a tablet sent for a participant whom a restore took away. It is not recorded, but told."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from core import audit, clock, db, notices, outbox
from core.models import STUDY_CHAIN, AuditEntry
from safety import forms, queries
from safety.clock import in_words
from safety.models import AdverseEvent, Criterion, Outcome
from study import access, matching
from study.guards import StaffRequest
from study.models import Participant, Reconciliation, Site
from study.reconciliation import code_of
from study.roles import Permission, RoleName

_ACTION = "event.unmatched"


def tells_of_unmatched(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """For the view that records an event, around its guard."""

    @wraps(view)
    def telling(request: StaffRequest, code: str) -> HttpResponseBase:
        try:
            return view(request, code=code)
        except outbox.Unmatched:
            _tell(request, code)
            raise

    return telling


def still_missing(reconciliation: Reconciliation) -> list[str]:
    """The site's codes for which a tablet sent an event, and which have none in the record yet."""
    entries = AuditEntry.objects.filter(
        chain=STUDY_CHAIN, action=_ACTION, details__code__startswith=f"{reconciliation.site_id}-"
    )
    missing = set()
    for entry in entries:
        code = entry.details["code"]
        entered_again = AdverseEvent.objects.filter(participant=code)
        if _may_come_back(reconciliation, code) and not entered_again.exists():
            missing.add(code)
    return sorted(missing)


def _may_come_back(reconciliation: Reconciliation, code: str) -> bool:
    """Not if the code is someone else's, since no event of theirs could then end the reminder."""
    if code in reconciliation.given_up:
        return False
    site = str(reconciliation.site_id)
    if code in [code_of(site, number) for number in reconciliation.lost_numbers]:
        return True
    return not Participant.objects.filter(code=code).exists()


def _kind(details: dict[str, Any]) -> str:
    if details.get("outcome") == Outcome.FATAL or Criterion.DEATH in details.get("site_criteria", []):
        return _("A death")
    if queries.is_serious(details):
        return _("A serious adverse event")
    return _("An adverse event")


def _tell(request: StaffRequest, code: str) -> None:
    """Once, however often the tablet sends it. What was typed stays on the tablet."""
    site = Site.objects.filter(code=matching.site_of(code)).first()
    if site is None:
        return
    request.user.access.require(Permission.ENTER_DATA, site.code)
    form = forms.NewEventForm(request.POST)
    form.is_valid()
    details = form.cleaned_data
    key = str(details.get("key", UUID(int=0)))
    text = _(
        "%(kind)s was entered for %(code)s on a tablet by %(name)s at %(time)s, and is not in the record. "
        "The server no longer has that participant, as happens after a restore, and the code may now belong "
        "to someone else. %(name)s can read the event under “On this tablet”. Find out whose it is, and "
        "enter it again now."
    )
    entered_at = outbox.entered_at(request) or clock.now()
    text %= {"kind": _kind(details), "code": code, "name": request.user, "time": in_words(entered_at, site)}
    is_serious = queries.is_serious(details)
    with audit.trail(request.user) as trail:
        db.lock(f"unmatched:{key}")
        if AuditEntry.objects.filter(action=_ACTION, details__key=key).exists():
            return
        trail.note(
            STUDY_CHAIN, _ACTION, key=key, code=code, serious=is_serious, entered_at=entered_at.isoformat()
        )
        told = access.holders(RoleName.PI, RoleName.SUPERVISOR, RoleName.COORDINATOR, site=site.code)
        notices.notify(told, text=text, url=reverse("inbox"), key=f"unmatched:{key}", urgent=is_serious)
