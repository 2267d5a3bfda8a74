"""Our labels keep the meaning of the source: what counts, need against use, the strength of each answer."""

import csv
from pathlib import Path

import pytest

import instruments
from instruments.kit import Number

CATALOGUE = instruments.catalogue()


def label(key, name):
    return str(CATALOGUE[key].items[name].label).lower()


def answers(key, name):
    return {option.code: option.label.lower() for option in CATALOGUE[key].items[name].options}


def directions(key, name):
    """Those of the item's own section."""
    sections = CATALOGUE[key].sections
    return next(one.directions for one in sections if name in [item.name for item in one.items]).lower()


def test_ipaq_counts_activity_from_every_part_of_life():
    for words in ("7 days", "10 minutes", "job", "home", "garden", "getting about", "sport", "recreation"):
        assert words in CATALOGUE["ipaq"].directions


@pytest.mark.parametrize("kind", ["vig", "mod", "walk"])
def test_each_ipaq_activity_includes_sport_and_recreation(kind):
    for word in ("work", "sport", "recreation"):
        assert word in directions("ipaq", f"ipaq_{kind}_days")


def test_ipaq_sitting_includes_lying_in_front_of_the_tv():
    assert "lying" in directions("ipaq", "ipaq_sit_hours")


def hads_points(*labels):
    """By item number, the points of the answer that has one of these labels."""
    return {
        number: points
        for number in range(1, 15)
        for points, text in answers("hads", f"hads_{number}").items()
        if text in labels
    }


def test_hads_has_never_wherever_appendix_20_rules_the_feeling_out():
    assert hads_points("never") == {1: 0, 3: 0, 4: 3, 6: 3, 7: 3, 8: 0, 9: 0, 11: 0, 13: 0}


def test_hads_frequencies_earn_the_points_of_appendix_20():
    assert hads_points("often") == {14: 0}
    assert hads_points("fairly often") == {9: 2, 13: 2}
    assert hads_points("very often") == {8: 2, 9: 3, 13: 3}
    assert hads_points("at times") == {6: 1, 8: 1, 14: 1}
    assert hads_points("seldom") == {6: 2, 7: 2, 13: 1, 14: 2}


@pytest.mark.parametrize("number", [20, 21, 22, 23, 25, 26, 27, 29, 30])
def test_hui_asks_what_is_needed_and_not_what_is_used(number):
    assert label("hui", f"hui_{number}").startswith(f"{number}. needs ")


@pytest.mark.parametrize("number", [1, 2, 4, 5, 6, 7, 9, 10, 16, 17, 18, 19, 28])
def test_hui_asks_what_can_be_done_and_not_what_is_done(number):
    assert label("hui", f"hui_{number}").startswith(f"{number}. can ")


@pytest.mark.parametrize(
    ("key", "name", "meant", "not_meant"),
    [
        ("cesd", "cesd_2", "unable", "trouble"),
        ("whoqol", "whoqol_23", "chances", "able"),
        ("whoqol", "whoqol_24", "chances", "able"),
        ("ucla", "ucla_4", "alone", "on your own"),
        ("promis_pf_cat", "pfa51", "edge", "bedside"),
        ("promis_pf_cat", "pfc47", "out of bed", "staying up"),
        ("promis_pf_cat", "pfc10", "several flights", "floor"),
        ("promis_pf_cat", "pfc32", "five flights", "floor"),
        ("promis_pf_cat", "pfc37", "single flight", "floor"),
        ("abc", "abc_14", "on or off", "using"),
        ("abc", "abc_15", "on or off", "using"),
    ],
)
def test_an_item_asks_what_its_source_asks(key, name, meant, not_meant):
    assert meant in label(key, name)
    assert not_meant not in label(key, name)


def test_mna_mobility_is_ability_and_not_habit():
    mobility = answers("mna", "mna_c")
    assert mobility[0].startswith("cannot leave a bed")
    assert "cannot leave home" in mobility[1]
    assert mobility[2].startswith("can go out")


@pytest.mark.parametrize(("number", "level"), [(2, 3), (3, 4), (4, 4), (5, 3), (8, 2)])
def test_iadl_asks_what_help_is_needed(number, level):
    assert "needs" in answers("iadl", f"iadl_{number}")[level]


@pytest.mark.parametrize("key", CATALOGUE)
def test_every_timed_test_says_when_to_start_the_watch(key):
    so_far = CATALOGUE[key].directions
    for section in CATALOGUE[key].sections:
        so_far += section.directions
        if any(isinstance(item, Number) and (item.stopwatch or item.countdown) for item in section.items):
            assert "start the watch" in so_far.lower(), section.title


@pytest.mark.parametrize(
    ("key", "name", "moment"),
    [
        ("sppb", "sppb_course_m", "when they start to walk"),
        ("sppb", "sppb_tandem_s", "as you let go"),
        ("sppb", "sppb_chair_s", "as you say “stand”"),
        ("sppb_expanded", "sppb_expanded_course_m", "when they lift a foot"),
        ("sppb_expanded", "sppb_expanded_leg1_s", "as you let go"),
        ("sppb_expanded", "sppb_expanded_five_s", "as you say “stand”"),
        ("tug", "tug_s", "on your “go”"),
    ],
)
def test_the_watch_starts_when_the_source_says(key, name, moment):
    assert f"start the watch {moment}" in directions(key, name)


def test_the_screening_walk_is_timed_from_the_first_movement():
    assert "Start the watch when they start to walk" in CATALOGUE["walk"].directions


def test_a_file_with_the_labels_of_an_earlier_release_gives_the_same_codes():
    with Path(__file__).with_name("former_labels.csv").open(encoding="utf-8") as file:
        former = list(csv.DictReader(file))
    read = [CATALOGUE[row["instrument"]].items[row["item"]].read(row["label"]) for row in former]
    assert read == [int(row["code"]) for row in former]
    assert len(former) > 50
