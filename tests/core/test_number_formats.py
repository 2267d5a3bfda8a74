import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.number_formats import shown_number, shown_text
from tests.core.test_tables import edited, grid, workbook


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        ("7", "000", "007"),
        ("1234", "000", "1234"),
        ("0", "000", "000"),
        ("-7", "000", "-007"),
        ("6", '"ITA-"000', "ITA-006"),
        ("6", r"\I\T\A\-000", "ITA-006"),
        ("6", '"P"General', "P6"),
        ("6", '"P"@', "P6"),
        ("102", "00-000", "00-102"),
        ("1027", r"00\.00", "10.27"),
        ("27001", '00"/"000"; A"', "27/001; A"),
        ("7", "[Blue][$-409]000_);[Red](000)", "007"),
        ("-7", "000;[Red]000", "-007"),
        ("5551234", "[<=9999999]###-####;(###) ###-####", "555-1234"),
        ("2125551234", "[<=9999999]###-####;(###) ###-####", "(212) 555-1234"),
        ("1.1", "00.00", "01.10"),
        ("1234567", "#,##0", "1,234,567"),
        ("1.23456789012345e+15", "0", "1234567890123450"),
        ("2019-03-01", "mmm-yy", "2019-03"),
        ("2019-01-01", "[$-409]yyyy;@", "2019"),
    ],
)
def test_a_number_is_read_as_its_format_shows_it(value, code, shown):
    assert shown_number(value, code) == shown


@pytest.mark.parametrize(
    ("value", "code"),
    [
        ("64.25", "0.0"),
        ("7.5", "000"),
        ("123456789012", "0.00E+00"),
        ("12000", '0,"k"'),
        ("1.5", "# ?/?"),
        ("7", ";;;"),
        ("0", '0;-0;"-"'),
        ("2019-03-14", "mmm-yy"),
        ("2019-03-01", "dd/mm/yyyy"),
    ],
)
def test_a_format_that_would_lose_something_is_not_applied(value, code):
    assert shown_number(value, code) == value


@given(st.integers(0, 10**12), st.text('0#?,.-/;"\\[]_*@ P', max_size=10))
def test_no_format_loses_a_digit(number, code):
    digits = iter(re.sub(r"\D", "", shown_number(str(number), code)))
    assert all(digit in digits for digit in str(number))


def test_a_text_takes_only_a_format_for_text():
    assert [shown_text("7", code) for code in ("000", '"P-"@', '0;0;0;@"x"')] == ["7", "P-7", "7x"]


def formatted(book, sheet):
    padded = book.add_format({"num_format": "000"})
    sheet.write_row("B3", [7, 64, "8", True], padded)
    sheet.write_formula("B4", "=4+5", padded, 9)
    sheet.write("C4", 64.25, book.add_format({"num_format": '0.0" kg"'}))


BOOK = workbook([["Notes"]], [[], [None, "id", "weight_kg", "text", "flag"]], edit=formatted)


@pytest.mark.parametrize("content", [BOOK, edited(BOOK, b'r="B3" s="2"', b's="2" t="n" r="B3"')])
def test_ids_keep_their_zeros_and_answers_their_values(content):
    assert grid(content)[1:] == [["007", "64", "8", "TRUE"], ["009", "64.25", "", ""]]
