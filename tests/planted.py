"""A trial with a name, a date and a formula in every free-text field, to see what lets them out.

The fields are found from the instruments' declarations and from the models, so a new one is planted unasked.
"""

import re
from datetime import date, time
from random import Random

from django.apps import apps
from django.db import models

import instruments
from assessments.actions.visits import miss_visit
from assessments.casefile import Casefile
from assessments.models import FormRecord
from core import audit
from core.models import Audited
from interventions.actions import meetings
from interventions.actions.devices import issue_device, return_device
from interventions.actions.pauses import decide_on_exercise
from interventions.actions.plans import hold_increases
from interventions.actions.sessions import record_session
from interventions.decisions import task_of
from interventions.models import Goal, PortalAccount
from interventions.trainings import runs
from screening.actions import end_screening
from study.actions.deviations import log_deviation
from study.actions.withdrawal import withdraw
from study.identities import Person
from study.models import Participant, Site, User
from study.schedule import FOLLOW_UP_MONTHS
from tests.checks import every_form_at_baseline, on, without_triggers
from tests.drawing import drawn
from tests.interventions.people import plan, receiving
from tests.safety.events import event

TEXT = "=1+1 Zyxwéna Qwertz 1948-07-23"  # short enough for the shortest field
PERSON = Person("Identina", "Secretova", date(1949, 3, 17))
IDENTITY = re.compile(r"Identina|Secretova|1949-03-17")  # in no profile
# The planted text, the identity, the staff's names, and the days on which the planted trial took place.
TRACES = re.compile(rf"1\+1|Zyxw|Qwertz|1948-07-23|{IDENTITY.pattern}|Test (pi|assessor)|202[45]-\d\d-\d\d")

# Text that the app writes or picks from a list. Any other text field is taken to be typed.
NOT_TYPED = {
    *("onset_partial", "ended_partial"),
    *("code", "time_zone", "language", "instrument", "item", "rule", "about", "prompted_by", "extension"),
    *("digest", "sha256", "seed_fingerprint", "profile", "salt", "key", "unit", "target"),
}


def leaks(text):
    """What a de-identified export must not hold."""
    return sorted({found.group() for found in TRACES.finditer(text)})


def typed_fields(model):
    return [
        field.name
        for field in model._meta.concrete_fields
        if isinstance(field, models.CharField | models.TextField)
        and not (field.choices or field.primary_key or field.unique or field.name in NOT_TYPED)
    ]


def plant(trial):
    """At ITA: the participant who is returned, with every form; a screen failure; and one with a plan.

    Each table of the data set gets a row. Rows are changed behind the actions' backs, so `verify` may object.
    """
    participant = _with_every_form(trial)
    with on("2024-02-01"):
        event(trial, participant)
        log_deviation(
            by=trial.pi, participant=participant, kind="other", date=date(2024, 1, 20), description=TEXT
        )
        end_screening(by=trial.pi, participant=trial.in_screening(), reason="other", note=TEXT)
    _with_a_plan(trial)
    with on("2024-09-01"):
        visit = next(iter(FOLLOW_UP_MONTHS))
        miss_visit(by=trial.pi, participant=participant, visit=visit, reason="other", note=TEXT)
        leaving = {"extent": "study", "reason": "other", "supervisor_consulted": True, "note": TEXT}
        withdraw(by=trial.pi, participant=participant, date=date(2024, 9, 1), **leaving)
        _plant_answers(trial)
    _plant_rows()
    return Participant.objects.get(pk=participant.pk)


def _with_every_form(trial):
    everything = every_form_at_baseline(trial)
    with on("2024-01-10"):
        participant = trial.enrolled(person=PERSON)
    with on("2024-01-15"):
        trial.begin(participant, "baseline")
        for key in everything:
            casefile = Casefile.of(participant)
            context = casefile.context(casefile.visits["baseline"])
            answers = drawn(instruments.catalogue()[key], Random(key), context)
            trial.save(participant, key, visit="baseline", answers=answers)
    return participant


def _with_a_plan(trial):
    who = {"by": trial.pi, "participant": receiving(trial)}
    with on("2024-02-01"):
        plan(trial, who["participant"], "endurance", "nback")
        record_session(**who, programme="endurance", date=date(2024, 2, 1), minutes=30)
        runs.begin(by=PortalAccount(participant=who["participant"]), programme="nback")
        hold_increases(**who, held=True)
        meetings.state_interests(**who, topics=["walks"])
        walk = {"topic": "walks", "title": TEXT, "place": TEXT, "date": date(2024, 2, 5), "time": time(10)}
        posted = meetings.post_meeting(by=trial.pi, site=trial.site, minutes=60, **walk)
        meetings.answer(**who, meeting=posted, joined=True)
        with audit.trail(trial.pi) as trail:
            aim = {"kind": "grip", "target": "21.5", "set_on": date(2024, 2, 1)}
            trail.create(Goal(participant=who["participant"], **aim), "goal.set")
        device = issue_device(**who, kind="tablet", date=date(2024, 1, 20), label=TEXT)
        return_device(by=trial.pi, device=device, date=date(2024, 2, 1), note=TEXT)
        event(trial, who["participant"], action_taken="paused")
        decide_on_exercise(**who, seen=task_of(who["participant"]).version, paused=True, note=TEXT)


def _plant_answers(trial):
    """Skipped items too: no set of answers opens them all at once."""
    with audit.trail(trial.pi) as trail:
        for form in FormRecord.objects.select_related("visit"):
            typed = {name: TEXT for name, item in form.declaration.items.items() if item.kind == "text"}
            skipped = [name for name in form.skipped if name not in typed]
            trail.change(form, "form.saved", reason=TEXT, answers=form.answers | typed, skipped=skipped)


def _plant_rows():
    """A site's name is no secret, and the staff's names are traces already."""
    with without_triggers():
        for model in apps.get_models():
            if issubclass(model, Audited) and model not in (Site, User) and (names := typed_fields(model)):
                model._base_manager.update(**dict.fromkeys(names, TEXT))
