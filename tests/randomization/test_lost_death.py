"""A death is entered before all else after a restore, and must still count in its arm."""

from randomization.actions import enter_lost_allocation
from study.models import Status
from tests.dashboards.test_reconciliation import correct
from tests.pages import text
from tests.randomization.test_lost import faults
from tests.restores import reconcile, restore
from tests.safety import events


def status(participant):
    participant.refresh_from_db()
    return participant.status


def test_someone_whose_allocation_was_lost_leaves_the_study_in_their_own_arm(trial):
    allocated, other = trial.screened(), trial.in_screening()
    restore(trial)
    death = events.event(trial, allocated, site_criteria=["death"])
    events.event(trial, other, site_criteria=["death"])
    reconcile(trial, 2, [allocated.code])
    assert (status(allocated), status(other)) == (Status.SCREENING, Status.SCREEN_FAILURE)
    assert "back in the study" not in text(trial.client(trial.pi).get(death.get_absolute_url()))

    enter_lost_allocation(by=trial.pi, participant=allocated, arm="control", date=trial.site.today())
    assert (status(allocated), allocated.arm) == (Status.WITHDRAWN, "control")
    assert allocated.withdrawals.get().reason == "death"
    assert faults() == []


def test_the_screening_ends_if_the_allocation_cannot_be_entered_again(trial):
    participant = trial.in_screening()
    restore(trial)
    reconcile(trial, 1, [participant.code])
    events.event(trial, participant, site_criteria=["death"])
    assert status(participant) == Status.SCREENING
    correct(trial, 1, allocated=[participant.code], given_up=[participant.code])
    assert status(participant) == Status.SCREEN_FAILURE
