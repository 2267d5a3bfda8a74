"""Reading a tree back from JSON. What is accepted here can be evaluated on any answers without an error."""

import json
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from instruments.kit.expressions.building import Expression
from instruments.kit.expressions.evaluating import number_in
from instruments.kit.expressions.grammar import AGGREGATES, SIGNATURES, Condition, Kind, Tree, operands_of
from instruments.kit.text import _, gettext_noop, quoted
from instruments.kit.values import MISSING_REASONS, BadValue

MAX_DEPTH = 100
MAX_PARTS = 20_000
MAX_PLACES = 12

_MAX_TEXT = 2000
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,199}")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_TOO_DEEP = gettext_noop("The expression is nested more than %(limit)s deep.")


def read_expression(data: Any) -> Expression:
    """The expression in this JSON text or parsed JSON. Raises BadValue."""
    return Expression(_Reader().tree(_parsed(data), "value", depth=1))


def read_condition(data: Any) -> Condition:
    """The condition in this JSON text or parsed JSON. Raises BadValue."""
    return _Reader().tree(_parsed(data), "condition", depth=1)


def _parsed(data: Any) -> Any:
    if not isinstance(data, str):
        return data
    try:
        return json.loads(data)
    except RecursionError:
        raise BadValue(_(_TOO_DEEP) % {"limit": MAX_DEPTH}) from None
    except ValueError:
        raise BadValue(_("%(value)s is not JSON.") % {"value": quoted(data)}) from None


class _Reader:
    """Reads one tree, and counts its parts."""

    def __init__(self) -> None:
        self.parts = 0

    def tree(self, data: Any, wanted: Kind, *, depth: int) -> Tree:
        if depth > MAX_DEPTH:
            raise BadValue(_(_TOO_DEEP) % {"limit": MAX_DEPTH})
        self.count(1)
        _check_operator(data, wanted)
        _check_length(data)
        operator = data[0]
        operands = []
        for kind, operand in operands_of(data):
            if kind in ("condition", "value"):
                operands.append(self.tree(operand, kind, depth=depth + 1))
            else:
                operands.append(self.literal(operator, kind, operand))
        if operator in AGGREGATES and data[1] > len(data[2:]):
            message = _("“%(operator)s” asks for %(fewest)s values, but lists only %(count)s.")
            raise BadValue(message % {"operator": operator, "fewest": data[1], "count": len(data[2:])})
        return (operator, *operands)

    def literal(self, operator: str, kind: Kind, data: Any) -> Any:
        if _is_list(data):
            self.count(len(data))
        is_sound, needed = _LITERALS[kind]
        if not is_sound(data):
            message = _("“%(operator)s” needs %(needed)s, not %(value)s.")
            needed = _(needed) % {"length": _MAX_TEXT, "places": MAX_PLACES}
            raise BadValue(message % {"operator": operator, "needed": needed, "value": _shown(data)})
        return _frozen(data)

    def count(self, parts: int) -> None:
        self.parts += parts
        if self.parts > MAX_PARTS:
            raise BadValue(_("The expression has more than %(limit)s parts.") % {"limit": MAX_PARTS})


def _check_operator(data: Any, wanted: Kind) -> None:
    if not (_is_list(data) and isinstance(data[0], str)):
        message = _("%(value)s is not a list that begins with an operator.")
        raise BadValue(message % {"value": _shown(data)})
    operator = data[0]
    if operator not in SIGNATURES:
        raise BadValue(_("%(value)s is not an operator.") % {"value": quoted(operator)})
    if SIGNATURES[operator].gives == wanted:
        return
    if wanted == "condition":
        raise BadValue(_("“%(operator)s” gives a value, but a condition is needed.") % {"operator": operator})
    raise BadValue(_("“%(operator)s” is a condition, but a value is needed.") % {"operator": operator})


def _check_length(data: Tree) -> None:
    signature = SIGNATURES[data[0]]
    given = len(data) - 1
    needed = len(signature.takes)
    figures = {"operator": data[0], "given": given, "needed": needed}
    if given < needed:
        raise BadValue(_("“%(operator)s” has too few operands: %(given)s, not %(needed)s.") % figures)
    if given > needed and not signature.then_any:
        raise BadValue(_("“%(operator)s” has too many operands: %(given)s, not %(needed)s.") % figures)


def _shown(data: Any) -> str:
    try:
        return quoted(json.dumps(data, default=str))
    except (RecursionError, ValueError):
        return quoted("…")


def _frozen(data: Any) -> Any:
    if _is_list(data):
        return tuple(map(_frozen, data))
    return data


def _is_list(data: Any) -> bool:
    return isinstance(data, list | tuple) and len(data) > 0


def _is_whole(data: Any, lowest: int, highest: int) -> bool:
    return type(data) is int and lowest <= data <= highest


def _is_number(data: Any) -> bool:
    return isinstance(data, str) and number_in(data) is not None


def _is_text(data: Any) -> bool:
    return isinstance(data, str) and len(data) <= _MAX_TEXT and not _UNSTORABLE.search(data)


def _is_code(data: Any) -> bool:
    return _is_text(data) or _is_whole(data, -999_999_999, 999_999_999)


def _are_reasons(data: Any) -> bool:
    return _is_list(data) and all(isinstance(one, str) and one in MISSING_REASONS for one in data)


def _are_bands(data: Any) -> bool:
    if not (_is_list(data) and all(_is_list(band) and len(band) == 2 for band in data)):
        return False
    limits = [lowest for lowest, _code in data]
    if limits[0] is None:
        del limits[0]
    if not (all(map(_is_number, limits)) and all(_is_code(code) for _lowest, code in data)):
        return False
    numbers: list[Any] = [number_in(limit) for limit in limits]
    return all(lower < higher for lower, higher in pairwise(numbers))


_LITERALS: dict[Kind, tuple[Callable[[Any], object], str]] = {
    "name": (
        lambda data: isinstance(data, str) and _NAME.fullmatch(data),
        gettext_noop("a name of letters, digits and underscores"),
    ),
    "number": (_is_number, gettext_noop('a number in quotes, such as "2.5", of at most 15 whole digits')),
    "text": (_is_text, gettext_noop("plain text of at most %(length)s characters")),
    "codes": (
        lambda data: _is_list(data) and all(map(_is_code, data)),
        gettext_noop("a list of codes, each a whole number or text"),
    ),
    "reasons": (_are_reasons, gettext_noop("a list of missing reasons")),
    "fewest": (
        lambda data: _is_whole(data, 1, MAX_PARTS),
        gettext_noop("first the fewest values that must be given, from 1"),
    ),
    "places": (
        lambda data: _is_whole(data, 0, MAX_PLACES),
        gettext_noop("a number of decimal places from 0 to %(places)s"),
    ),
    "bands": (_are_bands, gettext_noop("pairs of a lowest value in quotes and a code, in rising order")),
}
