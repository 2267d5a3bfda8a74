"""A death has 24 hours of its own (protocol 9.1.7)."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from core import audit, clock
from core.audit import checking
from dashboards.figures.safety import Event
from safety.backfill import fill_all
from safety.clock import tick
from safety.events import confirm_death, contest_death, judge_seriousness
from safety.reports import open_report
from safety.views.events import waiting_for
from tests.checks import refused
from tests.pages import text
from tests.safety import events
from tests.safety.test_clock import T0, alerts, at, run_clock

HOUR = timedelta(hours=1)


@pytest.fixture
def reported(trial):
    """A hospital admission, reported after an hour."""
    with at(0):
        event = events.serious(trial)
    with at(1):
        events.report(trial, event)
    event.refresh_from_db()
    return event


def told(user):
    return " ".join(user.notices.values_list("text", flat=True))


def supervisor_ticks(trial, event, criteria=("death",), **more):
    judge_seriousness(by=trial.supervisor, event=event, criteria=criteria, **more)
    event.refresh_from_db()


def test_a_death_after_the_report_has_the_same_alerts_until_a_report_tells_of_it(trial, reported):
    with at(100):
        events.update(trial, reported, outcome="fatal")
    assert reported.running_deadline == T0 + 124 * HOUR
    for hour, overdue in ((112, False), (120, False), (124, True)):
        run_clock(hour, hour)
        with at(hour):
            assert ("Death: ITA-001, event 1" in text(trial.client(trial.board).get("/"))) == overdue
    assert "Death: ITA-001, event 1" in text(trial.client(trial.pi).get("/participants/"))
    with at(125):
        report = events.report(trial, reported)
    run_clock(128, 128)
    assert alerts(trial.pi) == alerts(trial.supervisor) == [0, 0, 12, 20, 24]
    assert alerts(trial.board) == alerts(trial.coordinator) == [24]
    assert "Overdue: the report of a death" in told(trial.board)
    assert "The death in event 1" in reported.participant.deviations.get(kind="late_sae_report").description
    assert dict(open_report(by=trial.board, report=report)[0][1])["Due by"].endswith("12:00 UTC)")

    with at(130):
        events.update(trial, reported, death_known_at=T0 + 101 * HOUR)
    assert reported.participant.deviations.get().voided


def test_the_dashboard_times_a_death_apart_from_its_event(trial, reported):
    with at(100):
        events.update(trial, reported, outcome="fatal", death_known_at=T0 + 70 * HOUR)
    figure = Event("ITA-001", "", *(getattr(reported, name) for name in Event._fields[2:]))
    assert (figure.timeliness, figure.as_death.timeliness) == ("on-time", "overdue")
    assert "Deaths 0 0 0 1" in text(trial.client(trial.coordinator).get("/dashboard/"))


def test_a_death_before_the_first_report_alerts_and_does_not_put_the_deadline_off(trial):
    with at(0):
        event = events.serious(trial)
    with at(5):
        events.update(trial, event, outcome="fatal")
    assert event.running_deadline == T0 + 24 * HOUR
    assert "A death (ITA-001, event 1)" in told(trial.supervisor)
    with at(40):
        events.report(trial, event)
    event.refresh_from_db()
    assert (event.is_unreported, event.participant.deviations.count()) == (False, 1)


def test_a_death_known_from_the_first_moves_with_that_time(trial):
    with at(0):
        event = events.event(trial, outcome="fatal")
        events.update(trial, event, aware_at=T0 - 3 * HOUR)
    assert event.death_deadline == event.deadline == T0 + 21 * HOUR


def test_the_pi_confirms_a_death_that_only_the_supervisor_ticked(trial, reported):
    with at(50):
        supervisor_ticks(trial, reported, death_known_at=T0 + 48 * HOUR)
    assert reported.running_deadline == T0 + 72 * HOUR
    assert "Confirm or contest it" in told(trial.pi)
    assert "Death to confirm" in text(trial.client(trial.pi).get("/"))
    with pytest.raises(PermissionDenied):
        confirm_death(by=trial.assessor, event=reported)
    with at(51):
        trial.client(trial.pi).post(reported.get_absolute_url() + "death/", {"confirmed": "yes"})
    reported.refresh_from_db()
    reported.participant.refresh_from_db()
    assert (reported.outcome, reported.running_deadline) == ("fatal", T0 + 72 * HOUR)
    assert reported.participant.status == "screen_failure"


def test_a_contested_death_stands_until_the_supervisor_takes_it_back(trial, reported):
    with at(50):
        supervisor_ticks(trial, reported)
    with at(51):
        contest_death(by=trial.pi, event=reported, reason="I saw her today")
        events.update(trial, reported, death_known_at=T0 + 51 * HOUR)
    assert (reported.death_awaits_pi, reported.running_deadline) == (False, T0 + 74 * HOUR)
    assert "contests the death" in told(trial.supervisor)
    assert reported in waiting_for(trial.supervisor.access)
    with at(52):
        supervisor_ticks(trial, reported, [], note="Another patient")
    assert (reported.is_unreported, reported.death_contested_at, reported.superseded_at) == (
        False,
        None,
        None,
    )
    assert "its last report is right again" in told(trial.board)


def test_a_reported_death_of_the_wrong_person_is_taken_back(trial):
    event = events.serious(trial, trial.at_baseline(), outcome="fatal")
    events.report(trial, event)
    with refused("change the outcome too", "outcome"):
        events.update(trial, event, site_criteria=["hospital"])
    events.update(trial, event, site_criteria=["hospital"], outcome="not_recovered")
    assert (event.death_known_at, event.is_unreported) == (None, False)
    assert "The death was taken back" in told(trial.board)
    assert "cancel their withdrawal" in told(trial.pi)
    assert "still recorded as dead" in text(trial.client(trial.pi).get(event.get_absolute_url()))

    events.update(trial, event, outcome="fatal")
    assert event.is_death_unreported


def store_without_the_new_fields(event, action, **values):
    """As a study holds it that was stored before deaths had a clock."""
    with audit.trail(None) as trail:
        trail.change(event, action, **values)


@pytest.mark.parametrize("was_told", [True, False])
def test_a_stored_death_gets_its_clock_from_the_audit_trail(trial, reported, was_told):
    fatal = {"outcome": "fatal", "site_criteria": ["death", "hospital"]}
    with at(100):
        store_without_the_new_fields(reported, "event.updated", last_report={}, **fatal)
    if was_told:
        with at(110):
            store_without_the_new_fields(reported, "event.reported", revision=9)
    with clock.pretend(T0 + 200 * HOUR):
        for _again in range(2):
            fill_all()
            tick()
    reported.refresh_from_db()
    assert reported.death_known_at == T0 + 100 * HOUR
    assert reported.death_reported_at == (T0 + 110 * HOUR if was_told else None)
    assert (bool(reported.superseded_at), alerts(trial.board)) == ((False, []) if was_told else (True, [100]))
    assert list(checking.faults({})) == []
