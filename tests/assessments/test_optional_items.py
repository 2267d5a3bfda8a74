"""What the consent forms promise beyond the appendices: the other hand's grip, and work."""

from random import Random

import pytest

from exchange.bundle import write_bundle
from exchange.dataset import Selection
from instruments.demographics import DEMOGRAPHICS
from tests.drawing import drawn


@pytest.mark.parametrize(
    ("answers", "missing", "weak"),
    [
        ({"grip_1_kg": "12", "grip_other_kg": "30"}, {}, 1),
        ({"grip_1_kg": "30", "grip_other_kg": "12"}, {}, 0),
        ({"grip_other_kg": "30"}, {"grip_1_kg": "unable"}, 1),
        ({"grip_other_kg": "12"}, {"grip_1_kg": "refused"}, None),
        ({}, {"grip_1_kg": "refused", "grip_other_kg": "unable"}, None),
    ],
)
def test_the_other_hand_never_decides_weakness(trial, answers, missing, weak):
    participant = trial.in_screening()
    trial.save(participant, "body")
    trial.save(participant, "grip", answers={"grip_hand": "right", **answers}, missing=missing)

    record = trial.record(participant, "grip")
    assert record.answers.get("grip_other_kg") == answers.get("grip_other_kg")
    assert record.scores.get("grip_kg") == answers.get("grip_1_kg")
    assert participant.visits.get().frailty.criteria.get("fried_weakness") == weak


def test_a_de_identified_export_has_the_years_of_work_but_no_job(trial, tmp_path):
    work = {
        "demographics_work": "2",
        "demographics_occupation": "Lighthouse keeper",
        "demographics_other_jobs": "Mayor",
        "demographics_work_years": "41.5",
    }
    participant = trial.at_baseline()
    answers = drawn(DEMOGRAPHICS, Random(1), {}) | work
    trial.save(participant, "demographics", visit="baseline", answers=answers)
    stored = trial.record(participant, "demographics", "baseline").answers
    assert stored["demographics_occupation"] == "Lighthouse keeper"

    write_bundle(by=trial.coordinator, folder=tmp_path / "out", selection=Selection())

    assert ",41.5," in (tmp_path / "out/demographics.csv").read_text(encoding="utf-8")
    for file in (tmp_path / "out").iterdir():
        assert b"Lighthouse" not in file.read_bytes()
        assert b"Mayor" not in file.read_bytes()
