"""The tables and all their columns. A profile then leaves out those that it may not have."""

from dataclasses import replace
from functools import lru_cache

from django.utils.translation import get_language

from assessments.models import FormStatus, MissedReason, NotDoneReason
from exchange.columns import (
    Column,
    coded,
    dated,
    flag,
    free_text,
    score_column,
)
from exchange.dataset import courses, events
from exchange.versions import across, form_columns, version_column
from instruments.kit import Instrument
from randomization.models import Offer
from screening.models import FailureReason, Review
from screening.rules.eligibility import Outcome
from screening.rules.fried import CRITERIA, FrailtyClass
from screening.rules.versions import VERSIONS
from study.models import Arm, Deviation, Sex, Status, Withdrawal
from study.schedule import VisitKey

_DAY_OF_DEATH = (
    "After a death whose adverse event has no end day, this is the last day that it can have been."
)

OLDEST_AGE_SHOWN = 90


_PARTICIPANT = Column("participant", "Participant code", "text")
_VISIT = coded("visit", "Visit", VisitKey)
_WHO = [_PARTICIPANT, Column("site", "Site code", "text"), coded("sex", "Sex", Sex)]
_ARM = coded("arm", "Allocated arm", Arm)
_AGE = Column(
    "age", "Age at the visit", "integer", unit="years", note="De-identified, ages over 89 are given as 90."
)
_EDUCATION = Column("education_years", "Years of formal education", "decimal", unit="years")
_MEASURES = [
    _EDUCATION,
    Column("height_cm", "Height", "decimal", unit="cm"),
    Column("weight_kg", "Weight", "decimal", unit="kg"),
]
_DECISION = [
    coded("eligibility", "Outcome of the screening", Outcome),
    Column("failed", "Criteria that fail, separated by spaces", "text"),
    Column("unknown", "Criteria that are unknown, separated by spaces", "text"),
]


def _status(instrument: Instrument) -> Column:
    return coded(f"{instrument.key}_status", f"{instrument.title}: status", FormStatus)


def _result_columns(instrument: Instrument) -> list[Column]:
    return list(map(score_column, instrument.results))


@lru_cache(maxsize=256)
def _own_columns(instrument: Instrument, language: str) -> list[Column]:
    """Its items and scores in all versions. A score's title is translated, hence the language."""
    return across(instrument.versions, form_columns)


def _rules_version() -> Column:
    note = " ".join(f"Version {one.version}: {one.change}" for one in VERSIONS.values() if one.change)
    return Column("rules_version", "Version of the eligibility and Fried rules used", "integer", note=note)


def _results(chosen: list[Instrument]) -> list[Column]:
    """Forms that share a score share its column. No visit holds two of them, and the statuses say which."""
    found: dict[str, Column] = {}
    for one in chosen:
        for column in (_status(one), version_column(one), *across(one.versions, _result_columns)):
            first = found.setdefault(column.name, column)
            if first.range and column.range:
                lowest, highest = zip(first.range, column.range, strict=True)
                first = replace(first, range=(min(lowest), max(highest)))
            if first.by_version.keys() != column.by_version.keys():
                first = replace(first, by_version={})  # each form's own table says which versions have it
            found[column.name] = first
    return list(found.values())


def declared(chosen: list[Instrument]) -> dict[str, list[Column]]:
    found = {
        "participants": [
            *_WHO,
            Column("age", "Age at the latest screening", "integer", unit="years", note=_AGE.note),
            _EDUCATION,
            coded("status", "Status", Status),
            _ARM,
            Column("allocation_position", "Place in the site's allocation sequence", "integer"),
            Column("allocation_method", "Method of allocation", "text"),
            dated("allocation_", "Allocation")[1],
            Column(
                "day_zero", "What days count from", "text", {"allocation": "Allocation", "consent": "Consent"}
            ),
            *dated("consent_", "First screening consent"),
            free_text("consent_version", "Version of that consent"),
            *dated("arm_consent_", "First consent for the arm"),
            free_text("arm_consent_version", "Version of that consent"),
            Column("screenings", "Screening attempts", "integer", range=(0, 2)),
            *_DECISION,
            coded("medication_review", "Medical Supervisor's decision on medication", Review),
            coded("failure_reason", "Reason for the screen failure", FailureReason),
            free_text("failure_note", "Note on the screen failure"),
            *dated("endpoint_", "First follow-up visit at which they were frail"),
            coded("offer", "Latest offer of the intervention to a control participant", Offer.State),
            *dated("crossover_", "Consent to cross over to the intervention"),
            *dated("left_intervention_", "Left the intervention"),
            *(
                replace(column, note=f"{column.note} {_DAY_OF_DEATH}".strip())
                for column in dated("left_study_", "Left the study")
            ),
            coded("withdrawal_reason", "Reason for the latest withdrawal", Withdrawal.Reason),
            free_text("withdrawal_note", "Note on that withdrawal"),
            flag("supervisor_consulted", "The Medical Supervisor was consulted on that withdrawal"),
        ],
        "visits": [
            _PARTICIPANT,
            _VISIT,
            *_WHO[1:],
            _ARM,
            Column(
                "visit_status",
                "Status",
                "text",
                {"complete": "Complete", "open": "Under way", "missed": "Missed"},
            ),
            coded("missed_reason", "Why the visit was missed", MissedReason),
            free_text("missed_note", "Note on the missed visit"),
            flag("signed", "Signed by the site's PI"),
            *dated("", "Day of the visit"),
            *dated("due_", "Day on which a follow-up was due"),
            flag("out_of_window", "Held outside its window"),
            flag("early", "Brought forward by a withdrawal"),
            flag("with_intervention", "Had the intervention on that day"),
            _AGE,
            *_MEASURES,
            *(
                Column(name, f"Fried criterion: {name[6:]}", "integer", {1: "Met", 0: "Not met"})
                for name in CRITERIA
            ),
            Column("fried_count", "Fried criteria met", "integer", range=(0, 5)),
            coded("frailty", "Frailty class", FrailtyClass),
            *_DECISION,
            Column("settings_version", "Version of the settings used", "integer"),
            _rules_version(),
            *_results(chosen),
        ],
        "adverse_events": [_PARTICIPANT, *events.COLUMNS],
        "deviations": [
            _PARTICIPANT,
            coded("kind", "Kind", Deviation.Kind),
            *dated("", "Day it was opened"),
            _VISIT,
            flag("voided", "It had not happened after all"),
            free_text("description", "What happened"),
            free_text("action_taken", "What was done about it"),
        ],
        **{name: [_PARTICIPANT, *columns] for name, columns in courses.COLUMNS.items()},
    }
    for one in chosen:
        found[one.key] = [
            _PARTICIPANT,
            _VISIT,
            _status(one),
            coded(f"{one.key}_not_done", "Why the form was not done", NotDoneReason),
            *dated(f"{one.key}_", "Day of the form"),
            Column(f"{one.key}_language", "Language that it was asked in", "text"),
            Column(f"{one.key}_pack", "Wording pack; blank for the app's own labels", "integer"),
            flag(f"{one.key}_self_completed", "Answered by the participant alone"),
            version_column(one),
            *_own_columns(one, get_language()),
        ]
    return found
