"""Events stored with no time for their death, or with no note of what their last report told.

The audit trail has both. They are filled in through it, and not by a migration, so that `verify` holds.
"""

from datetime import datetime
from typing import Any

from django.db.models import Q

from core import audit, sweep
from core.audit import Trail
from core.models import AuditEntry
from safety import clock, deaths, follow_ups, withdrawals
from safety.models import AdverseEvent, Criterion, Outcome

_DEATH = Q(outcome=Outcome.FATAL) | Q(supervisor_criteria__0=Criterion.DEATH)
_UNFILLED = (_DEATH & Q(death_known_at=None)) | Q(reported_at__isnull=False, last_report={})
_REPLAYED = ("site_criteria", "supervisor_criteria", "outcome", "relatedness", "closure")


def fill_all() -> None:
    """A tick of the sweep, ahead of the clock's own."""
    for event in AdverseEvent.objects.filter(_UNFILLED).select_related("participant"):
        failure = "%s could not be read from its audit trail. The next sweep tries again."
        with sweep.carry_on_after_error(failure, event), audit.trail(None) as trail:
            filled(trail, event.participant.for_update(despite_locks=True).adverseevents.get(pk=event.pk))
    withdrawals.record_all_deaths()


def filled(trail: Trail, event: AdverseEvent) -> AdverseEvent:
    """Its participant is already locked."""
    lacks_death = Criterion.DEATH in event.criteria and not event.death_known_at
    lacks_report = event.reported_at and not event.last_report
    if not (lacks_death or lacks_report):
        return event
    trail.change(event, "event.filled_in_from_history", **_from_history(event))
    if event.is_death_unreported and event.reported_at:
        trail.change(event, "event.death_unreported", revision=event.revision + 1, alerted_hours=None)
    deaths.announce(AdverseEvent(), event)
    follow_ups.call_for(trail, event)
    if event.death_reported_at:
        clock.check_lateness(trail, event, by=event.reports.latest("number").submitted_by)
    return event


def _from_history(event: AdverseEvent) -> dict[str, Any]:
    then = AdverseEvent()
    known_at: datetime | None = None
    reported_at: datetime | None = None
    last_report: dict[str, Any] = {}
    for entry in AuditEntry.objects.filter(subject=event.audit_subject).order_by("sequence"):
        was_serious = bool(then.criteria)
        for name in set(_REPLAYED) & set(entry.changes):
            setattr(then, name, entry.changes[name][1] or getattr(AdverseEvent(), name))
        if Criterion.DEATH not in then.criteria:
            known_at = reported_at = None
        elif not known_at:
            # A death that made the event serious has that time, which the site gave and may have corrected.
            known_at = entry.at.replace(second=0, microsecond=0) if was_serious else event.serious_known_at
        if entry.action == "event.reported":
            last_report = then.key_facts
            if known_at:
                reported_at = reported_at or entry.at
    return {"death_known_at": known_at, "death_reported_at": reported_at, "last_report": last_report}
