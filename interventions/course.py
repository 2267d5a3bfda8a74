"""A participant's course: what their plans schedule on each day, and how much of it was done."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta
from django.db.models import Prefetch, QuerySet, prefetch_related_objects

from assessments.models import Visit
from interventions import pauses, programmes
from interventions.models import Hold, Pause, Plan, Session
from interventions.programmes import PHYSICAL, Effort, Programme
from study import locks
from study.models import Participant
from study.schedule import VisitKey

MONTHS = 18


class Due(NamedTuple):
    date: date
    programme: str
    minutes: int
    turn: int = 1  # attention training is done twice a day


class Done(NamedTuple):
    date: date
    programme: str
    minutes: int | None
    broken_off: bool


@dataclass
class Tally:
    scheduled: int = 0
    scheduled_minutes: int = 0
    done: int = 0
    done_minutes: int = 0  # those of broken-off sessions too
    broken_off: int = 0
    kept: int = 0  # done, up to the number scheduled in each week, so that extra ones hide no gap

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*map(sum, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def percent(self) -> int | None:
        return (200 * self.kept + self.scheduled) // (2 * self.scheduled) if self.scheduled else None


def monday(day: date) -> date:
    return day - timedelta(day.weekday())


def _needed() -> list[Any]:
    last = Visit.objects.filter(key=VisitKey.MONTH_18).only("participant", "date")
    return [
        Prefetch("plans", Plan.objects.defer("readings", "proposed")),
        "holds",
        Prefetch("visits", last, to_attr="last_visit"),
    ]


class Course:
    def __init__(
        self,
        participant: Participant,
        plans: list[Plan],
        holds: list[Hold],
        last_visit: date | None,
        paused: Sequence[Pause] = (),
    ) -> None:
        self.participant, self.plans, self.holds, self.last_visit = participant, plans, holds, last_visit
        self.pauses = list(paused)

    @classmethod
    def of(cls, participant: Participant) -> "Course":
        last = participant.visits.filter(key=VisitKey.MONTH_18).values_list("date", flat=True).first()
        plans, holds = list(participant.plans.all()), list(participant.holds.all())
        return cls(participant, plans, holds, last, pauses.of(participant))

    @classmethod
    def of_many(cls, participants: list[Participant]) -> list["Course"]:
        """In a few queries, however many they are."""
        prefetch_related_objects(participants, *_needed())
        paused = pauses.of_many(participants)
        return [
            cls(
                one,
                list(one.plans.all()),
                list(one.holds.all()),
                next((v.date for v in vars(one)["last_visit"]), None),
                paused[one.code],
            )
            for one in participants
        ]

    @property
    def began(self) -> date:
        return self.plans[0].starts_on

    @cached_property
    def ends(self) -> date:
        """The first day with nothing scheduled: leaving, the last visit, 18 months or the site's closing."""
        longest, closed = self.began + relativedelta(months=MONTHS), locks.closed_on(self.participant.site)
        return min(filter(None, (longest, self.participant.left_intervention_on, self.last_visit, closed)))

    def plan_on(self, day: date) -> Plan | None:
        if not self.plans or day >= self.ends:
            return None
        return next((plan for plan in reversed(self.plans) if plan.starts_on <= day), None)

    def hold_on(self, day: date) -> Hold | None:
        return next((one for one in self.holds if one.began_on <= day < (one.ended_on or date.max)), None)

    def pause_on(self, day: date) -> Pause | None:
        return pauses.on(day, self.pauses)

    def effort_on(self, day: date, plan: Plan) -> Effort:
        hold = self.hold_on(day)
        return programmes.effort(programmes.month_of(hold.began_on if hold else day, self.began), plan.age)

    def nback_version(self, day: date) -> str:
        """Letters in the first week, then the grid and letters by turns."""
        return "grid" if (monday(day) - monday(self.began)).days // 7 % 2 else "letters"

    def schedule(self, first: date = date.min, last: date = date.max) -> Iterator[Due]:
        """By plan, then by programme, then by day. A paused day has no physical programme."""
        attention = 0
        stops = [plan.starts_on for plan in self.plans[1:]] + [date.max]
        for plan, stop in zip(self.plans, stops, strict=False):
            span = range(plan.starts_on.toordinal(), min(stop, self.ends).toordinal())
            for programme, dose in plan.doses.items():
                is_attention = programme == Programme.ATTENTION
                is_endurance = programme == Programme.ENDURANCE
                can_be_paused = bool(self.pauses) and programme in PHYSICAL
                days = [span[(weekday - plan.starts_on.weekday()) % 7 :: 7] for weekday in dose.days]
                for day in map(date.fromordinal, sorted(chain(*days))):
                    turns = 1
                    if is_attention:
                        turns = min(programmes.ATTENTION_A_DAY, programmes.ATTENTION_IN_ALL - attention)
                        attention += turns
                    if day > last or not turns:
                        break
                    if can_be_paused and self.pause_on(day):
                        continue
                    if day >= first:
                        minutes = self.effort_on(day, plan).minutes if is_endurance else dose.minutes
                        for turn in range(1, turns + 1):
                            yield Due(day, programme, minutes, turn)

    def adherence(self, done: Iterable[Done], today: date) -> dict[tuple[int, str], Tally]:
        """By month of the course and programme. Today's sessions count as scheduled once they are done."""
        if not self.plans:
            return {}
        tallies: dict[tuple[int, str], Tally] = defaultdict(Tally)
        began = self.began

        in_hand = Counter[tuple[date, str]]()
        for session in done:
            row = tallies[max(1, programmes.month_of(session.date, began)), session.programme]
            row.done_minutes += session.minutes or 0
            row.broken_off += session.broken_off
            row.done += not session.broken_off
            in_hand[monday(session.date), session.programme] += not session.broken_off
        for day, programme, minutes, _turn in self.schedule(last=today):
            week = monday(day), programme
            is_kept = in_hand.get(week, 0) > 0
            if is_kept:
                in_hand[week] -= 1
            if is_kept or day < today:
                row = tallies[programmes.month_of(day, began), programme]
                row.scheduled += 1
                row.kept += is_kept
                row.scheduled_minutes += minutes
        order = Programme.values
        return dict(sorted(tallies.items(), key=lambda pair: (pair[0][0], order.index(pair[0][1]))))


def done_by(sessions: QuerySet[Session]) -> dict[str, list[Done]]:
    """By participant."""
    found = defaultdict(list)
    for code, *fields in sessions.filter(voided=False).values_list("participant", *Done._fields).iterator():
        found[code].append(Done(*fields))
    return found


def totals(tallies: dict[tuple[int, str], Tally]) -> dict[str, Tally]:
    found = {key: [one for (_month, name), one in tallies.items() if name == key] for key in Programme.values}
    return {key: sum(rows, Tally()) for key, rows in found.items() if rows}
