"""Pauses of exercise and the PI's decisions on it, as tables of the data set."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects

from exchange.columns import Column, coded, dated, flag, free_text
from interventions import pauses
from interventions.models import ExerciseDecision, Pause
from study.models import Participant
from study.schedule import VisitKey

_Row = dict[str, Any]

COLUMNS = {
    "pauses": [
        *dated("start_", "First day without Otago, FAME and endurance training"),
        *dated("end_", "First day back; blank if none was set"),
        coded("reason", "Reason for the pause", Pause.Reason),
        Column("event", "Number of the adverse event that began it", "integer"),
        flag("confirmed", "Recorded by staff or the PI, and not only as an event's action taken"),
        free_text("note", "Note on the pause"),
    ],
    "exercise_decisions": [
        *dated("", "Day of the PI's decision"),
        Column("event", "Number of the adverse event that it answers", "integer"),
        coded("fall_visit", "Or the visit at which a fall was told of", VisitKey),
        flag("paused", "The PI paused the exercise, or kept it paused"),
        free_text("note", "Note on the decision"),
    ],
}


def load(participants: list[Participant]) -> None:
    decisions = ExerciseDecision.objects.select_related("event")
    prefetch_related_objects(participants, Prefetch("exercisedecisions", decisions, to_attr="all_decisions"))
    found = pauses.of_many(participants)
    for participant in participants:
        vars(participant)["all_pauses"] = found[participant.code]


def rows(participant: Participant, when: Callable[[str, date | None], _Row]) -> Iterator[tuple[str, _Row]]:
    for pause in vars(participant)["all_pauses"]:
        cells = {"reason": str(pause.reason), "confirmed": int(pause.is_confirmed), "note": pause.note}
        yield "pauses", cells | _event(pause) | when("start_", pause.began_on) | when("end_", pause.ended_on)
    for decision in vars(participant)["all_decisions"]:
        cells = {"fall_visit": decision.visit, "paused": int(decision.paused), "note": decision.note}
        yield "exercise_decisions", cells | _event(decision) | when("", decision.decided_on)


def _event(row: Pause | ExerciseDecision) -> _Row:
    return {"event": row.event.number} if row.event else {}
