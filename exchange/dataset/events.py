"""Adverse events, as a table of the data set."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from exchange.columns import Column, coded, dated, flag, free_text, score_cell
from instruments.kit.dates import PartialDate
from safety import models
from safety.models import AdverseEvent, Criterion

_CODED = {
    "category": ("Category", models.Category),
    "severity": ("Severity", models.Severity),
    "relatedness": ("Related to the study", models.Relatedness),
    "action_taken": ("Action taken", models.ActionTaken),
    "outcome": ("Outcome", models.Outcome),
    "closure": ("Why follow-up ended; blank while open", models.Closure),
}
_PRECISIONS = {
    "day": "The day is known",
    "month": "Only the month is known",
    "year": "Only the year is known",
}


def _partly_dated(prefix: str, label: str) -> list[Column]:
    note = f"As 2027 or 2027-01. {prefix}day and {prefix}date are then blank."
    return [
        Column(f"{prefix}precision", f"{label}: how much is known", "text", _PRECISIONS),
        Column(f"{prefix}partial", f"{label}, when its day is not known", "text", note=note, privacy="date"),
    ]


COLUMNS = [
    Column("event", "Number of the event for this participant", "integer"),
    free_text("term", "What happened"),
    free_text("description", "Description"),
    *dated("onset_", "Onset"),
    *dated("end_", "End"),
    *(coded(name, *about) for name, about in _CODED.items()),
    flag("serious", "Serious, in the view of the site or the Medical Supervisor"),
    *(flag(f"serious___{one.value}", f"Serious: {one.value.replace('_', ' ')}") for one in Criterion),
    Column("hours_to_report", "From knowing it to be serious to the first report", "decimal", unit="h"),
    *dated("ethics_told_", "Ethics committee told"),
    *_partly_dated("onset_", "Onset"),
    *_partly_dated("end_", "End"),
    flag("treatment_emergent", "Began on or after allocation, or may have; blank with no onset"),
    Column("hours_to_death_report", "From knowing of the death to its report", "decimal", unit="h"),
]


def _partly_dated_cells(prefix: str, known: PartialDate | None) -> dict[str, str]:
    if known is None:
        return {}
    if known.exact:
        return {f"{prefix}precision": "day"}
    return {f"{prefix}precision": "month" if known.month else "year", f"{prefix}partial": known.isoformat()}


def _hours(known_at: datetime | None, reported_at: datetime | None) -> str | None:
    if not (known_at and reported_at):
        return None
    minutes = (reported_at - known_at) // timedelta(minutes=1)
    return score_cell(Decimal(minutes) / 60)


def emergence(event: AdverseEvent, allocated_on: date | None) -> dict[str, int]:
    if event.onset is None:
        return {}
    return {"treatment_emergent": int(allocated_on is not None and event.onset.latest >= allocated_on)}


def cells(event: AdverseEvent, when: Callable[[str, date | None], dict[str, Any]]) -> dict[str, Any]:
    row = {name: getattr(event, name) for name in (*_CODED, "term", "description")}
    row |= {f"serious___{one.value}": int(one in event.criteria) for one in Criterion}
    return row | {
        "event": event.number,
        **when("onset_", event.onset_on),
        **when("end_", event.ended_on),
        "serious": int(bool(event.criteria)),
        **when("ethics_told_", event.ethics_told_on),
        **_partly_dated_cells("onset_", event.onset),
        **_partly_dated_cells("end_", event.end),
        "hours_to_report": _hours(event.serious_known_at, event.reported_at),
        "hours_to_death_report": _hours(event.death_known_at, event.death_reported_at),
    }
