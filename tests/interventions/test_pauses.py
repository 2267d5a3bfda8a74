"""The plan begins on Monday 15 January 2024: Otago on Mondays, FAME on Wednesdays, walking on Fridays."""

from datetime import date, time, timedelta
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given
from hypothesis import strategies as st

from core import audit, clock
from core.audit import checking
from exchange.documents.courses import plan_entries
from interventions import decisions, pauses, standings
from interventions.actions import classes, meetings
from interventions.actions.pauses import (
    change_pause,
    decide_on_exercise,
    pause_exercise,
    resume_exercise,
    void_pause,
)
from interventions.course import Course, Tally
from interventions.models import Pause, Plan, Standing
from interventions.portal import accounts
from interventions.programmes import USUAL
from safety.events import judge_seriousness
from study.actions.withdrawal import withdraw
from study.locks import Locked
from study.models import Deviation, Participant, Site, User
from tests.assessments.test_queries import fill
from tests.checks import on, refused, set_settings
from tests.exchange.test_bundle import export, has
from tests.interventions.people import plan, receiving, signed_in
from tests.interventions.test_groups import CLASS
from tests.pages import text
from tests.safety.events import event, update

PAGE = "/participants/ITA-002/"
DECIDE = PAGE + "plan/decide/"
PAUSED = "Your exercise is paused"
FRACTURE = {"term": "Hip fracture", "category": "musculoskeletal", "action_taken": "stopped"}
CLOSED = {"severity": "mild", "relatedness": "unrelated", "outcome": "recovered", "closure": "stable"}


def january(day):
    return date(2024, 1, day)


@pytest.fixture
def person(trial):
    with on("2024-01-15"):
        participant = receiving(trial)
        plan(trial, participant, "otago", "fame", "endurance", "nback")
    participant.refresh_from_db()
    return participant


def spans(person):
    return [(one.began_on, one.ended_on) for one in pauses.of(person)]


def tasks(trial):
    return [concern.why for task in decisions.waiting_for(trial.pi.access) for concern in task.concerns]


def decide(trial, person, **decision):
    decide_on_exercise(by=trial.pi, participant=person, seen=decisions.task_of(person).version, **decision)


def test_an_event_takes_exercise_out_of_the_portal_until_the_pi_resumes(trial, person):
    with on("2024-01-23"):
        portal, pi = signed_in(trial, person), trial.client(trial.pi)
        portal.post("/portal/goals/minutes/", {"target": "60"})
        assert "Walking 0 of 1 done 30 minutes" in text(portal.get("/portal/week/"))
        assert "60 minutes a week" in text(portal.get("/portal/goals/"))
        event(trial, person, **FRACTURE)

        for url in ("", "week/", "week/?last", "goals/", "goals/minutes/", "groups/", "what-if/"):
            shown = text(portal.get(f"/portal/{url}", follow=True))
            assert f"{PAUSED} Your health comes first" in shown, url
            for word in ("Walking", "Otago", "FAME", "minutes a week", "What if", "Hip"):
                assert word not in shown, (url, word)
        assert "Train my memory" in text(portal.get("/portal/week/"))
        tapped = portal.post("/portal/week/diary/", {"programme": "endurance", "date": "2024-01-23"})
        assert "That was not saved" in text(tapped)
        assert not person.sessions.exists()

        assert "ITA-002 Exercise is paused: confirm or resume Hip fracture" in text(pi.get("/"))
        assert "confirm or resume" not in text(trial.client(trial.assessor).get("/"))
        assert "paused, and waits for the PI" in text(trial.client(trial.assessor).get(PAGE + "plan/"))
        assert "A new plan does not end the pause" in text(pi.get(PAGE + "plan/confirm/"))
        plan(trial, person, "endurance")
        assert "Walking" not in text(portal.get("/portal/week/"))

        for _tap in range(2):
            pi.post(DECIDE, {"seen": "1.1", "paused": "yes", "began_on": "2024-01-22"})
        assert (spans(person), tasks(trial)) == ([(january(22), None)], [])
        resume = f"{PAGE}pauses/{person.pauses.get().pk}/resume/"
        assert trial.client(trial.assessor).post(resume, {"ended_on": "2024-01-23"}).status_code == 403
        with pytest.raises(PermissionDenied):
            void_pause(by=trial.assessor, pause=person.pauses.get(), reason="Not mine to say")
    with on("2024-01-25"):
        trial.client(trial.pi).post(resume, {"ended_on": "2024-01-25"})
        shown = text(portal.get("/portal/week/"))
        assert ("Walking 0 of 1 done" in shown, PAUSED in shown) == (True, False)
    assert [fault for fault in checking.faults({}) if "chain heads" not in fault] == []


@pytest.mark.parametrize(
    ("details", "why"),
    [
        ({"category": "fall"}, ["A fall"]),
        ({"category": "infection", "site_criteria": ["hospital"]}, ["Serious"]),
        ({"prompted_by": "baseline:ae_check"}, ["It has no category yet, so it may be a fall"]),
        ({"category": "infection", "action_taken": "reduced"}, []),
    ],
)
def test_a_serious_event_or_a_fall_gives_the_task_but_no_pause(trial, person, details, why):
    with on("2024-01-23"):
        event(trial, person, **details)
        event(trial, Participant.objects.get(arm="control"), **details)
        assert (tasks(trial), spans(person)) == (why, [])
        assert not decisions.waiting_for(trial.pi_aus.access)
        if why:
            decide(trial, person, paused=False)
        assert (tasks(trial), spans(person)) == ([], [])


def test_a_fall_on_a_visits_form_gives_the_task_with_or_without_its_event(trial, person):
    trial.begin(person, "month_6", "2024-07-15")
    with on("2024-07-15"):
        fill(trial, person, "demographics_update", {"demo_update_fallen": 1}, visit="month_6")
        prompted = {"prompted_by": "month_6:demographics_update"}
        event(trial, person, term="Diabetes", category="other", **prompted)
        assert tasks(trial) == ["It is not recorded as a fall among the adverse events"]
        fall = event(trial, person, category="fall", **prompted)
        assert tasks(trial) == ["A fall"]
        update(trial, fall, closure="error")
        decide(trial, person, paused=True)
        assert (tasks(trial), spans(person)) == ([], [(date(2024, 7, 15), None)])


def test_what_is_new_after_a_resume_asks_again(trial, person):
    with on("2024-01-16"):
        first = event(trial, person, **FRACTURE | {"action_taken": "paused"})
    with on("2024-01-18"):
        decide(trial, person, paused=False)
        update(trial, first, description="On the mend")
        assert tasks(trial) == []
        judge_seriousness(by=trial.supervisor, event=first, criteria=["important"])
        assert (tasks(trial), spans(person)) == (
            ["Intervention paused · Serious"],
            [(january(16), january(18))],
        )
        decide(trial, person, paused=False)
    with on("2024-01-22"):
        update(trial, first, action_taken="stopped")
        assert spans(person)[1:] == [(january(22), None)]
    with on("2024-01-24"):
        seen = decisions.task_of(person).version
        event(trial, person, **FRACTURE)
        with refused("changed while you had this open"):
            decide_on_exercise(by=trial.pi, participant=person, seen=seen, paused=False)
        with refused("still to come", "ended_on"):
            decide(trial, person, paused=False, ended_on=january(25))
        with refused("the pause is over", "ended_on"):
            decide(trial, person, paused=True, ended_on=january(24))
        decide(trial, person, paused=False)
        assert (tasks(trial), spans(person)[1:]) == ([], [(january(22), january(24))])
    with on("2024-01-29"):
        event(trial, person, **FRACTURE, hours_ago=48)
        assert spans(person)[2:] == [(january(27), None)]


@pytest.mark.parametrize("correction", [{"closure": "error"}, {"action_taken": "treated"}])
def test_a_correction_undoes_a_pause_unless_the_pi_confirmed_it(trial, person, correction):
    with on("2024-01-23"):
        update(trial, event(trial, person, **FRACTURE), **correction)
        assert (tasks(trial), spans(person)) == ([], [])

        confirmed = event(trial, person, **FRACTURE)
        decide(trial, person, paused=True)
        update(trial, confirmed, **correction)
        assert (len(tasks(trial)), spans(person)) == (1, [(january(23), None)])
        assert "This pause was entered in error" in text(trial.client(trial.pi).get(DECIDE))
        void_pause(by=trial.pi, pause=person.pauses.get(), reason="Someone else's fracture")
        assert (tasks(trial), spans(person)) == ([], [])


def test_a_pause_that_another_event_still_needs_is_not_offered_for_taking_back(trial, person):
    with on("2024-01-23"):
        wrong = event(trial, person, **FRACTURE)
        event(trial, person, **FRACTURE)
        decide(trial, person, paused=True)
        update(trial, wrong, closure="error")
        page = text(trial.client(trial.pi).get(DECIDE))
    assert "Hip fracture (entered in error)" in page
    assert "This pause was entered in error" not in page


def test_an_event_from_before_a_crossover_counts_only_while_it_is_open(trial):
    control = trial.at_baseline()
    with on("2024-02-01"):
        event(trial, control, **FRACTURE, **CLOSED, onset_on=date(2024, 2, 1))
        event(trial, control, category="fall")
        assert (tasks(trial), spans(control)) == ([], [])
    with on("2024-08-01"):
        with audit.trail(trial.pi) as trail:
            trail.change(control, "participant.crossover", crossover_on=date(2024, 8, 1))
        assert (tasks(trial), spans(control)) == (["A fall"], [])
        event(trial, control, **FRACTURE)
        assert spans(control) == [(date(2024, 8, 1), None)]


def test_a_lock_holds_up_the_decision_but_not_the_pause(trial, person):
    with on("2024-01-23"):
        portal = signed_in(trial, person)
        lock = {"by": "coordinator", "at": clock.now().isoformat(), "reason": ""}
        Participant.objects.update(locks={"participant": lock})
        event(trial, person, **FRACTURE)
        assert PAUSED in text(portal.get("/portal/week/"))
        assert tasks(trial) == ["Intervention stopped"]
        with pytest.raises(Locked):
            decide(trial, person, paused=False)
        with pytest.raises(Locked):
            pause_exercise(by=trial.pi, participant=person, reason="holiday", began_on=january(23))


def test_after_leaving_there_is_no_task_but_the_pause_can_be_given_its_dates(trial, person):
    with on("2024-01-16"):
        event(trial, person, **FRACTURE)
    with on("2024-01-30"):
        why = {"reason": "own_request", "supervisor_consulted": False}
        withdraw(by=trial.pi, participant=person, date=january(30), extent="intervention", **why)
        pi = trial.client(trial.pi)
        assert (tasks(trial), "Give its dates" in text(pi.get(PAGE + "plan/"))) == ([], True)
        pi.post(DECIDE, {"seen": "1.1", "paused": "no", "began_on": "2024-01-16", "ended_on": "2024-01-20"})
        assert spans(person) == [(january(16), january(20))]


def test_a_blinded_assessor_learns_nothing_of_a_pause(trial, person):
    set_settings(trial, blind_assessors=True)
    with on("2024-01-23"):
        event(trial, person, **FRACTURE)
        client = trial.client(trial.assessor)
        for url in ("/", PAGE):
            assert "exercise" not in text(client.get(url)).lower()
        for url in (DECIDE, PAGE + "plan/", PAGE + "pauses/new/"):
            assert client.get(url).status_code == 403
        with pytest.raises(PermissionDenied):
            blinded = User.objects.get(pk=trial.assessor.pk)
            pause_exercise(by=blinded, participant=person, reason="holiday", began_on=january(23))


def test_staff_pause_for_a_holiday_and_correct_it(trial, person):
    who = {"by": trial.assessor, "participant": person}
    with on("2024-01-18"):
        portal, client = signed_in(trial, person), trial.client(trial.assessor)
        fields = {"reason": "holiday", "began_on": "2024-01-22", "ended_on": "2024-01-29", "note": "Sicily"}
        for _tap in range(2):
            client.post(PAGE + "pauses/new/", fields)
        holiday = person.pauses.get()
        shown = text(portal.get("/portal/week/"))
        assert "paused from January 22. You can start again on January 29" in shown.replace(
            "22 January", "January 22"
        ).replace("29 January", "January 29")
        assert ("Walking" in shown, "Sicily" in shown) == (True, False)
        with refused("Change that one", "began_on"):
            pause_exercise(**who, reason="holiday", began_on=january(28))
        with refused("before the pause began", "ended_on"):
            pause_exercise(**who, reason="illness", began_on=january(28), ended_on=january(27))
        with refused("before the intervention began", "began_on"):
            pause_exercise(**who, reason="illness", began_on=january(9))
        with refused("Say what the reason is", "note"):
            pause_exercise(**who, reason="other", began_on=january(28))
        with pytest.raises(PermissionDenied):
            pause_exercise(**who, reason="event", began_on=january(18))
        illness = pause_exercise(**who, reason="illness", began_on=january(28))
    with on("2024-01-23"):
        shown = text(portal.get("/portal/"))
        assert "You are on holiday" in shown
        assert "will tell you when to start again" in shown  # the illness follows on
        accounts.choose_language(person.portalaccounts.get(), "de")
        assert "Sie sind im Urlaub" in text(portal.get("/portal/"))
        trial.client(trial.assessor).post(f"{PAGE}pauses/{illness.pk}/void/", {"reason": "Someone else"})
        with refused("entered in error"):
            resume_exercise(by=trial.assessor, pause=illness, ended_on=january(30))
        with refused("already has a first day back", "ended_on"):
            resume_exercise(by=trial.assessor, pause=holiday, ended_on=january(30))
        with refused("Say why", "reason"):
            change_pause(by=trial.assessor, pause=holiday, began_on=january(23), ended_on=None, reason="")
        change_pause(
            by=trial.assessor, pause=holiday, began_on=january(23), ended_on=None, reason="Left late"
        )
        assert spans(person) == [(january(23), None)]


def test_classes_and_walks_respect_a_pause(trial, person):
    with on("2024-01-23"):
        portal, client = signed_in(trial, person), trial.client(trial.assessor)
        fame = classes.set_up_class(by=trial.pi, site=trial.site, **CLASS)
        classes.add_member(by=trial.pi, fame_class=fame, participant=person)
        meetings.state_interests(by=trial.pi, participant=person, topics=["walks", "cooking"])
        usual = {"by": trial.pi, "site": trial.site, "place": "Park", "time": time(10), "minutes": 60}
        walk = meetings.post_meeting(**usual, topic="walks", title="By the river", date=january(26))
        meetings.post_meeting(**usual, topic="walks", title="Up the hill", date=january(31))
        meetings.post_meeting(**usual, topic="cooking", title="Soup", date=january(26))
        meetings.answer(by=trial.pi, participant=person, meeting=walk, joined=True)
        pause_exercise(
            by=trial.pi, participant=person, reason="illness", began_on=january(23), ended_on=january(29)
        )

        shown = text(portal.get("/portal/groups/"))
        assert [one for one in ("FAME", "river", "hill", "Soup") if one in shown] == ["hill", "Soup"]
        assert "That was not saved" in text(portal.post(f"/portal/groups/{walk.pk}/", {"join": ""}))
        for page in (fame, walk):
            assert "ITA-002 Exercise paused" in text(client.get(page.get_absolute_url()))
    with on("2024-01-24"):
        client, register = trial.client(trial.assessor), fame.get_absolute_url() + "attendance/"
        assert "ITA-002 (exercise paused)" in text(client.get(register))
        fields = {"date": "2024-01-24", "came": ["ITA-002"], "minutes": 45, "instructors": 1}
        assert "Exercise was paused that day for ITA-002" in text(client.post(register, fields))
        assert not person.sessions.exists()
        client.post(register, fields | {"despite_pause": "Came unannounced"})
        assert person.sessions.get().programme == "fame"
        assert "while their exercise was paused. Came unannounced" in Deviation.objects.get().description


def test_paused_days_are_scheduled_nowhere(trial, person, tmp_path):
    """Four Mondays by 9 February. The holiday has the 22nd, and the event 5 February."""
    with on("2024-01-22"):
        who = {"by": trial.pi, "participant": person}
        pause_exercise(**who, reason="holiday", began_on=january(22), ended_on=january(29), note="Sicily")
        void_pause(
            by=trial.pi, pause=pause_exercise(**who, reason="illness", began_on=january(15)), reason="X"
        )
        event(trial, person, category="fall")
        decide(trial, person, paused=False)
    with on("2024-02-05"):
        event(trial, person, **FRACTURE)
    with on("2024-02-09"):
        standings.catch_up()
        tables = export(trial.coordinator, tmp_path)
        shown = text(trial.client(trial.pi).get(PAGE + "adherence/"))
        casebook = [title for title, _facts in plan_entries(Course.of(person))]
    counted = {key: Tally(*counts).scheduled for key, counts in Standing.objects.get().tallies.items()}
    assert counted == {"otago": 2, "fame": 2, "endurance": 2, "nback": 11}
    assert {row["programme"]: int(row["scheduled"]) for row in tables["adherence"]} == counted
    assert "Otago exercises at home 0 / 2" in shown
    assert "Mon 5 Exercise paused Memory training" in shown
    holiday, fracture = tables["pauses"]
    has(holiday, start_day="12", end_day="19", reason="holiday", confirmed="1", event="")
    has(fracture, start_day="26", end_day="", reason="event", confirmed="0", event="2")
    assert "note" not in holiday
    has(tables["exercise_decisions"][0], day="12", event="1", paused="0")
    assert casebook == ["Plan 1", *["Exercise paused"] * 3, "Decision on exercise"]

    upgrade = import_module("interventions.migrations.0002_pauses")
    upgrade.forget_standings(apps, SimpleNamespace(connection=connection))
    assert not Standing.objects.exists()


def test_the_pis_tasks_cost_the_same_for_more_events(trial, person):
    def cost():
        event(trial, person, **FRACTURE)
        with CaptureQueriesContext(connection) as queries:
            tasks(trial)
        return len(queries)

    assert cost() == cost() == cost() <= 8


@given(st.lists(st.tuples(st.integers(-10, 120), st.integers(0, 60)), max_size=4))
def test_a_pause_removes_the_physical_sessions_of_its_days_and_nothing_else(drawn):
    began = january(15)
    paused = [
        Pause(began_on=began + timedelta(at), ended_on=began + timedelta(at + days)) for at, days in drawn
    ]
    off = {began + timedelta(at + day) for at, days in drawn for day in range(days)}
    plans = [Plan(starts_on=began, age=70, programmes={key: vars(dose) for key, dose in USUAL.items()})]
    about = (Participant(site=Site()), plans, [], began + timedelta(120))
    physical = ("otago", "fame", "endurance")
    expected = [
        due for due in Course(*about).schedule() if not (due.programme in physical and due.date in off)
    ]
    assert list(Course(*about, paused).schedule()) == expected
