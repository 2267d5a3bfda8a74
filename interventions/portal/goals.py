"""A participant's goals: keeping to the plan, and what they choose to aim for themselves."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from core import audit
from instruments.kit.numbers import round_half_up, write_number
from interventions import pauses
from interventions.course import Course, monday
from interventions.models import Goal, Session
from interventions.models.goals import in_words
from interventions.portal.guards import PortalRequest, for_portal
from interventions.portal.pauses import notice
from interventions.programmes import PHYSICAL, Programme
from screening.rules import facts, fried
from study.models import Participant

EXERCISE = PHYSICAL
COMPANY = (Programme.FAME, Programme.ACTIVITIES, Programme.SUPPORT)
# Round numbers to choose from. They are no advice.
WEEKLY = {
    "minutes": (30, 60, 90, 120, 150, 210),
    "outings": (1, 2, 3, 4),
    "steps": (2000, 3000, 4000, 6000, 8000, 10000),
}
BEYOND_THE_LAST = {"grip": ("0", "1", "2", "3", "5"), "walk": ("0", "-0.2", "-0.5", "-1")}


@dataclass(frozen=True)
class Standing:
    """Where they are on one kind of goal: this week, or when it was last measured."""

    kind: Goal.Kind
    amount: Decimal
    goal: Goal | None
    measured_on: date | None = None

    @property
    def words(self) -> str:
        return in_words(self.kind, self.amount)

    @property
    def percent(self) -> int:
        assert self.goal
        target = Decimal(self.goal.target)
        return min(100, int(100 * (target / self.amount if self.kind == "walk" else self.amount / target)))

    @property
    def choices(self) -> dict[str, str]:
        """Words by target."""
        targets = [Decimal(one) for one in WEEKLY.get(self.kind, ())]
        targets += [self.amount + Decimal(more) for more in BEYOND_THE_LAST.get(self.kind, ())]
        return {write_number(one): in_words(self.kind, one) for one in targets if one > 0}


def _is_physical(kind: str) -> bool:
    return kind != Goal.Kind.OUTINGS


def _this_week(participant: Participant) -> list[Session]:
    return list(participant.sessions.filter(date__gte=monday(participant.site.today()), voided=False))


def _standings(participant: Participant, week: list[Session]) -> dict[str, Standing]:
    goals = {goal.kind: goal for goal in participant.goals.filter(ended_on=None)}
    found: dict[str, tuple[Decimal, date | None]] = {
        "minutes": (Decimal(sum(one.minutes or 0 for one in week if one.programme in EXERCISE)), None),
        "outings": (Decimal(sum(one.programme in COMPANY and not one.broken_off for one in week)), None),
    }
    # A wristband's days arrive when staff import them, so the latest seven stand for the week.
    worn = participant.sessions.filter(programme=Programme.WRISTBAND, voided=False, steps__isnull=False)
    if days := list(worn.order_by("-date")[:7]):
        found["steps"] = Decimal(sum(day.steps or 0 for day in days) // len(days)), days[0].date
    for visit in participant.visits.select_related("frailty"):
        known = facts.load(visit.frailty.facts)
        for kind, amount in (("grip", known["grip_kg"]), ("walk", fried.seconds_for_4_m(known))):
            if amount is not None:
                found[kind] = round_half_up(Decimal(amount), 2), visit.date
    return {
        kind.value: Standing(kind, found[kind][0], goals.get(kind), found[kind][1])
        for kind in Goal.Kind
        if kind in found
    }


@for_portal(intervention=True)
def goals(request: PortalRequest, participant: Participant) -> HttpResponse:
    first, week = monday(participant.site.today()), _this_week(participant)
    course = Course.of(participant)
    told = notice(participant, course.pauses)
    planned = [due.programme for due in course.schedule(first, first + timedelta(6))]
    done = [one.programme for one in week if not one.broken_off]
    standings = list(_standings(participant, week).values())
    if told["is_paused"]:
        planned = [programme for programme in planned if programme not in PHYSICAL]
        standings = [one for one in standings if not _is_physical(one.kind)]
    page = told | {
        "planned": len(planned),
        "done": sum(min(planned.count(key), done.count(key)) for key in set(planned)),
        "chosen": [one for one in standings if one.goal],
        "others": [one for one in standings if not one.goal],
    }
    return render(request, "portal/goals.html", page)


@for_portal(intervention=True)
def choose(request: PortalRequest, participant: Participant, kind: str) -> HttpResponse:
    if not (standing := _standings(participant, _this_week(participant)).get(kind)):
        raise Http404
    if _is_physical(kind) and pauses.on(participant.site.today(), pauses.of(participant)):
        return redirect("portal-goals")
    target = request.POST.get("target")
    if target is None or (target and target not in standing.choices):
        return render(request, "portal/goal.html", {"standing": standing})
    with audit.trail(request.account) as trail:
        participant = participant.for_update()
        current, today = participant.goals.filter(kind=kind, ended_on=None).first(), participant.site.today()
        if not current or current.target != target:
            if current:
                trail.change(current, "goal.ended", ended_on=today)
            if target:
                trail.create(
                    Goal(participant=participant, kind=kind, target=target, set_on=today), "goal.set"
                )
    return redirect(reverse("portal-goals", fragment=kind))
