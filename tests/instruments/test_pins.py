"""A version's items, codes and results never change. Version 1 was pinned from the first release's code."""

import json
from dataclasses import replace

import pytest

from instruments.hads import BANDS, HADS, ITEMS
from instruments.kit import Earlier, Score, Section, banded, equals, options, total
from instruments.kit.wording import phrases, reworded
from tests.instruments import pins

VERSIONS = pins.every_version()
FIRST_HADS = HADS.at_version(1)


@pytest.mark.parametrize("instrument", VERSIONS, ids=lambda one: f"{one.key}.{one.version}")
def test_a_version_is_as_it_was_pinned(instrument):
    path = pins.path_of(instrument)
    assert path.exists(), "Pin the new version: python -m tests.instruments.pins"
    changed = pins.changes(json.loads(path.read_text()), instrument)
    assert not changed, (
        f"Version {instrument.version} of {instrument.key} has changed, and stored forms rely on it. "
        "Make the change in a new version: see docs/versions.md."
    )


def test_no_pinned_version_has_been_dropped():
    assert set(pins.FOLDER.iterdir()) - set(map(pins.path_of, VERSIONS)) == set()


def with_items(*items):
    return replace(FIRST_HADS, sections=[Section("The past week", items)])


def with_score(score):
    scores = {one.name: one for one in (*FIRST_HADS.scores, score)}
    return replace(FIRST_HADS, scores=list(scores.values()))


@pytest.mark.parametrize(
    ("changed", "noticed"),
    [
        (with_items(*ITEMS[:-1]), "item hads_14"),
        (with_items(*ITEMS[:-1], replace(ITEMS[-1], options=options(1, *"abcd"))), "item hads_14"),
        (with_items(*ITEMS[:-1], replace(ITEMS[-1], when=equals("hads_1", 0))), "what is skipped"),
        (with_score(Score("hads_total", "Total", rule=total(ITEMS))), "score hads_total"),
        (
            with_score(Score("hads_anxiety", "", rule=total(ITEMS[::2], reverse={1}))),
            "results of hads_anxiety",
        ),
        (
            with_score(
                banded("hads_anxiety_band", "", of="hads_anxiety", bands=[*BANDS[:3], (16, "severe", "")])
            ),
            "results of hads_anxiety_band",
        ),
    ],
)
def test_a_change_of_items_codes_or_results_is_noticed(changed, noticed):
    assert noticed in pins.changes(json.loads(pins.path_of(FIRST_HADS).read_text()), changed)


def test_words_and_order_need_no_version():
    shuffled = with_items(*reversed(ITEMS))
    changed = reworded(shuffled, dict.fromkeys(phrases(shuffled), "Other words"))
    assert pins.changes(json.loads(pins.path_of(FIRST_HADS).read_text()), changed) == []


def test_the_command_adds_a_pin_and_never_rewrites_one(tmp_path):
    (tmp_path / "hads.1.json").write_text("as it was")
    second = replace(FIRST_HADS, version=2, earlier=[Earlier(1, "")])
    assert pins.add_missing(second.versions, tmp_path) == [tmp_path / "hads.2.json"]
    assert (tmp_path / "hads.1.json").read_text() == "as it was"
