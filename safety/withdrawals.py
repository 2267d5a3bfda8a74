"""A death that was recorded only as the reason for leaving. It gets its event, and so its 24 hours."""

from uuid import uuid4

from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core import audit, sweep
from core.audit import Trail
from core.models import AuditEntry
from safety import clock, queries
from safety.models import AdverseEvent, Outcome
from screening.models import FailureReason, Screening
from study.models import Participant, User, Withdrawal


def record_all_deaths() -> None:
    withdrawn = Withdrawal.objects.filter(reason=Withdrawal.Reason.DEATH, cancelled=False)
    failed = Screening.objects.filter(failure_reason=FailureReason.DIED)
    dead = Q(code__in=withdrawn.values("participant")) | Q(code__in=failed.values("participant"))
    timed = AdverseEvent.objects.filter(death_known_at__isnull=False).values("participant")
    for participant in Participant.objects.filter(dead).exclude(code__in=timed):
        failure = "The death of %s could not be recorded. The next sweep tries again."
        with sweep.carry_on_after_error(failure, participant):
            record_death(participant)


def record_death(participant: Participant) -> AdverseEvent | None:
    """The new event, unless nothing says that they died or an event has told of it."""
    with audit.trail(None) as trail:
        participant = participant.for_update(despite_locks=True)
        leaving = _leaving_by_death(participant)
        if leaving is None:
            return None
        entry = AuditEntry.objects.filter(subject=leaving.audit_subject).latest("sequence")
        if _has_an_event(participant, entry):
            return None
        return _record(trail, participant, leaving, entry)


def _leaving_by_death(participant: Participant) -> Withdrawal | Screening | None:
    withdrawal = participant.withdrawals.filter(reason=Withdrawal.Reason.DEATH, cancelled=False).first()
    return withdrawal or participant.screenings.filter(failure_reason=FailureReason.DIED).first()


def _has_an_event(participant: Participant, leaving: AuditEntry) -> bool:
    """One whose death was taken back afterwards counts too: it must not come back at each sweep."""
    events = list(participant.adverseevents.all())
    if any(event.death_known_at or event.outcome == Outcome.FATAL for event in events):
        return True
    subjects = [event.audit_subject for event in events]
    later = AuditEntry.objects.filter(subject__in=subjects, sequence__gt=leaving.sequence)
    return any(Outcome.FATAL in entry.changes.get("outcome", ()) for entry in later)


def _record(
    trail: Trail, participant: Participant, leaving: Withdrawal | Screening, entry: AuditEntry
) -> AdverseEvent:
    event = AdverseEvent(
        participant=participant,
        number=participant.adverseevents.count() + 1,
        key=uuid4(),
        entered_at=trail.at,
        entered_by=User.objects.get(username=entry.actor),
    )
    queried = {
        "term": _("Say what happened, if it is known."),
        "aware_at": _("The 24 hours run from when the death was entered. Did the site know earlier?"),
    }
    if isinstance(leaving, Withdrawal):
        text = _("Give the date of death. The withdrawal is dated %(date)s.")
        queried["ended_on"] = text % {"date": date_format(leaving.date)}
    details = {"term": _("Death, cause not yet given"), "outcome": Outcome.FATAL}
    event = queries.admit(event, details, queried, now=trail.at, entered_at=entry.at)
    trail.create(event, "event.recorded", reason=_("Death was given as the reason for leaving the study."))
    clock.alert_if_due(trail, event)
    queries.announce(event)
    return event
