"""Whatever is typed as a date, a time or a number, it is read or refused in words."""

from functools import partial

import pytest

from core import dates
from core.errors import Refused
from instruments.kit import dates as typed
from instruments.kit.numbers import read_number
from instruments.kit.values import BadValue
from tests.fuzz.mutation import changed, fuzz

DATES = ["2027-01-31", "31/01/2027", "1.2.2027", "31 Jan 2027", "March 3, 2019 4:05 pm", "2019-03", "2019"]
DATES += ["2020-02-29 23:59", "2027-01-31T10:00:00.5", "20270131", "2019年3月4日", "0930", "9:30 pm", "9.30"]
READERS = {
    "day first": partial(dates.read_date, order="dmy"),
    "month first": partial(dates.read_date, order="mdy"),
    "order": lambda cell: dates.order_of("date", [cell, "13/01/2027"]),
    "partial": typed.read_partial_date,
    "whole": typed.read_whole_date,
    "past": typed.read_past_date,
    "time": typed.read_time,
    "moment": typed.read_moment,
}


@pytest.mark.parametrize("reader", READERS)
def test_dates_and_times(reader):
    def make(random):
        return changed(random.choice(DATES), random, ["sept", "MAY", "am", "T", "Z", "24", "0001"])

    fuzz(make, READERS[reader], cases=500, refusal=(BadValue, Refused))


def test_numbers():
    def make(random):
        return changed(random.choice(["64", "-1,5", "1.386", "1 000.25", "2e3"]), random)

    def check(text):
        assert read_number(text).is_finite()

    fuzz(make, check, cases=500, refusal=BadValue)
