"""What a participant with the intervention was given and did, as tables of the data set."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import groupby
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Prefetch, prefetch_related_objects

from exchange.columns import Column, coded, dated, flag, free_text
from exchange.dataset import choices, pauses, runs
from interventions.course import Course, Done
from interventions.models import Device, Hold, Plan, Session
from interventions.programmes import Dose, Exercise, Programme, Timing
from interventions.risk import Domain
from study.models import Participant
from study.schedule import VisitKey

Row = dict[str, Any]
Dated = Callable[[str, date | None], Row]

_PROGRAMME = coded("programme", "Programme", Programme)
_SESSION = ("date", "programme", "minutes", "broken_off", "steps", "source")


def _minutes(name: str, label: str, note: str = "") -> Column:
    return Column(name, label, "integer", unit="min", note=note)


COLUMNS = {
    "plans": [
        Column("plan", "Number of the plan for this participant", "integer"),
        coded("visit", "Visit that it followed", VisitKey),
        *dated("start_", "First day of the plan"),
        *dated("end_", "First day without it; blank while it holds"),
        _PROGRAMME,
        flag("proposed", "The risk profile proposed the programme"),
        flag("given", "The plan holds the programme"),
        Column("days_a_week", "Days a week on which it is scheduled", "integer", range=(0, 7)),
        _minutes("minutes", "Length of a session", "Endurance training follows the protocol's Table 7."),
        coded("exercise", "Kind of endurance training", Exercise),
        coded("timing", "How long an n-back stimulus is shown", Timing),
        Column("pause_ms", "Pause between n-back stimuli", "integer", unit="ms"),
        *(flag(f"risk_{one}", f"The profile flagged the {one} domain") for one in Domain.values),
        free_text("note", "Note on the plan"),
    ],
    "holds": [
        *dated("start_", "First day on which the increases of endurance training were held"),
        *dated("end_", "First day without the hold"),
    ],
    **pauses.COLUMNS,
    "devices": [
        coded("kind", "Device", Device.Kind),
        flag("own", "It is the participant's own"),
        free_text("label", "The site's number for it"),
        *dated("issued_", "Issued"),
        *dated("returned_", "Returned"),
        free_text("note", "Note on its return"),
    ],
    "sessions": [
        _PROGRAMME,
        *dated("", "Day of the session"),
        _minutes("minutes", "Length", "Blank if none was given."),
        Column("steps", "Steps", "integer"),
        flag("broken_off", "It was broken off"),
        coded("source", "Who recorded it", Session.Source),
    ],
    "runs": runs.COLUMNS,
    **choices.COLUMNS,
    "adherence": [
        _PROGRAMME,
        Column("month", "Month of the course, from the first plan", "integer"),
        *dated("start_", "First day of that month"),
        *dated("last_", "Last day of that month"),
        Column(
            "scheduled",
            "Sessions scheduled",
            "integer",
            note="Up to the time of the export, without paused days.",
        ),
        Column("done", "Sessions done, extra ones too", "integer"),
        Column("kept", "Scheduled sessions that were done in their week", "integer"),
        Column("broken_off", "Sessions broken off", "integer"),
        _minutes("scheduled_minutes", "Minutes scheduled"),
        _minutes("done_minutes", "Minutes done", "Of broken-off sessions too. One with no length adds none."),
        Column("percent", "Kept, of those scheduled", "integer", unit="%", range=(0, 100)),
    ],
}


def load(batch: list[Participant]) -> dict[str, list[Any]]:
    """Fetches what `rows` needs, and returns the sessions by participant."""
    given = [one for one in batch if one.intervention_from]
    prefetch_related_objects(
        given,
        # With `to_attr`, Django makes no queryset for each participant.
        Prefetch("plans", Plan.objects.all(), to_attr="all_plans"),
        Prefetch("holds", Hold.objects.order_by("pk"), to_attr="all_holds"),
        Prefetch("devices", Device.objects.order_by("pk"), to_attr="all_devices"),
        runs.prefetch(),
        *choices.prefetches(),
    )
    pauses.load(given)
    sessions = defaultdict(list)
    found = Session.objects.filter(participant__in=given, voided=False).order_by("date", "pk")
    for one in found.values_list("participant", *_SESSION, named=True):
        sessions[one.participant].append(one)
    return sessions


def rows(
    participant: Participant, sessions: list[Any], last_visit: date | None, when: Dated
) -> Iterator[tuple[str, Row]]:
    if not participant.intervention_from:
        return
    loaded = vars(participant)
    course = Course(participant, loaded["all_plans"], loaded["all_holds"], last_visit, loaded["all_pauses"])
    today = participant.site.today()
    yield from (("plans", row) for row in _plans(course, today, when))
    for hold in course.holds:
        yield "holds", when("start_", hold.began_on) | when("end_", hold.ended_on)
    yield from pauses.rows(participant, when)
    for one in vars(participant)["all_devices"]:
        cells = {"kind": one.kind, "own": int(one.is_own), "label": one.label, "note": one.note}
        yield "devices", cells | when("issued_", one.issued_on) | when("returned_", one.returned_on)
    for one in sessions:
        yield "sessions", one._asdict() | when("", one.date) | {"broken_off": int(one.broken_off)}
    yield from (("runs", row) for row in runs.rows(participant, when))
    yield from choices.rows(participant, when)
    done = [Done(one.date, one.programme, one.minutes, one.broken_off) for one in sessions]
    for month, tallies in groupby(course.adherence(done, today).items(), lambda pair: pair[0][0]):
        first, after = _month_start(course.began, month), _month_start(course.began, month + 1)
        period = {"month": month} | when("start_", first) | when("last_", after - timedelta(1))
        for (_month, programme), tally in tallies:
            yield "adherence", {**vars(tally), **period, "programme": programme, "percent": tally.percent}


@lru_cache(maxsize=64)  # each month's end is the next one's start
def _month_start(began: date, month: int) -> date:
    start: date = began + relativedelta(months=month - 1)
    return start


def _plans(course: Course, today: date, when: Dated) -> Iterator[Row]:
    """A row for each programme that was proposed or given, and one for a plan that has none."""
    for plan, following in zip(course.plans, [*course.plans[1:], None], strict=False):
        end = min(following.starts_on, course.ends) if following else course.ends
        row = {"plan": plan.number, "visit": plan.visit, "note": plan.note}
        row |= when("start_", plan.starts_on) | when("end_", end if end <= today else None)
        row |= {f"risk_{one.domain}": int(one.flagged) for one in plan.risks if one.flagged is not None}
        keys = [key for key in _PROGRAMME.codes if key in plan.doses or key in plan.proposed]
        for key in keys:
            cells = {"programme": key, "proposed": int(key in plan.proposed), "given": int(key in plan.doses)}
            yield row | cells | (_dose(key, plan.doses[key]) if key in plan.doses else {})
        if not keys:
            yield row


def _dose(programme: str, dose: Dose) -> Row:
    row: Row = {"days_a_week": len(dose.days), "minutes": dose.minutes or None, "exercise": dose.exercise}
    return row | ({"timing": dose.timing, "pause_ms": dose.pause_ms} if programme == Programme.NBACK else {})
