"""A tree as one line of text."""

from collections.abc import Callable
from typing import Any

from instruments.kit.expressions.grammar import AGGREGATES, COMPARISONS, Tree, operands_of

_WORDING = {
    "not": "not ({})",
    "answered": "{} is answered",
    "missing": "{} is missing as {}",
    "in": "{} is {}",
    "at_least": "{} >= {}",
    "below": "{} < {}",
    **{sign: f"{{}} {sign} {{}}" for sign in COMPARISONS},
    "value": "{}",
    "ticks": "the number of ticks in {}",
    "number": "{}",
    "text": "“{}”",
    "blank": "blank",
    "difference": "({} − {})",
    "product": "({} × {})",
    "quotient": "({} / {})",
    "round": "round({}, {})",
    "decimal": "{}",
    "band": "the band of {} ({})",
    "if": "(if {} then {} else {})",
}
_JOINTS = {"all": " and ", "any": " or ", "first": ", or if blank "}


def describe(condition: Tree, *, naming: Callable[[str], str] = str) -> str:
    """A condition, or any other tree, as the codebook states it. `naming` gives the words for a name."""
    operator = condition[0]
    parts = [_operand(kind, operand, naming) for kind, operand in operands_of(condition)]
    if operator in _JOINTS:
        return f"({_JOINTS[operator].join(parts)})"
    if operator in AGGREGATES:
        return _aggregate(operator, condition[1], parts[1:])
    return _WORDING[operator].format(*parts)


def _operand(kind: str, operand: Any, naming: Callable[[str], str]) -> str:
    if kind in ("condition", "value"):
        return describe(operand, naming=naming)
    if kind == "name":
        return naming(operand)
    if kind in ("codes", "reasons"):
        return " or ".join(map(str, operand))
    if kind == "bands":
        return ", ".join(_band(lowest, code) for lowest, code in operand)
    return str(operand)


def _band(lowest: str | None, code: int | str) -> str:
    if lowest is None:
        return str(code)
    return f"{code} from {lowest}"


def _aggregate(operator: str, fewest: int, parts: list[str]) -> str:
    if fewest < len(parts):
        return f"{operator}({', '.join(parts)}; given at least {fewest})"
    if operator == "sum":
        return f"({' + '.join(parts)})"
    return f"{operator}({', '.join(parts)})"
