"""A decision is made, shown and verified by its own version of the rules."""

import pytest

from assessments import consequences
from assessments.actions.rules import apply_current_rules
from assessments.casefile import Casefile
from core import audit
from screening.models import Frailty, Screening
from screening.rules import versions
from study.locks import Locked
from tests.assessments.test_sign_off import lock, sign
from tests.checks import entries
from tests.pages import text

UNABLE = {"answers": {"grip_hand": "right"}, "missing": {"grip_1_kg": "unable"}}


def weakness(participant, visit="screening"):
    return participant.visits.get(key=visit).frailty.criteria.get("fried_weakness")


def put_on_version_1(participant):
    with audit.trail(None) as trail:
        for model in (Frailty, Screening):
            for decision in model.objects.filter(participant=participant):
                trail.change(decision, "test.released", rules_version=None)


def rescore(trial, participant, visit):
    with audit.trail(trial.coordinator) as trail:
        casefile = Casefile.of(participant.for_update())
        at = casefile.visits[visit]
        return apply_current_rules(trail, casefile, at, by=trial.coordinator, reason="New rules")


@pytest.mark.parametrize(
    ("saved", "met"),
    [
        (UNABLE, 1),
        ({"not_done": "unable"}, 1),
        ({"not_done": "equipment"}, None),
        (UNABLE | {"missing": {"grip_1_kg": "refused"}}, None),
        (UNABLE | {"answers": {"grip_hand": "right", "grip_2_kg": "30"}}, 0),
    ],
)
def test_being_unable_to_grip_is_weakness_unless_a_grip_was_measured(trial, saved, met):
    participant = trial.in_screening()
    trial.save(participant, "body")
    trial.save(participant, "grip", **saved)
    assert weakness(participant) == met


def test_a_screening_keeps_its_rules_through_a_correction_until_it_is_rescored(trial):
    participant = trial.screened()
    assert participant.screenings.get().rules is versions.CURRENT
    put_on_version_1(participant)
    trial.save(participant, "grip", reason="Wrong person", **UNABLE)
    screening = Screening.objects.get(Screening.by_earlier_rules())
    assert (screening.outcome, screening.explain().outcome, weakness(participant)) == (
        "pending",
        "pending",
        None,
    )
    assert list(consequences.faults()) == []

    assert rescore(trial, participant, "screening")
    screening.refresh_from_db()
    assert (screening.outcome, screening.explain().outcome, weakness(participant)) == (
        "eligible",
        "eligible",
        1,
    )
    assert [entry.reason for entry in entries("rules.applied")] == ["New rules"] * 2
    assert list(consequences.faults()) == []
    assert not Frailty.objects.filter(Frailty.by_earlier_rules()).exists()
    assert not rescore(trial, participant, "screening")


def test_rescoring_finds_the_endpoint_that_an_unknown_grip_hid(trial):
    participant = trial.at_baseline()
    visit = trial.begin(participant, "month_6", "2024-07-15")
    put_on_version_1(participant)
    trial.save(participant, "body", {"weight_loss": "1", "weight_loss_deliberate": "0"}, visit="month_6")
    trial.save(participant, "cesd", {"cesd_1": "3"}, visit="month_6")
    trial.save(participant, "grip", visit="month_6", not_done="unable")
    client = trial.client(trial.pi)
    page = text(client.get(visit.get_absolute_url()))
    assert "Fried criteria Undetermined" in page
    assert "Decided by rules version 1" in page
    assert "The current rules decide it differently. Weakness: Unable to grip Met" in page
    assert "earlier rules" not in text(client.get(participant.visits.get(key="baseline").get_absolute_url()))
    assert not participant.offers.exists()

    rescore(trial, participant, "month_6")
    page = text(client.get(visit.get_absolute_url()))
    assert "Fried criteria Frail" in page
    assert "earlier rules" not in page
    assert "Unable to grip" in page
    assert participant.offers.get().visit == "month_6"
    assert trial.pi.notices.filter(text__contains="has reached the trial's endpoint").exists()


def test_rescoring_respects_a_lock_and_keeps_a_signature_when_no_result_changes(trial):
    participant = trial.screened()
    put_on_version_1(participant)
    sign(trial, participant)
    lock(trial, participant, "screening")
    with pytest.raises(Locked):
        rescore(trial, participant, "screening")
    lock(trial, participant, "screening", locked=False)
    assert rescore(trial, participant, "screening")
    assert participant.visits.get().signature


def test_cutting_a_visit_short_as_unable_asks_before_it_makes_someone_frail(trial):
    participant = trial.at_baseline()
    visit = trial.begin(participant, "month_6", "2024-07-15")
    trial.save(participant, "body", {"weight_loss": "1", "weight_loss_deliberate": "0"}, visit="month_6")
    trial.save(participant, "cesd", {"cesd_1": "3"}, visit="month_6")
    page = trial.client(trial.pi).post(visit.get_absolute_url() + "not-done/", {"not_done": "unable"})
    assert "endpoint" in text(page)
    assert weakness(participant, "month_6") is None


def test_the_eligibility_page_says_what_the_current_rules_would_decide(trial):
    participant = trial.in_screening()
    put_on_version_1(participant)
    trial.save(participant, "grip", **UNABLE)
    url = participant.visits.get().get_absolute_url() + "eligibility/"
    assert "differently. Weakness: Unable to grip Met" in text(trial.client(trial.pi).get(url))
