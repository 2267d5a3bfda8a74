"""Dates, times and digits as typed. tests/js/dates.test.js holds the browser to the same cases."""

import json
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instruments.kit import PartialDate, dates
from instruments.kit.numbers import read_number
from instruments.kit.values import BadValue

DATES = json.loads(Path(__file__).with_name("date_cases.json").read_text("utf-8"))
DIGITS = json.loads(Path(__file__).with_name("digit_cases.json").read_text("utf-8"))
READERS = {
    "partial": dates.read_partial_date,
    "date": dates.read_whole_date,
    "past": dates.read_past_date,
    "time": lambda typed: f"{dates.read_time(typed):%H:%M}",
    "moment": lambda typed: f"{dates.read_moment(typed):%Y-%m-%d %H:%M}",
}


@pytest.mark.parametrize("kind", READERS)
def test_a_date_is_read_or_refused_with_its_cause(kind):
    for case in DATES[kind]:
        try:
            reading = {"value": str(READERS[kind](case["typed"]))}
        except BadValue as bad:
            reading = {"error": str(bad)}
        assert {"typed": case["typed"], **reading} == case


@pytest.mark.parametrize(
    ("iso", "earliest", "latest", "words"),
    [
        ("2020", date(2020, 1, 1), date(2020, 12, 31), "2020"),
        ("2020-02", date(2020, 2, 1), date(2020, 2, 29), "February 2020"),
        ("2020-02-03", date(2020, 2, 3), date(2020, 2, 3), "3 February 2020"),
    ],
)
def test_a_partial_date_spans_the_days_that_it_could_be(iso, earliest, latest, words):
    known = PartialDate.fromisoformat(iso)
    assert (str(known), known.earliest, known.latest, known.words) == (iso, earliest, latest, words)
    assert known.exact == (earliest if earliest == latest else None)


@pytest.mark.parametrize("parts", [(2020, None, 3), (2020, 0), (2020, 11, 31), (0,)])
def test_an_impossible_partial_date_cannot_be_made(parts):
    with pytest.raises(ValueError):
        PartialDate(*parts)


@given(st.dates(min_value=date(1000, 1, 1)))
def test_what_is_shown_or_stored_reads_back_the_same(day):
    for known in (PartialDate.of(day), PartialDate(day.year, day.month), PartialDate(day.year)):
        assert dates.read_partial_date(known.words) == dates.read_partial_date(str(known)) == known


@given(st.lists(st.sampled_from([*"0139-./: T²٣年", "2019", "0000", "nov", "31", "pm"])).map("".join))
def test_nothing_typed_does_worse_than_be_refused(typed):
    for read in READERS.values():
        with suppress(BadValue):
            read(typed)


def test_this_year_and_this_month_are_not_in_the_future():
    today = date.today()  # noqa: DTZ011
    for typed in (f"{today:%Y}", f"{today:%Y-%m}", f"{today}"):
        assert str(dates.read_past_date(typed)) == typed
    with pytest.raises(BadValue, match="to today"):
        dates.read_past_date(f"{today + timedelta(3)}")


def test_numbers_are_read_in_any_script():
    for case in DIGITS["read"]:
        assert read_number(case["typed"], highest=5000) == Decimal(case["value"]), case


def test_what_only_looks_like_a_digit_becomes_no_number():
    for case in DIGITS["refused"]:
        with pytest.raises(
            BadValue, match={"not_a_number": "not a number", "ambiguous": "could be"}[case["error"]]
        ):
            read_number(case["typed"], highest=5000)
