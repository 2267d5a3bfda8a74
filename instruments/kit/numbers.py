"""Reading and writing numbers as exact decimals."""

import re
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal

from instruments.kit.digits import plain_digits
from instruments.kit.text import _, gettext_noop, quoted
from instruments.kit.values import BadValue

_PLAIN = re.compile(r"[+-]?(\d{1,9}([.,]\d{0,17})?|[.,]\d{1,17})", re.ASCII)
_SCIENTIFIC = re.compile(r"[+-]?\d([.,]\d{1,20})?[eE][+-]?0{0,2}\d", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"([1-9]\d{0,2})([., '’\xa0\u202f])(\d{3})(?:(?!\2)[.,](\d{1,17}))?", re.ASCII)

# The browser shows these too.
AMBIGUOUS = gettext_noop("%(value)s could be %(whole)s or a decimal. Write it without a thousands separator.")
NOT_A_NUMBER = gettext_noop("%(value)s is not a number.")


def read_number(text: str, *, highest: Decimal | int = 999) -> Decimal:
    """Read `1.5` or `1,5`. Where `1,386` could also be 1386 (given `highest`), refuse to guess."""
    typed = text.strip()
    text = plain_digits(typed).strip()
    # Digits are compared, not values: 25,000 where 19278 is the most is too high rather than 25.
    if _MAYBE_THOUSANDS.fullmatch(text) and len(whole := text[:-4] + text[-3:]) <= len(str(int(highest))):
        raise BadValue(_(AMBIGUOUS) % {"value": quoted(text), "whole": whole})
    if _PLAIN.fullmatch(text) or _SCIENTIFIC.fullmatch(text):
        return Decimal(text.replace(",", ".")) + 0  # adding zero turns -0 into 0
    if grouped := _GROUPED.fullmatch(text):
        return Decimal(f"{grouped[1]}{grouped[3]}.{grouped[4] or ''}")
    raise BadValue(_(NOT_A_NUMBER) % {"value": quoted(typed)})


def round_half_up(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


def write_number(value: Decimal | int, places: int = 3) -> str:
    """With a dot, at most `places` decimals and no trailing zeros."""
    if isinstance(value, int):
        return str(value)
    return format(round_half_up(value, places).normalize(), "f")


def write_against(value: Decimal | int, places: int, *, limit: Decimal | int | None) -> str:
    """As `write_number`, but a value under the limit still reads as under it: 23.96 against 24 is not 24."""
    if limit is not None and value < limit <= round_half_up(Decimal(value), places):
        return write_number(Decimal(value).quantize(Decimal("0.001"), ROUND_FLOOR))
    return write_number(value, places)
