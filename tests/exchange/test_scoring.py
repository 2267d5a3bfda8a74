import csv
import io

import pytest

import instruments
from core.tables import Unreadable
from exchange.columns import item_columns, tick_column
from exchange.scoring import SCREEN_RESULTS, score_file, screen_file
from instruments.kit import Ticks
from study.settings import Settings
from tests.answers import ELIGIBLE
from tests.instruments.scoring import enter, numbered


def value_cells(item, value):
    if isinstance(item, Ticks):
        return {tick_column(item, option.code): int(option.code in value) for option in item.options}
    return {item.name: value}


def as_file(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(name for row in rows for name in row))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def output(key, text):
    file, out = io.BytesIO(text.encode()), io.StringIO()
    if key == "screen":
        troubled = screen_file(file, out, Settings())
    else:
        troubled = score_file(instruments.catalogue()[key], file, out, Settings())
    assert troubled == sum(bool(row["problems"]) for row in csv.DictReader(io.StringIO(out.getvalue())))
    return out.getvalue()


def result(key, cells):
    [row] = csv.DictReader(io.StringIO(output(key, as_file([cells]))))
    return row


def cells_of(key):
    items = instruments.catalogue()[key].items
    answers = enter(key, ELIGIBLE[key]).answers
    return {
        column: cell
        for name, value in answers.items()
        for column, cell in value_cells(items[name], value).items()
    }


PERSON = {
    "age": 74,
    "sex": "F",
    **{column: cell for key in ELIGIBLE for column, cell in cells_of(key).items()},
}


def test_input_columns_pass_through_and_scores_and_problems_follow():
    assert output("walk", "ID;Walk 1 s;walk_2_s;Note\n007;6,5;NA;=1+1\n008;5;4.0;a, b\n") == (
        "ID,walk_1_s,walk_2_s,Note,walk_s,walk_speed,problems\n"
        "007,6.5,,'=1+1,6.5,0.615,\n"
        '008,5,4.0,"a, b",4,1,\n'
    )


def test_a_bad_value_blanks_its_row_alone_and_is_named_with_row_column_and_cause():
    assert output("cesd", "cesd_1,cesd_2\n3,4\n\n1,0\n").splitlines()[1:] == [
        '3,4,,,"Row 2, cesd_2: “4” is not one of: 0 (Less than 1 day), '
        '1 (1–2 days), 2 (3–4 days), 3 (5–7 days)."',
        "1,0,1,0,",
    ]


def test_every_bad_value_in_a_row_is_named():
    problems = result("body", {"height_cm": "1.75", "weight_kg": "heavy"})["problems"]
    assert "height_cm: “1.75” is not possible" in problems
    assert "weight_kg: “heavy” is not a number" in problems


def test_answers_that_cannot_all_be_true_are_a_problem():
    assert (
        "dbp_sitting: Diastolic" in result("checklist", {"sbp_sitting": 80, "dbp_sitting": 120})["problems"]
    )


def test_a_shifted_row_is_not_scored():
    row = output("grip", "grip_1_kg,grip_2_kg\n16,5,17\n").splitlines()[1]
    assert row.startswith("16,5,,") and "more cells than the header" in row


@pytest.mark.parametrize(
    "gap",
    [{}, {"hads_1": ""}, {"hads_1": "NA"}, {"hads_1": "."}, {"hads_1": "Refused"}, {"hads_1_miss": "unable"}],
)
def test_a_blank_or_absent_item_blanks_only_the_scores_that_need_it(gap):
    row = result("hads", {f"hads_{n}": 1 for n in range(2, 15)} | gap)
    assert (row["hads_anxiety"], row["hads_depression"], row["problems"]) == ("", "7", "")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"cesd_1": "", "cesd_1_miss": "forgot"}, "“forgot” is not one of: skipped, refused"),
        ({"cesd_1": 1, "cesd_1_miss": "refused"}, "not both"),
    ],
)
def test_a_wrong_missing_reason_is_a_problem(cells, cause):
    assert cause in result("cesd", cells)["problems"]


def test_dont_know_in_a_time_box_is_not_a_zero():
    row = result("ipaq", cells_of("ipaq") | {"ipaq_walk_hours": "Don't know"})
    assert (row["ipaq_met_minutes"], row["problems"]) == ("", "")


def test_an_unlikely_value_is_scored():
    row = result("body", {"height_cm": 200, "weight_kg": 190})
    assert (row["bmi"], row["problems"]) == ("47.5", "")


def test_scores_read_their_context_from_the_same_row():
    assert result("mmse", cells_of("mmse") | {"age": 74, "education_years": 14})["mmse_adjusted"] == "27.582"
    assert result("ipaq", cells_of("ipaq") | {"weight_kg": 64})["ipaq_kcal"] == "704"


def test_ticks_are_one_column_a_word_and_a_blank_box_is_not_unticked():
    assert result("hvlt", cells_of("hvlt"))["hvlt_total"] == "26"
    row = result("hvlt", cells_of("hvlt") | {"hvlt_trial_1___12": ""})
    assert (row["hvlt_total"], row["hvlt_delayed"]) == ("", "9")


def test_a_file_scored_again_and_again_keeps_its_column_names_apart():
    text = "grip_1_kg\n20\n"
    for _ in range(3):
        text = output("grip", text)
    header = text.splitlines()[0].split(",")
    assert len(header) == len(set(header)) == 7
    assert header[-2:] == ["grip_kg", "problems"]


def test_context_columns_alone_are_not_something_to_score():
    with pytest.raises(Unreadable, match="none of the columns to score, such as mmse_1"):
        output("mmse", "age,education_years\n70,12\n")


def test_column_names_are_unique_and_fit_stata():
    items = {
        name: (one, item) for one in instruments.catalogue().values() for name, item in one.items.items()
    }
    names = [column.name for pair in items.values() for column in item_columns(*pair)]
    assert len(names) == len(set(names))
    assert max(map(len, names)) <= 32


def test_screening_works_from_the_items():
    row = result("screen", PERSON)
    assert [row[name] for name in SCREEN_RESULTS] == [
        "eligible",
        "",
        "",
        "25",
        "28.524",
        "0",
        "1",
        "0",
        "0",
        "0",
        "1",
        "pre_frail",
    ]


@pytest.mark.parametrize(
    ("key", "stand_ins", "expected"),
    [
        ("mmse", {"mmse_total": 23}, {"failed": "mmse", "mmse_adjusted": "23.524"}),
        ("hvlt", {"hvlt_total": "24.0"}, {"failed": "hvlt"}),
        ("hads", {"hads_anxiety": 15, "hads_depression": 15}, {"failed": "hads_anxiety hads_depression"}),
        ("hads", {"hads_anxiety": 14}, {"eligibility": "pending", "unknown": "hads_depression"}),
        ("grip", {"grip_kg": "17,4"}, {"failed": "pre_frail", "frailty": "robust"}),
        ("grip", {"grip_kg": "unable"}, {"fried_weakness": "1", "eligibility": "eligible"}),
        ("grip", {"grip_1_kg": "Unable"}, {"fried_weakness": "1"}),
        ("grip", {"grip_1_kg": "unable", "grip_kg": "30"}, {"fried_weakness": "0"}),
        ("grip", {"grip_1_kg": "refused"}, {"fried_weakness": "", "eligibility": "pending"}),
        ("walk", {"walk_s": "5.25"}, {"fried_slowness": "1"}),
        ("walk", {"walk_s": "4", "walk_course_m": 3}, {"fried_slowness": "1"}),
        ("ipaq", {"ipaq_met_minutes": 0}, {"fried_low_activity": "1", "fried_count": "2"}),
        ("ipaq", {}, {"fried_low_activity": "", "eligibility": "eligible"}),
    ],
)
def test_a_score_may_stand_in_for_its_items(key, stand_ins, expected):
    row = result(
        "screen", {name: cell for name, cell in PERSON.items() if name not in cells_of(key)} | stand_ins
    )
    assert {name: row[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("name", "given", "agrees"),
    [
        ("mmse_total", "28", True),
        ("mmse_total", "27", False),
        ("grip_kg", "16", True),  # 16.5, rounded to even
        ("grip_kg", "17", True),
        ("grip_kg", "16.4", False),
        ("walk_s", "4.1000000000000005", True),
    ],
)
def test_a_score_beside_its_items_must_agree_with_them_but_for_rounding(name, given, agrees):
    row = result("screen", PERSON | {name: given})
    assert (row["eligibility"], "its items give" in row["problems"]) == (
        ("eligible", False) if agrees else ("", True)
    )


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("mmse_total", "31"),
        ("hvlt_total", "24.5"),
        ("ipaq_met_minutes", "25,000"),
        ("sex", "2"),
        ("age", "old"),
        ("stroke", "maybe"),
    ],
)
def test_a_bad_value_leaves_a_row_unscreened(name, cell):
    row = result("screen", {"age": 74, name: cell})
    assert row["problems"].startswith(f"Row 2, {name}: “{cell}”")
    assert {row[column] for column in SCREEN_RESULTS} == {""}


def test_labels_stand_for_their_codes():
    row = result("screen", PERSON | numbered("cesd", ["3-4 days", "less than 1 day"]) | {"stroke": "Y"})
    assert (row["fried_exhaustion"], row["failed"]) == ("1", "stroke")
