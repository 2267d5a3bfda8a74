"""What only the update does. The questions that it shares are tested with the baseline form."""

import pytest

from instruments.demographics import DEMOGRAPHICS
from instruments.demographics_update import DEMOGRAPHICS_UPDATE as UPDATE
from tests.instruments.scoring import enter


def having(*medical, mental=()):
    answers = {}
    for key, names in (("dx", medical), ("psy", mental)):
        answers[f"demo_update_{key}_any"] = int(bool(names))
        answers |= {f"demo_update_{key}_{n}_name": name for n, name in enumerate(names, 1)}
    return answers


def events(answers, previous):
    found = UPDATE.prompted(enter("demographics_update", answers).answers, {"previous": previous})
    assert all(prompt.adverse_event for prompt in found)
    return ["fall" if "fallen" in prompt.text else "diagnosis" for prompt in found]


@pytest.mark.parametrize(("fallen", "expected"), [(1, ["fall"]), (0, []), (None, [])])
def test_a_fall_prompts_an_adverse_event(fallen, expected):
    assert events({"demo_update_fallen": fallen}, None) == expected


@pytest.mark.parametrize(
    ("now", "before"),
    [
        (having("Gout", "Asthma"), having("Gout")),
        (having("Asthma"), having("Gout")),
        (having("Gout", mental=["Anxiety"]), having("Gout")),
        (having("Gout"), having()),
        (having("Gout"), None),
        (having("Type 2 diabetes"), having("Type 1 diabetes")),
        ({"demo_update_psy_any": 1}, having("Gout")),
    ],
)
def test_a_diagnosis_that_the_last_visit_lacked_prompts_an_adverse_event(now, before):
    assert events(now, before) == ["diagnosis"]


@pytest.mark.parametrize(
    ("now", "before"),
    [
        (having("Gout", "Asthma"), having("Asthma", "Gout")),
        (having(" HAY  fever"), having("Hayfever")),
        (having("Gout"), having("Asthma", "Gout")),
        (having(mental=["Insomnia"]), having("Insomnia")),
        (having(), having("Gout")),
        (having(), None),
        ({"demo_update_dx_any": 1}, having("Gout")),
        (having() | {"demo_update_med_any": 1, "demo_update_med_1_name": "Example"}, having()),
    ],
)
def test_other_changes_to_the_lists_prompt_nothing(now, before):
    assert events(now, before) == []


def test_a_fall_and_a_diagnosis_are_two_prompts():
    assert events(having("Broken wrist") | {"demo_update_fallen": 1}, having()) == ["fall", "diagnosis"]


def test_only_the_lists_and_their_gates_start_from_the_last_visit():
    lists = {name for name, item in UPDATE.items.items() if item.row or name.endswith("_any")}
    assert set(UPDATE.starts_from) == lists
    for name, sources in UPDATE.starts_from.items():
        assert sources == (name, name.replace("demo_update_", "demographics_"))
        assert sources[1] in DEMOGRAPHICS.items


def test_it_leaves_out_what_cannot_change():
    asked = {name.replace("demo_update_", "demographics_") for name in UPDATE.items}
    once = {"demographics_hand", "demographics_school_years", "demographics_later_years"}
    work = {f"demographics_{name}" for name in ("work", "occupation", "other_jobs", "work_years")}
    assert set(DEMOGRAPHICS.items) ^ asked == once | work
