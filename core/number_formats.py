"""What a workbook's cell shows under a format that pads or decorates it: `007` for 7, or `ITA-006` for 6."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_PADDING = {"0": "0", "#": "", "?": ""}  # what each place for a digit shows when there is none
_WHOLE_VALUE = ("general", "@")
_OTHER_KINDS = {*"ymdhse%", '"%"', "\\%"}  # dates, times, powers of ten and percentages
_FIRST_OF_MONTH = re.compile(r"(\d{4})-(\d\d)-01")
_LARGEST_POWER = 308  # of ten, in a cell
_LONGEST_CODE = 255  # as in Excel


class _Section(NamedTuple):
    """One of a format's parts between semicolons."""

    tokens: list[str]
    condition: re.Match[str] | None


def shown_number(value: str, code: str) -> str:
    """The number as its cell shows it, or as it is if the format would round, scale or hide it."""
    try:
        number = Decimal(value)
    except ArithmeticError:
        return _shown_date(value, code)
    if not number.is_finite() or abs(number.adjusted()) > _LARGEST_POWER:
        return value
    tokens, sign = _section_for(number, _sections(code))
    shown = _filled_in(tokens, format(abs(number), "f"))
    return sign + shown if shown else value


def _shown_date(value: str, code: str) -> str:
    """A spreadsheet stores a typed `2019-03` as 1 March, and hides the day that it made up."""
    date = _FIRST_OF_MONTH.fullmatch(value)
    letters = {token.lower() for token in _sections(code)[0].tokens}
    if not date or "y" not in letters or "d" in letters:
        return value
    year, month = date.groups()
    if "m" not in letters and month == "01":
        return year
    return f"{year}-{month}"


def shown_text(text: str, code: str) -> str:
    tokens = next((section.tokens for section in _sections(code) if "@" in section.tokens), ["@"])
    return "".join(text if token == "@" else _literal(token) for token in tokens).strip()


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    if len(code) <= _LONGEST_CODE and code.count("@") <= 1:
        for token in _TOKEN.findall(code):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
    return [_Section(part, next(filter(None, map(_CONDITION.fullmatch, part)), None)) for part in parts]


def _section_for(number: Decimal, sections: list[_Section]) -> tuple[list[str], str]:
    """The tokens that show this number, and the sign to put before them."""
    sign = "-" if number < 0 else ""
    sections = [section for section in sections if "@" not in section.tokens] or sections
    if any(section.condition for section in sections):
        for tokens, condition in sections:
            if not condition or _COMPARISONS[condition[1]](number, Decimal(condition[2])):
                return tokens, sign
        return [], sign
    if number < 0 and len(sections) > 1:
        # A section for negative numbers writes its own sign, unless only a colour tells them apart.
        has_own_sign = any(_literal(token) in ("-", "(") for token in sections[1].tokens)
        return sections[1].tokens, "" if has_own_sign else sign
    if number == 0 and len(sections) > 2:
        return sections[2].tokens, sign
    return sections[0].tokens, sign


def _literal(token: str) -> str:
    if token.startswith('"'):
        return token[1:-1]
    if token.startswith("\\"):
        return token[1:]
    if token.startswith("[$"):  # a currency's sign, then its language
        return token[2:-1].partition("-")[0]
    if token.startswith(("[", "_", "*")):  # a colour, a condition, or space to line cells up
        return ""
    return token


def _filled_in(tokens: list[str], digits: str) -> str:
    """Empty if these tokens cannot show every digit."""
    is_fraction = "/" in tokens and "?" in tokens
    if is_fraction or _OTHER_KINDS.intersection(token.lower() for token in tokens):
        return ""
    if any(token.lower() in _WHOLE_VALUE for token in tokens):
        parts = [digits if token.lower() in _WHOLE_VALUE else _literal(token) for token in tokens]
        return "".join(parts).strip()
    places = [index for index, token in enumerate(tokens) if token in _PADDING]
    if not places or tokens[places[-1] + 1 : places[-1] + 2] == [","]:  # a last comma divides by 1,000
        return ""
    point = tokens.index(".") if "." in tokens else len(tokens)
    whole, _point, decimals = digits.partition(".")
    whole_places = sum(place < point for place in places)
    if len(decimals) > len(places) - whole_places or not whole_places:
        return ""
    shown = _whole_part(tokens[:point], whole.lstrip("0")) + _decimal_part(tokens[point:], decimals)
    return shown.strip() if any(map(str.isdigit, shown)) else ""


def _whole_part(tokens: list[str], digits: str) -> str:
    """Digits fill their places from the right, and the first place takes all that are left."""
    places = [index for index, token in enumerate(tokens) if token in _PADDING]
    is_grouped = "," in tokens[places[0] : places[-1]]
    backwards, written = [], 0
    for index in reversed(range(len(tokens))):
        token = tokens[index]
        if token in _PADDING:
            taken = digits if index == places[0] else digits[-1:]
            digits = digits.removesuffix(taken)
            for digit in reversed(taken or _PADDING[token]):
                if is_grouped and written and written % 3 == 0:
                    backwards.append(",")
                backwards.append(digit)
                written += 1
        elif token != "," or not is_grouped:
            backwards.append(_literal(token))
    return "".join(reversed(backwards))


def _decimal_part(tokens: list[str], digits: str) -> str:
    parts = []
    for token in tokens:
        if token in _PADDING:
            parts.append(digits[:1] or _PADDING[token])
            digits = digits[1:]
        else:
            parts.append(_literal(token))
    return "".join(parts)
