from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.dates import order_of, read_date
from instruments.kit.values import BadValue
from tests.checks import refused

WAYS = [
    "%Y-%m-%d",
    "%Y-%m-%d 00:00:00",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d %B %Y",
    "%B %d, %Y",
]


@given(st.dates(date(1900, 1, 1), date(2099, 1, 1)))
def test_every_way_of_writing_a_date_gives_it_back(day):
    assert {read_date(day.strftime(way), "dmy") for way in WAYS} == {day}
    assert read_date(f"{day.month}/{day.day}/{day.year}", "mdy") == day
    assert read_date(f"{day.day}.{day.month}.{day.year}", "mdy") == day


def test_another_scripts_digits_are_read():
    assert read_date("٢٠٢٧-01-02", "dmy") == date(2027, 1, 2)


@pytest.mark.parametrize("cell", ["31/02/2027", "31/01/27", "46418", "3 Xyz 2027", "2027"])
def test_anything_else_is_named(cell):
    with pytest.raises(BadValue, match="is not a date"):
        read_date(cell, "dmy")


def test_a_column_settles_its_order_or_asks():
    assert order_of("date", ["01/02/2027", "13/02/2027"]) == "dmy"
    assert order_of("date", ["01/02/2027", "02/13/2027"]) == "mdy"
    assert order_of("date", ["02/02/2027", "1.2.2027", ""]) == "dmy"
    with refused("01/02/2027 could be day first or month first", field="dates"):
        order_of("date", ["01/02/2027", "2027-03-20"])
    with refused("has both"):
        order_of("date", ["13/02/2027", "02/13/2027"])
