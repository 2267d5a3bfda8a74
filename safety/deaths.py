"""What follows from a death beside its clock: who hears, and the end of the person's part in the study."""

from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext as _

from core.audit import Trail
from safety import clock
from safety.models import AdverseEvent, Criterion, Outcome
from screening.actions import record_failure
from screening.models import FailureReason
from study import alerts
from study import reconciliation as restored
from study.actions.withdrawal import record_withdrawal
from study.models import Participant, Status, Withdrawal
from study.roles import RoleName


def consequences(before: AdverseEvent, after: AdverseEvent, *, now: datetime) -> dict[str, Any]:
    """The further fields that a change sets."""
    changes: dict[str, Any] = {}
    if not after.death_known_at:
        changes["death_reported_at"] = None
    if not after.is_death_unconfirmed:
        changes["death_contested_at"] = None
    elif Criterion.DEATH in before.site_criteria:  # the PI took the site's tick back, and gave a reason
        changes["death_contested_at"] = now
    return changes


def announce(before: AdverseEvent, event: AdverseEvent) -> None:
    site = event.participant.site_id

    def tell(role: str, text: str) -> None:
        alerts.send(role, site=site, text=text % {"event": event}, url=event.get_absolute_url(), urgent=True)

    if event.death_awaits_pi and not before.death_awaits_pi:
        text = _("The Medical Supervisor has ticked Death for %(event)s. Confirm or contest it.")
        tell(RoleName.PI, text)
    if event.death_contested_at and not before.death_contested_at:
        text = _("The site's PI contests the death in %(event)s. It stands until you take it back.")
        tell(RoleName.SUPERVISOR, text)
    if before.is_death_unconfirmed and event.outcome == Outcome.FATAL:
        tell(RoleName.SUPERVISOR, _("The site confirms the death in %(event)s."))
    if before.death_known_at and not event.death_known_at:
        text = _("The death in %(event)s was taken back.") % {"event": event}
        clock.tell_reporters(event, RoleName.SUPERVISOR, text=text, urgent=True)
    if before.outcome == Outcome.FATAL and is_still_out_as_dead(event):
        text = _(
            "%(event)s is no longer fatal. "
            "If the participant is alive, cancel their withdrawal or reopen their screening."
        )
        tell(RoleName.PI, text)


def is_still_out_as_dead(event: AdverseEvent) -> bool:
    """A death ended their part in the study, and none of their events records one."""
    participant = event.participant
    if participant.status == Status.WITHDRAWN:
        is_out = _standing_withdrawal(event) is not None
    elif participant.status == Status.SCREEN_FAILURE:
        is_out = participant.screenings.filter(failure_reason=FailureReason.DIED).exists()
    else:
        return False
    return is_out and not participant.adverseevents.filter(outcome=Outcome.FATAL).exists()


def is_back_in_the_study(event: AdverseEvent) -> bool:
    """Their withdrawal was cancelled or their screening reopened, but this event is still fatal."""
    participant = event.participant
    if event.outcome != Outcome.FATAL or "outcome" in event.queried:
        return False
    if participant.status == Status.SCREENING:
        return not _may_have_lost_allocation(participant)
    return participant.is_taking_part


def _may_have_lost_allocation(participant: Participant) -> bool:
    """Their screening then stays open: as a screen failure, their death would be missing from their arm."""
    reconciliation = restored.of_site(participant.site)
    if reconciliation is None:
        return False
    if not reconciliation.finished_at:
        return True
    if participant.code in reconciliation.given_up:
        return False
    return participant.code in reconciliation.allocated_codes


def end_if_dead(trail: Trail, participant: Participant) -> None:
    """For a death whose consequence waited for a lost allocation. The participant is already locked."""
    for event in participant.adverseevents.filter(outcome=Outcome.FATAL):
        if "outcome" not in event.queried:
            end_participation(trail, event)


def end_participation(trail: Trail, event: AdverseEvent) -> None:
    participant = event.participant
    if participant.status == Status.SCREENING:
        if not _may_have_lost_allocation(participant):
            record_failure(trail, participant, reason=FailureReason.DIED)
    elif participant.is_taking_part or (participant.left_study_on and participant.final_battery_from):
        _withdraw(trail, event)


def redate_withdrawal(trail: Trail, event: AdverseEvent, *, reason: str) -> None:
    """The date of death was added or corrected. The withdrawal is replaced, so that both stay on record."""
    standing = _standing_withdrawal(event)
    if standing and event.end and (standing.date, standing.note) != _date_of_death(event):
        trail.change(standing, "withdrawal.cancelled", reason=reason, cancelled=True)
        _withdraw(trail, event)


def _standing_withdrawal(event: AdverseEvent) -> Withdrawal | None:
    return event.participant.withdrawals.filter(reason=Withdrawal.Reason.DEATH, cancelled=False).first()


def _withdraw(trail: Trail, event: AdverseEvent) -> None:
    day, note = _date_of_death(event)
    death = Withdrawal(
        participant=event.participant,
        extent=Withdrawal.Extent.STUDY,
        reason=Withdrawal.Reason.DEATH,
        date=day,
        note=note,
        supervisor_consulted=False,
        final_battery=False,
    )
    record_withdrawal(trail, death)


def _date_of_death(event: AdverseEvent) -> tuple[date, str]:
    """A withdrawal needs a day. Where that is not the day of death, its note says so."""
    if event.ended_on:
        return event.ended_on, ""
    known_on = (event.death_known_at or event.aware_at).astimezone(event.participant.site.zone).date()
    if not event.end:
        return known_on, _("The date of death is not known. This is the day that the death became known.")
    note = _("Died in %(when)s. The day is not known: this is the last day that it can have been.")
    last_day = max(event.end.earliest, min(event.end.latest, known_on))
    return last_day, note % {"when": event.end.words}
