"""What must hold for every instrument. A new one is checked here without being named."""

import re
from collections import defaultdict
from decimal import Decimal
from random import Random
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import instruments
from instruments.kit import Choice, Number, Ticks, Varying
from instruments.kit.conditions import names_in
from instruments.kit.context import CONTEXT_ITEMS
from instruments.kit.entry import read_entry
from instruments.kit.items import Privacy
from instruments.kit.values import MISSING_REASONS, stored
from tests.drawing import drawn

CATALOGUE = instruments.catalogue()
KNOWN_CONTEXT = {*CONTEXT_ITEMS, "follow_up", "last_height_cm", "mmse_method", "previous", "replaces_sppb"}
CONTEXT = {"sex": "female", "age": 74, "education_years": 9, "weight_kg": Decimal(64), "follow_up": 1}
every_instrument = pytest.mark.parametrize("instrument", CATALOGUE.values(), ids=CATALOGUE)


def declared_names(instrument):
    items = [item.name for section in instrument.sections for item in section.items]
    return items + [score.name for score in instrument.scores]


def test_the_screening_battery_is_registered():
    assert {"checklist", "body", "grip", "cesd", "walk", "ipaq", "mmse", "hvlt", "hads"} <= set(CATALOGUE)


def test_a_name_means_one_thing_in_the_study():
    """Only forms of one item bank share names."""
    meanings = defaultdict(set)
    for one in CATALOGUE.values():
        assert len(set(declared_names(one))) == len(declared_names(one)), one.key
        for named in (*one.items.values(), *one.scores):
            codes = tuple(getattr(named, "options", ()))
            meanings[named.name].add((one.parameters or one.key, str(named.label), str(codes)))
    assert [name for name, found in meanings.items() if len(found) > 1] == []


@every_instrument
def test_names_are_short_and_lower_case_and_cannot_clash_with_a_derived_column(instrument):
    for name in declared_names(instrument):
        assert re.fullmatch(r"[a-z][a-z0-9_]{0,25}", name)
        assert "__" not in name
        assert not name.endswith("_miss")


@every_instrument
def test_it_names_its_source_and_each_item_has_a_label_and_a_privacy_class(instrument):
    assert all((instrument.title, instrument.citation, instrument.rights))
    for item in instrument.items.values():
        assert str(item.label)
        assert item.privacy in get_args(Privacy), item.name


@every_instrument
def test_skips_and_labels_refer_only_to_earlier_items_or_known_context(instrument):
    seen = KNOWN_CONTEXT - set(instrument.items)
    for item in instrument.items.values():
        assert set(names_in(item.when) if item.when else ()) <= seen, item.name
        assert not isinstance(item.label, Varying) or item.label.by in seen
        assert set(item.unless) <= set(instrument.items)
        seen.add(item.name)
    assert instrument.reads <= KNOWN_CONTEXT | ({"parameters"} if instrument.parameters else set())


@every_instrument
def test_each_option_is_read_from_its_code_and_from_its_label(instrument):
    for item in instrument.items.values():
        for option in getattr(item, "options", ()):
            assert Choice.read(item, str(option.code)) == option.code
            assert Choice.read(item, str(option.label).upper()) == option.code, item.name


def possible_answers(item):
    if isinstance(item, Choice):
        codes = st.sampled_from([option.code for option in item.options])
        return st.lists(codes, unique=True) if isinstance(item, Ticks) else codes
    if isinstance(item, Number):
        return st.integers(*item.range) if item.whole else st.decimals(*item.range, places=2)
    if item.kind == "date":
        return st.sampled_from(["1987", "2019-03", "2020-02-29"])
    return st.just("Some text")


def full_forms(instrument):
    if instrument.adaptive:
        return st.integers().map(lambda seed: drawn(instrument, Random(seed), CONTEXT))
    return st.fixed_dictionaries({name: possible_answers(item) for name, item in instrument.items.items()})


@every_instrument
@settings(max_examples=25)
@given(data=st.data())
def test_scores_stay_in_range_and_survive_storage(instrument, data):
    answers = read_entry(instrument, data.draw(full_forms(instrument)), {}, CONTEXT).answers
    scores = instrument.score(answers, {}, CONTEXT)

    assert instrument.load_answers(stored(answers)) == answers
    assert instrument.load_scores(stored(scores)) == scores
    for score in instrument.scores:
        if (value := scores.get(score.name)) is not None:
            assert not isinstance(value, float | bool)
            assert not score.range or score.range[0] <= value <= score.range[1]
            assert score.show(value)


@every_instrument
@pytest.mark.parametrize("reason", [None, *MISSING_REASONS])
def test_a_form_with_no_answers_has_no_scores(instrument, reason):
    missing = {name: reason for name, item in instrument.items.items() if reason and item.can_be_missing}
    entry = read_entry(instrument, {}, missing, CONTEXT)
    assert entry.errors == {}
    assert instrument.score(entry.answers, entry.missing, CONTEXT) == {}
