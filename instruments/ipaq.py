"""IPAQ short form (Craig et al. 2003), scored by the IPAQ committee's 2005 guideline."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from instruments.kit import (
    Choice,
    Finding,
    Impossible,
    Instrument,
    Item,
    Number,
    Score,
    Section,
    Unlikely,
    Values,
    _,
    equals,
    named_options,
    not_,
    points,
)
from instruments.kit.conditions import Condition

METS = {"vig": Decimal("8.0"), "mod": Decimal("4.0"), "walk": Decimal("3.3")}
MINUTES_IN_THE_HOURS_BOX = {15, 30, 45, 60, 90}
OUTLIER_MINUTES = 960


class Activity(NamedTuple):
    days: int
    minutes: Decimal


def _time(kind: str, when: Condition | None = None) -> list[Item]:
    hours, minutes = f"ipaq_{kind}_hours", f"ipaq_{kind}_minutes"
    return [
        Number(hours, "Hours on such a day", (0, 90), unit="h", when=when, unless=(minutes,)),
        Number(minutes, "Minutes on such a day", (0, 1440), unit="min", when=when, unless=(hours,)),
    ]


def _activity(kind: str, title: str, directions: str) -> Section:
    days = f"ipaq_{kind}_days"
    items = [Choice(days, "Days out of the last 7", points(7)), *_time(kind, when=not_(equals(days, 0)))]
    return Section(title, items, directions=directions, layout="columns")


def _hours_mean_minutes(values: Values, kind: str) -> bool:
    return values[f"ipaq_{kind}_hours"] in MINUTES_IN_THE_HOURS_BOX and not values[f"ipaq_{kind}_minutes"]


def daily_minutes(values: Values, kind: str) -> Decimal | None:
    boxes = f"ipaq_{kind}_hours", f"ipaq_{kind}_minutes"
    hours, minutes = (values[box] for box in boxes)
    if (hours is None and minutes is None) or any(box in values.missing for box in boxes):
        return None
    if _hours_mean_minutes(values, kind):
        return Decimal(hours)
    return Decimal(hours or 0) * 60 + (minutes or 0)


def _reported(values: Values) -> dict[str, Activity] | None:
    reported = {}
    for kind in METS:
        days = values[f"ipaq_{kind}_days"]
        minutes = Decimal(0) if days == 0 else daily_minutes(values, kind)
        if days is None or minutes is None:
            return None
        reported[kind] = Activity(days, minutes)
    return reported


def _is_outlier(reported: dict[str, Activity]) -> bool:
    return sum(activity.minutes for activity in reported.values()) > OUTLIER_MINUTES


def _cleaned(values: Values) -> dict[str, Activity] | None:
    reported = _reported(values)
    if reported is None or _is_outlier(reported):
        return None
    return {
        kind: Activity(days, min(minutes, Decimal(180))) if minutes >= 10 else Activity(0, Decimal(0))
        for kind, (days, minutes) in reported.items()
    }


def met_minutes(values: Values) -> Decimal | None:
    week = _cleaned(values)
    if week is None:
        return None
    return sum((days * minutes * METS[kind] for kind, (days, minutes) in week.items()), Decimal(0))


def category(values: Values) -> str | None:
    week, met = _cleaned(values), values["ipaq_met_minutes"]
    if week is None:
        return None
    vigorous = week["vig"]
    days = sum(activity.days for activity in week.values())
    half_hour_days = sum(week[kind].days for kind in ("mod", "walk") if week[kind].minutes >= 30)
    if (vigorous.days >= 3 and met >= 1500) or (days >= 7 and met >= 3000):
        return "high"
    if (vigorous.days >= 3 and vigorous.minutes >= 20) or half_hour_days >= 5 or (days >= 5 and met >= 600):
        return "moderate"
    return "low"


def kcal(values: Values) -> Decimal | None:
    if not values.has("ipaq_met_minutes", "weight_kg"):
        return None
    return Decimal(values["ipaq_met_minutes"] * values["weight_kg"]) / 60


def times_fit_a_day(values: Values) -> Iterator[Finding]:
    for kind in (*METS, "sit"):
        box = f"ipaq_{kind}_hours"
        if _hours_mean_minutes(values, kind):
            message = _(
                "%(number)s in the hours box is scored as %(number)s minutes. "
                "If hours are meant, put the whole time in the minutes box."
            )
            yield Unlikely(box, message % {"number": int(values[box])})
        elif (values[box] or 0) * 60 + (values[f"ipaq_{kind}_minutes"] or 0) > 24 * 60:
            yield Impossible(box, _("This is more than 24 hours in one day."))
    if (reported := _reported(values)) and _is_outlier(reported):
        longest = max(reported, key=lambda kind: reported[kind].minutes)
        box = f"ipaq_{longest}_hours" if values[f"ipaq_{longest}_hours"] else f"ipaq_{longest}_minutes"
        yield Unlikely(box, _("The activities add up to over 16 hours a day, so the form gets no score."))


IPAQ = Instrument(
    key="ipaq",
    title="Physical activity (IPAQ)",
    citation="Craig et al. 2003; IPAQ scoring guideline 2005",
    rights="The IPAQ group; open access",
    directions="Think of the last 7 days. Count activity in a job, in the home and garden, for getting "
    "about, and for sport, exercise or recreation. Count only spells of 10 minutes or more. Give the usual "
    "time for one such day, in hours, minutes or both.",
    self_completed=True,
    sections=[
        _activity(
            "vig",
            "Vigorous activity",
            "Hard effort that leaves you far more out of breath than usual, at work, in sport or for "
            "recreation. Examples: fast cycling, aerobics, digging, lifting heavy things.",
        ),
        _activity(
            "mod",
            "Moderate activity",
            "Medium effort that leaves you somewhat more out of breath than usual, at work, in sport or for "
            "recreation. Examples: steady cycling, tennis doubles, carrying light things. Leave out walking.",
        ),
        _activity(
            "walk",
            "Walking",
            "All walking: at home, at work, to get somewhere, or purely for sport, exercise or recreation.",
        ),
        Section(
            "Sitting",
            _time("sit"),
            directions="Time seated on one weekday in those 7 days, wherever it was: working, studying, "
            "visiting or at leisure. Lying in front of the TV counts too.",
            layout="columns",
        ),
    ],
    scores=[
        Score("ipaq_met_minutes", "Activity", range=(0, 19278), unit="MET-min/week", rule=met_minutes),
        Score(
            "ipaq_category",
            "Activity level",
            options=named_options(low="Low", moderate="Moderate", high="High"),
            rule=category,
        ),
        Score("ipaq_kcal", "Energy", unit="kcal/week", rule=kcal, reads=("weight_kg",)),
        Score("ipaq_sitting", "Sitting", unit="min/day", rule=lambda values: daily_minutes(values, "sit")),
    ],
    checks=[times_fit_a_day],
)
