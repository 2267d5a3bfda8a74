import io

import pytest

from assessments.actions.saving import FormInvalid
from exchange.imports import run
from exchange.imports.lines import Terms
from exchange.imports.sheet import read_sheet
from study.models import SettingsVersion
from tests.answers import ELIGIBLE
from tests.checks import set_settings
from tests.exchange.api.calls import Api
from tests.pages import form_url, post_form, text

# At screening she weighs 64 kg, grips 16.5 kg, walks 4 m in 4.1 s (0.98 m/s) and has an MMSE of 28.
LOW_MMSE = {"mmse_1": "2", "mmse_2": "3"}


def doubts(trial, participant, instrument, answers, **more):
    usual = {"visit": "baseline", "complete": False, "confirmed": ()}
    try:
        trial.save(participant, instrument, answers, **(usual | more))
    except FormInvalid as invalid:
        assert not invalid.problems.errors
        return invalid.problems.doubts
    return {}


def test_each_measure_needs_confirming_from_its_limit_on(trial):
    participant = trial.at_baseline()
    walked = {"sppb_course_m": "4", "sppb_walk_1_s": "9"}
    for instrument, far, item, message, near in [
        ("body", {"weight_kg": "56"}, "weight_kg", "56 kg here, but 64 kg", {"weight_kg": "56.1"}),
        ("grip", {"grip_2_kg": "24.5"}, "grip_2_kg", "24.5 kg here, but 16.5 kg", {"grip_2_kg": "24.4"}),
        ("mmse", LOW_MMSE, "mmse_11", "23 here, but 28", {"mmse_1": "1"}),
        (
            "sppb",
            walked | {"sppb_walk_2_s": "6"},
            "sppb_walk_2_s",
            "0.67 m/s here, but 0.98 m/s",
            walked | {"sppb_walk_2_s": "5.9"},
        ),
    ]:
        found = doubts(trial, participant, instrument, far)
        assert list(found) == [item]
        assert f"{message} at “Screening”" in found[item]
        assert doubts(trial, participant, instrument, near) == {}


def test_a_walk_over_three_metres_is_compared_by_its_speed(trial):
    walked = {"sppb_course_m": "3", "sppb_walk_1_s": "3"}
    assert doubts(trial, trial.at_baseline(), "sppb", walked) == {}


def test_a_correction_is_compared_with_the_visit_after_it_too(trial):
    participant = trial.at_baseline()
    trial.save(participant, "body", {"weight_kg": "70"}, visit="baseline")
    found = doubts(trial, participant, "body", {"weight_kg": "58.9"}, visit="screening", reason="Misread")
    assert found == {"weight_kg": "The weight is 58.9 kg here, but 70 kg at “Baseline”."}


def test_a_confirmation_lasts_until_the_total_changes(trial):
    participant = trial.at_baseline()
    assert doubts(trial, participant, "mmse", LOW_MMSE, confirmed=["mmse_11"]) == {}
    assert doubts(trial, participant, "mmse", LOW_MMSE | {"mmse_trials": "2"}) == {}
    assert list(doubts(trial, participant, "mmse", LOW_MMSE | {"mmse_3": "0"})) == ["mmse_11"]


def test_the_page_an_import_and_the_api_all_ask(trial):
    participant = trial.at_baseline()
    message = "The weight is 46 kg here, but 64 kg at “Screening”."

    lines = read_sheet(io.BytesIO(b"participant,visit,weight_kg\nITA-001,baseline,46\n"))[0]
    assert [one.text for one in run.preview(lines, Terms(trial.assessor, "A file")).doubts] == [message]

    row = {"participant": "ITA-001", "redcap_event_name": "baseline_arm_1"}
    assert message in Api(trial.pi, "site").write(400, row, weight_kg="46")["error"]

    client, url = trial.client(trial.assessor), form_url(participant, "body", "baseline")
    answers = ELIGIBLE["body"] | {"weight_kg": "46"}
    assert message in text(post_form(client, url, answers))
    assert trial.record(participant, "body", "baseline") is None
    post_form(client, url, answers, weight_kg__confirm="=46")
    assert trial.record(participant, "body", "baseline").confirmed == ["weight_kg"]


def test_the_limits_are_settings(trial):
    set_settings(trial, weight_change_kg="2")
    assert list(doubts(trial, trial.at_baseline(), "body", {"weight_kg": "62"})) == ["weight_kg"]


@pytest.mark.parametrize(("typed", "stored"), [("0,25", "0.25"), ("", "0.3"), ("0", None), ("fast", None)])
def test_the_coordinator_changes_a_limit(trial, typed, stored):
    client = trial.client(trial.coordinator)
    form = client.get("/settings/change/").context["form"]
    data = {one.name: one.value() for one in form if one.value()} | {"reason": "A test"}
    response = client.post("/settings/change/", data | {"walk_change_m_s": typed})
    if stored is None:
        assert list(response.context["form"].errors) == ["walk_change_m_s"]
    else:
        assert response.status_code == 302
        assert SettingsVersion.current().values.walk_change_m_s == stored
