import pytest

from assessments.autosaves.actions import discard
from assessments.models import Visit
from study.models import UnsavedChange
from tests.assessments.test_unsaved_changes import Tab
from tests.checks import set_settings
from tests.exchange.documents.test_contents import words


def discard_a_grip(trial, visit):
    Tab(trial, trial.assessor, "grip", visit).tap({"grip_1_kg": "17.5"})
    discard(by=trial.pi, change=UnsavedChange.objects.get(), reason="Someone else's grip")


@pytest.mark.parametrize("is_draft", [False, True])
def test_a_casebook_has_what_was_discarded_of_an_unfinished_form(trial, is_draft):
    participant = trial.in_screening()
    if is_draft:
        trial.save(participant, "grip", answers={"grip_hand": "left"}, complete=False)
    discard_a_grip(trial, "screening")
    casebook = words(trial.pi, "casebook", participant)
    assert "Screening, Grip strength: Unsaved change by assessor discarded" in casebook
    assert "17.5 kg (discarded)" in casebook
    assert casebook.count("Someone else's grip") == 1


def test_a_blinded_assessor_reads_of_no_discard_that_tells_the_arm(trial):
    participant = trial.at_baseline()
    discard_a_grip(trial, "baseline")
    Visit.objects.filter(key="baseline").update(arm_forms=["grip"])
    set_settings(trial, blind_assessors=True)
    assert "Someone else's grip" in words(trial.pi, "visit", participant, visit="baseline")
    assert "Someone else's grip" not in words(trial.assessor, "visit", participant, visit="baseline")
