"""The demo's pauses of exercise."""

from datetime import datetime, timedelta
from uuid import uuid4

from core import clock
from interventions import decisions
from interventions.actions.pauses import decide_on_exercise, pause_exercise
from interventions.models import Pause
from interventions.programmes import PHYSICAL
from safety.events import record_event
from study.models import Participant, Site, User

_DAY = timedelta(days=1)


def add_pauses(staff: dict[str, User], people: list[Participant], now: datetime) -> None:
    """An injury that waits for the PI, and a past holiday, among those of `people` who exercise."""
    _decide_on_closed_events(staff)
    training = [one for one in people if _exercises_since(one, 30 * _DAY)]
    training.sort(key=lambda one: one.site_id != "ITA")
    for participant in training[:1]:
        with clock.pretend(now - 2 * _DAY):
            record_event(
                by=staff[f"assessor:{participant.site_id}"],
                participant=participant,
                key=uuid4(),
                term="Sprained ankle",
                category="musculoskeletal",
                aware_at=clock.now().replace(second=0, microsecond=0),
                onset_on=participant.site.today(),
                severity="moderate",
                relatedness="possible",
                action_taken="paused",
                outcome="not_recovered",
            )
    for participant in training[:2]:
        today = participant.site.today()
        pause_exercise(
            by=staff[f"assessor:{participant.site_id}"],
            participant=participant,
            reason=Pause.Reason.HOLIDAY,
            began_on=today - 24 * _DAY,
            ended_on=today - 14 * _DAY,
        )


def _exercises_since(participant: Participant, ago: timedelta) -> bool:
    plan = participant.plans.filter(starts_on__lt=participant.site.today() - ago).last()
    return plan is not None and any(programme in PHYSICAL for programme in plan.doses)


def _decide_on_closed_events(staff: dict[str, User]) -> None:
    for site in Site.objects.all():
        pi = staff[f"pi:{site.code}"]
        for task in decisions.waiting_for(pi.access):
            if not any(concern.event and not concern.event.closure for concern in task.concerns):
                decide_on_exercise(by=pi, participant=task.participant, seen=task.version, paused=False)
