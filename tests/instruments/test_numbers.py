from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instruments.kit.numbers import read_number, write_number
from instruments.kit.values import BadValue


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5", "1.5"),
        (" 1,5\xa0", "1.5"),
        (",5", "0.5"),
        ("3.", "3"),
        ("+007", "7"),
        ("−2", "-2"),
        ("4,125", "4.125"),
        ("4.1000000000000005", "4.1000000000000005"),
        ("1,386.5", "1386.5"),
        ("1.386,5", "1386.5"),
        ("1,65E+01", "16.5"),
        ("1e+02", "100"),
        ("5e-1", "0.5"),
        ("1 386", "1386"),
        ("1’386", "1386"),
    ],
)
def test_numbers_are_read_as_people_write_them(text, value):
    assert read_number(text) == Decimal(value)


@pytest.mark.parametrize(
    "text", ["", "-", ",", "1,5,2", "1.386.5", "1 5", "5 kg", "1:30", "NaN", "inf", "1e999", "1_0", "9" * 50]
)
def test_anything_else_is_not_a_number(text):
    with pytest.raises(BadValue, match="is not a number"):
        read_number(text)


@pytest.mark.parametrize(
    ("text", "highest"), [("1,386", 19278), ("1.386", 19278), ("25,000", 19278), ("1,500", 1440)]
)
def test_what_could_be_thousands_is_never_guessed(text, highest):
    with pytest.raises(BadValue, match="thousands separator"):
        read_number(text, highest=highest)


@pytest.mark.parametrize("text", ["742.500", "0.125", "1386.000"])
def test_three_decimals_that_could_not_be_thousands_are_read(text):
    assert read_number(text, highest=19278) == Decimal(text)


@pytest.mark.parametrize(
    ("value", "text"),
    [("100.0", "100"), ("2.50", "2.5"), ("0.0005", "0.001"), ("-0.0004", "0"), ("1E+3", "1000")],
)
def test_numbers_are_written_plainly_to_three_decimals(value, text):
    assert write_number(Decimal(value)) == text


@given(st.decimals(-999, 999, places=3), st.sampled_from(".,"))
def test_a_written_number_reads_back_with_either_decimal_mark(value, mark):
    assert read_number(write_number(value).replace(".", mark)) == value


@given(st.text("0123456789.,-+ 'x²٣", max_size=30) | st.text("0123456789.,", max_size=6))
def test_any_text_is_refused_or_keeps_its_digits(text):
    try:
        value = read_number(text)
    except BadValue as bad:
        assert "“" in str(bad)
    else:
        assert "".join(map(str, value.as_tuple().digits)).lstrip("0") == "".join(
            filter(str.isdigit, text.replace("٣", "3"))
        ).lstrip("0")
