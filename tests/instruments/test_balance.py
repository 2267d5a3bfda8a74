from decimal import Decimal
from itertools import product
from math import exp

import pytest

from instruments.balance import BALANCE
from instruments.kit.irt import COLUMNS
from instruments.kit.parameters import Parameters
from instruments.kit.values import BadValue
from tests.instruments.scoring import enter, score

ITEMS = [[f"balance_{pose}", "1.5", "-2", "-1", "0.5", str(pose)] for pose in range(1, 6)]


def poses(*paths):
    """None for a pose that is failed twice."""
    answers = {}
    for pose, path in enumerate(paths, 1):
        answers[f"balance_{pose}_1_held"] = int(path is not None)
        answers |= {f"balance_{pose}_2_held": 0, f"balance_{pose}_path": path}
    return answers


def parameters(rows):
    return Parameters.read(
        BALANCE.parameters, [(n, dict(zip(COLUMNS, row, strict=True))) for n, row in enumerate(rows, 2)]
    )


@pytest.mark.parametrize(
    ("paths", "categories"),
    [
        ("0.005 0.015 0.025 0.045 0", "5 · 4 · 3 · 2 · 5"),
        ("0.005001 0.015001 0.025001 0.045001 1", "4 · 3 · 2 · 1 · 1"),
    ],
)
def test_the_manuals_limits(paths, categories):
    assert score("balance", poses(*paths.split()))["balance_categories"] == categories


@pytest.mark.parametrize("held", list(product([True, False], repeat=3)))
def test_the_manuals_stopping_rules(held):
    given = {(True, True): "12345", (False, True): "1235", (True, False): "1235", (False, False): "123"}
    given = given[held[1:]] if held[0] else "1"
    paths = ["0.01" if one else None for one in (*held, True, True)]
    entry = enter("balance", poses(*paths))
    assert [pose for pose in "12345" if f"balance_{pose}_1_held" in entry.answers] == list(given)
    assert entry.gaps == []
    expected = ["4" if path and str(pose) in given else "1" for pose, path in enumerate(paths, 1)]
    assert score("balance", poses(*paths))["balance_categories"] == " · ".join(expected)


def test_a_second_trial_counts_and_ratios_are_of_paths():
    answers = poses("0.004", "0.01", "0.02", "0.03") | {"balance_2_1_held": 0, "balance_2_2_held": 1}
    scores = score("balance", answers)
    assert scores["balance_categories"] == "5 · 4 · 3 · 2 · ?"
    assert (scores["balance_ratio_2_1"], scores["balance_ratio_4_1"]) == (Decimal("2.5"), Decimal("7.5"))
    assert "balance_ratio_2_1" not in score("balance", poses("0", "0.01"))


def test_a_refusal_is_no_failure():
    answers = {"balance_1_1_held": 0}
    assert score("balance", answers, {"balance_1_2_held": "refused"}) == {}
    assert "balance_1_1_held" in enter("balance", {"balance_1_1_s": "49.9", "balance_1_1_held": 1}).errors


def test_theta_needs_parameters_and_is_the_posterior_mean():
    answers = poses("0.004", "0.01", "0.02", "0.03", None)
    assert "balance_theta" not in score("balance", answers)

    def weight(theta):
        chance = exp(-(theta**2) / 2)
        for row, category in zip(ITEMS, (5, 4, 3, 2, 1), strict=True):
            above = [1, *(1 / (1 + exp(-1.5 * (theta - float(b)))) for b in row[2:]), 0]
            chance *= above[category - 1] - above[category]
        return chance

    grid = [step / 100 for step in range(-600, 601)]
    scores = score("balance", answers, parameters=parameters(ITEMS), age=74, sex="male")
    expected = sum(theta * weight(theta) for theta in grid) / sum(map(weight, grid))
    assert float(scores["balance_theta"]) == pytest.approx(expected, abs=1e-4)
    assert scores["balance_parameters"].startswith("set-")
    assert scores["balance_quarter"] == 1 + sum(expected >= quartile for quartile in (-0.35, 0.02, 0.46))


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ([["balance_5", "1", "0", "-1", "1", "2"]], "Row 6, b2.*must rise"),
        ([["balance_6", "1", "-1", "0", "1", "2"]], "Row 6, item_id.*not an item"),
        ([], "no row for balance_5"),
    ],
)
def test_faulty_parameters_are_refused(last, cause):
    with pytest.raises(BadValue, match=cause):
        parameters(ITEMS[:4] + last)


@pytest.mark.parametrize(
    ("age", "sex", "language", "quarter", "norms"),
    [
        (70, "female", "english", 2, "US women of 70–85, English (n = 65): -0.57, -0.13, 0.39"),
        (85, "female", "spanish", 4, "US women of 70–85, Spanish (n = 8): -0.79, -0.68, -0.35"),
        (69, "male", "other", 1, "US men of 60–69, either language (n = 45): -0.03, 0.33, 0.93"),
        (86, "male", None, None, "No norms: they cover adults up to 85"),
    ],
)
def test_the_apps_theta_alone_completes_the_form_and_is_placed(age, sex, language, quarter, norms):
    answers = {"balance_app_theta": "-0.35", "balance_norm_language": language}
    assert enter("balance", answers).gaps == []
    scores = score("balance", answers, age=age, sex=sex)
    assert (scores.get("balance_toolbox_quarter"), scores["balance_norms"]) == (quarter, norms)


@pytest.mark.parametrize(("computed", "refused"), [(199, True), (200, False), (800, False), (801, True)])
def test_the_computed_score_has_the_manuals_range(computed, refused):
    entry = enter("balance", {"balance_app_theta": "0.3", "balance_app_computed": computed})
    assert ("balance_app_computed" in entry.errors) == refused
