"""A death that is given as the reason for leaving has its 24 hours too."""

from datetime import timedelta

from core import clock
from core.audit import checking
from core.sweep import sweep
from safety.backfill import fill_all
from screening.actions import end_screening
from study.actions.withdrawal import cancel_withdrawal, withdraw
from tests.pages import text
from tests.safety import events
from tests.safety.test_clock import T0, alerts, at


def withdrawn_as_dead(trial):
    details = {"extent": "study", "reason": "death", "supervisor_consulted": False}
    return withdraw(by=trial.pi, participant=trial.at_baseline(), date=trial.site.today(), **details)


def test_a_withdrawal_for_death_starts_the_clock_and_leads_to_the_event(trial):
    participant = trial.at_baseline()
    fields = {"extent": "study", "reason": "death", "date": trial.site.today(), "supervisor_consulted": "no"}
    page = text(trial.client(trial.pi).post(f"/participants/{participant}/withdraw/", fields, follow=True))
    assert "The board must be told of the death" in page
    assert "Give the date of death" in page
    assert alerts(trial.pi) == alerts(trial.supervisor) == [0]


def test_a_stored_withdrawal_gets_one_event_timed_from_its_entry(trial):
    participant = withdrawn_as_dead(trial).participant
    with clock.pretend(clock.now() + timedelta(hours=25)):
        sweep()
        sweep()
    event = participant.adverseevents.get()
    assert (event.site_criteria, event.entered_by) == (["death"], trial.pi)
    assert alerts(trial.supervisor) == alerts(trial.board) == [24]
    assert list(checking.faults({})) == []


def test_a_screening_that_ended_in_death_gets_its_event(trial):
    with at(0):
        participant = events.consented(trial)
        end_screening(by=trial.assessor, participant=participant, reason="died")
    with at(1):
        fill_all()
    assert participant.adverseevents.get().death_deadline == T0 + timedelta(hours=24)


def test_a_death_that_was_taken_back_does_not_return(trial):
    event = events.serious(trial, trial.at_baseline(), outcome="fatal")
    events.update(trial, event, site_criteria=[], outcome="", closure="error")
    fill_all()
    assert event.participant.adverseevents.count() == 1


def test_cancelling_the_withdrawal_asks_for_the_event_to_be_corrected(trial):
    withdrawal = withdrawn_as_dead(trial)
    fill_all()
    cancel_withdrawal(by=trial.pi, withdrawal=withdrawal, reason="The wrong person")
    event = withdrawal.participant.adverseevents.get()
    assert "back in the study" in text(trial.client(trial.pi).get(event.get_absolute_url()))
    events.update(trial, event, site_criteria=[], outcome="", closure="error")
    event.participant.refresh_from_db()
    assert (event.is_unreported, event.participant.status) == (False, "enrolled")
