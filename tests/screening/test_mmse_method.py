"""Choosing the MMSE method, and what is shown and said of its result."""

import io
from decimal import Decimal

import pytest

from assessments.casefile import Casefile
from assessments.results import trends
from core.charts import LineChart, Point
from exchange.scoring import screen_file
from instruments.mmse import MMSE
from interventions import risk
from study.models import SettingsVersion
from study.settings import Settings
from study.views.accounts import setup_path
from tests.checks import set_settings
from tests.processes import SET_UP
from tests.screening.test_eligibility import assess, verdict


@pytest.mark.parametrize(("chosen", "method"), [({"mmse_method": "education"}, "education"), ({}, "mungas")])
def test_a_new_study_chooses_its_method_with_education_first(db, client, chosen, method):
    offered = client.get(setup_path()).context["form"]["mmse_method"]
    assert [radio.data["value"] for radio in offered] == ["education", "mungas", "raw"]
    assert offered.value() == "education"
    client.post(setup_path(), SET_UP | chosen)
    assert SettingsVersion.current().values.mmse_method == method


def mmse_warnings(method):
    rows = [
        "age,education_years,mmse_total",
        "84,3,18",  # corrected to 24.073; education asks for 21
        "70,12,28",
        "70,12,23",  # no correction; education asks for 23
        "60,22,30",  # corrected to 23.98
        "60,22,31",  # impossible
        "70,,23",
    ]
    warnings = []
    file = io.BytesIO("\n".join(rows).encode())
    screen_file(file, io.StringIO(), Settings(mmse_method=method), warn=warnings.append)
    return [warning for warning in warnings if "MMSE" in warning]


def test_screen_names_the_rows_that_education_would_decide_otherwise():
    assert mmse_warnings("mungas") == [
        "The MMSE fails in these rows, but would pass with --mmse-method education: 4, 5.",
        "The MMSE passes in these rows, but would fail with --mmse-method education: 2.",
    ]
    assert mmse_warnings("raw") == [
        "The MMSE fails in these rows, but would pass with --mmse-method education: 4."
    ]
    assert mmse_warnings("education") == []


def test_many_rows_are_counted_and_all_named_on_short_lines():
    warnings = []
    file = io.BytesIO(b"age,education_years,mmse_total\n" + b"70,12,23\n" * 60)
    screen_file(file, io.StringIO(), Settings(), warn=warnings.append)
    sentence, *lines = warnings[-1].splitlines()
    assert sentence.endswith("would pass with --mmse-method education: 60 in all")
    assert max(map(len, lines)) < 80
    assert [int(row) for row in "".join(lines).rstrip(".").split(",")] == list(range(2, 62))


@pytest.mark.parametrize(
    ("age", "education", "raw", "cutoff", "shown"),
    [
        (84, 3, 18, 24, "24.1 (raw 18)"),
        (60, 22, 30, 24, "23.98 (raw 30)"),
        (60, 22, 30, 23, "24 (raw 30)"),
        (74, 12, 23, 24, "23.5 (raw 23)"),
    ],
)
def test_the_verdict_has_one_decimal_unless_that_hides_why_it_fails(age, education, raw, cutoff, shown):
    assessed = assess(age=age, education_years=education, mmse_total=raw, cutoff=cutoff)
    assert verdict(assessed, "mmse").value == shown


@pytest.mark.parametrize(("value", "shown"), [("28.524", "28.5"), ("26.69", "26.7"), ("23.98", "23.98")])
def test_so_do_the_form_and_the_chart(value, shown):
    assert MMSE.scores[1].show(Decimal(value)) == shown
    assert f">{shown}<" in LineChart("MMSE", [Point("Screen", Decimal(value), 24)]).svg()


def test_the_charts_line_is_the_cut_off_of_the_method(trial):
    set_settings(trial, mmse_method="education")
    participant = trial.in_screening()
    trial.save(participant, "checklist", {"education_years": "8"})
    trial.save(participant, "mmse")
    assert trends.by_measure(Casefile.of(participant))["mmse"].points[0][1:] == (28, 21)


@pytest.mark.parametrize(
    ("raw", "adjusted", "hvlt", "flagged", "shown"),
    [
        (30, "23.98", 25, False, "24"),
        (30, "23.98", 24, True, "24"),
        (30, "28.524", 25, False, "28.5"),
        (29, "26.96", 25, True, "26.96"),
    ],
)
def test_a_perfect_raw_score_never_flags_cognitive_risk(raw, adjusted, hvlt, flagged, shown):
    found = risk.readings({"mmse_total": raw, "mmse_adjusted": adjusted, "hvlt_total": hvlt}, {})
    [cognitive] = [one for one in risk.profile(found) if one.domain == risk.Domain.COGNITIVE]
    assert (cognitive.flagged, cognitive.readings[0].shown) == (flagged, shown)
