"""The evaluator. `static/js/expressions.js` mirrors it, and seeded cases hold the two together.

A blank is None. Whole numbers stay `int` until they meet a decimal, since the two are stored differently.
"""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import lru_cache, partial
from operator import ge, gt, le, lt, mul, sub
from typing import Any

from instruments.kit.expressions.grammar import Condition, Tree
from instruments.kit.numbers import round_half_up
from instruments.kit.values import to_json

_Number = int | Decimal
_Values = Mapping[str, Any]

# With these limits a whole number is exact in JSON, and repeated squaring cannot exhaust the memory.
_TOO_LARGE = 10**15
_LOWEST_EXPONENT = -60
_NUMBER = re.compile(r"[+-]?(\d{1,20}(\.\d{0,90})?|\.\d{1,90})([eE][+-]?\d{1,2})?", re.ASCII)


def evaluate(tree: Tree, values: Mapping[str, Any]) -> Any:
    """What the tree gives. The reasons for blanks are in `values.missing`, if it has that."""
    operator = _OPERATORS.get(tree[0])
    if operator is None:
        raise ValueError(f"Unknown operator {tree[0]!r}")
    return operator(tree, values)


def holds(condition: Condition, values: Mapping[str, Any]) -> bool:
    """A comparison with a blank is false."""
    return bool(evaluate(condition, values))


@lru_cache(maxsize=1024)
def number_in(text: str) -> int | Decimal | None:
    """The number that this text is, if it is one within the limits."""
    if not _NUMBER.fullmatch(text):
        return None
    if text.lstrip("+-").isdigit():
        return _within_limits(int(text))
    return _within_limits(Decimal(text) + 0)  # adding zero rounds it to 28 digits


def _within_limits(number: _Number) -> _Number | None:
    if not -_TOO_LARGE < number < _TOO_LARGE:
        return None
    if isinstance(number, Decimal) and number.adjusted() < _LOWEST_EXPONENT:
        return Decimal(0)
    return number


def _as_number(value: Any) -> _Number | None:
    """Words and ticks are blank to arithmetic."""
    if isinstance(value, (int, Decimal)):
        return value
    if isinstance(value, (str, float)):
        return number_in(str(value))
    return None


def _number(tree: Tree, values: _Values) -> _Number | None:
    # Most operands are a whole answer or a constant. Taking those first speeds up the scoring of large files.
    if tree[0] == "value":
        value = values.get(tree[1])
    elif tree[0] == "number":
        return number_in(tree[1])
    else:
        value = evaluate(tree, values)
    if type(value) is int:
        return value
    return _as_number(value)


def _is_in(tree: Tree, values: _Values) -> bool:
    _operator, name, codes = tree
    given = values.get(name)
    if given is None:
        return False
    if not isinstance(given, list):
        given = [given]
    # A page holds every code as text, so 1 and "1" are the same code. "01" is another.
    return any(one in codes or str(to_json(one)) in map(str, codes) for one in given)


def _is_missing(tree: Tree, values: _Values) -> bool:
    _operator, name, reasons = tree
    return getattr(values, "missing", {}).get(name) in reasons


def _against_limit(is_so: Callable[[Any, Any], bool], tree: Tree, values: _Values) -> bool:
    _operator, name, limit = tree
    number = _as_number(values.get(name))
    return number is not None and is_so(number, number_in(str(limit)))


def _in_order(is_so: Callable[[Any, Any], bool], tree: Tree, values: _Values) -> bool:
    left = _number(tree[1], values)
    right = _number(tree[2], values)
    return left is not None and right is not None and is_so(left, right)


def _are_equal(tree: Tree, values: _Values) -> bool:
    left = evaluate(tree[1], values)
    right = evaluate(tree[2], values)
    number = _as_number(left)
    if number is not None:
        return number == _as_number(right)
    return isinstance(left, str) and left == right


def _ticks(tree: Tree, values: _Values) -> int | None:
    ticked = values.get(tree[1])
    if not isinstance(ticked, list):
        return None
    return len(ticked)


def _aggregate(combine: Callable[[list[_Number]], _Number], tree: Tree, values: _Values) -> _Number | None:
    given = [number for part in tree[2:] if (number := _number(part, values)) is not None]
    if len(given) < tree[1]:
        return None
    return _within_limits(combine(given))


def _mean(numbers: list[_Number]) -> Decimal:
    return Decimal(sum(numbers)) / len(numbers)


def _divide(dividend: _Number, divisor: _Number) -> Decimal | None:
    if divisor == 0:
        return None
    return Decimal(dividend) / divisor


def _arithmetic(combine: Callable[[Any, Any], Any], tree: Tree, values: _Values) -> _Number | None:
    left = _number(tree[1], values)
    right = _number(tree[2], values)
    if left is None or right is None:
        return None
    result = combine(left, right)
    if result is None:
        return None
    return _within_limits(result)


def _decimal(tree: Tree, values: _Values) -> Decimal | None:
    number = _number(tree[1], values)
    if number is None:
        return None
    return Decimal(number)


def _round(tree: Tree, values: _Values) -> _Number | None:
    number = _decimal(tree, values)
    if number is None:
        return None
    return _within_limits(round_half_up(number, tree[2]))


def _band(tree: Tree, values: _Values) -> Any:
    number = _number(tree[1], values)
    if number is None:
        return None
    for lowest, code in reversed(tree[2]):
        limit = _as_number(lowest)
        if limit is None or number >= limit:
            return code
    return None


def _first(tree: Tree, values: _Values) -> Any:
    for part in tree[1:]:
        value = evaluate(part, values)
        if value is not None:
            return value
    return None


def _if(tree: Tree, values: _Values) -> Any:
    _operator, condition, then, otherwise = tree
    if evaluate(condition, values):
        return evaluate(then, values)
    return evaluate(otherwise, values)


_OPERATORS: dict[str, Callable[[Tree, _Values], Any]] = {
    "not": lambda tree, values: not evaluate(tree[1], values),
    "all": lambda tree, values: all(evaluate(part, values) for part in tree[1:]),
    "any": lambda tree, values: any(evaluate(part, values) for part in tree[1:]),
    "answered": lambda tree, values: values.get(tree[1]) is not None,
    "missing": _is_missing,
    "in": _is_in,
    "at_least": partial(_against_limit, ge),
    "below": partial(_against_limit, lt),
    "=": _are_equal,
    "<": partial(_in_order, lt),
    "<=": partial(_in_order, le),
    ">": partial(_in_order, gt),
    ">=": partial(_in_order, ge),
    "value": lambda tree, values: values.get(tree[1]),
    "ticks": _ticks,
    "number": lambda tree, _values: number_in(tree[1]),
    "text": lambda tree, _values: tree[1],
    "blank": lambda _tree, _values: None,
    "sum": partial(_aggregate, sum),
    "mean": partial(_aggregate, _mean),
    "min": partial(_aggregate, min),
    "max": partial(_aggregate, max),
    "difference": partial(_arithmetic, sub),
    "product": partial(_arithmetic, mul),
    "quotient": partial(_arithmetic, _divide),
    "round": _round,
    "decimal": _decimal,
    "band": _band,
    "first": _first,
    "if": _if,
}
