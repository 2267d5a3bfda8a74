"""Skip conditions in REDCap's syntax."""

from collections.abc import Mapping, Sequence

from exchange.api.fields import Field
from instruments.kit.expressions import Condition, Tree
from instruments.kit.expressions.grammar import AGGREGATES, COMPARISONS

_Fields = Mapping[str, Sequence[Field]]
_SIGNS = {"sum": " + ", "difference": " - ", "product": " * ", "quotient": " / "}


class _NoEquivalent(Exception):
    """REDCap has no operator that means the same."""


def branching_logic(condition: Condition, by_item: Mapping[str, Sequence[Field]]) -> str:
    """Empty, so that the field is always shown, where REDCap cannot state the condition."""
    try:
        return _condition(condition, by_item)
    except _NoEquivalent:
        return ""


def _name(item: str, by_item: _Fields) -> str:
    if fields := by_item.get(item):
        return fields[0].original
    return item


def _condition(condition: Condition, by_item: _Fields) -> str:
    operator, *operands = condition
    if operator == "not":
        return f"if({_condition(operands[0], by_item)}, 0, 1) = 1"
    if operator in ("all", "any"):
        parts = (f"({_condition(part, by_item)})" for part in operands)
        return (" and " if operator == "all" else " or ").join(parts)
    if operator in COMPARISONS:
        left, right = (_value(part, by_item) for part in operands)
        return f"{left} <> '' and {right} <> '' and {left} {operator} {right}"
    name = _name(operands[0], by_item)
    boxes = [one.box for one in by_item.get(operands[0], []) if one.box]
    if operator == "answered":
        return f"[{name}({boxes[0]})] <> ''" if boxes else f"[{name}] <> ''"
    if operator == "in":
        return " or ".join(f"[{name}({c})] = '1'" if boxes else f"[{name}] = '{c}'" for c in operands[1])
    if operator in ("at_least", "below"):
        return f"[{name}] <> '' and [{name}] {'>=' if operator == 'at_least' else '<'} {operands[1]}"
    raise _NoEquivalent


def _value(tree: Tree, by_item: _Fields) -> str:
    operator, *operands = tree
    if operator == "value":
        return f"[{_name(operands[0], by_item)}]"
    if operator == "number":
        return str(operands[0])
    if operator == "text" and "'" not in operands[0]:
        return f"'{operands[0]}'"
    if operator == "decimal":
        return _value(operands[0], by_item)
    if operator == "round":
        return f"round({_value(operands[0], by_item)}, {operands[1]})"
    if operator in AGGREGATES:
        fewest, *operands = operands
        # REDCap's functions leave blanks out, and its signs give a blank.
        if fewest == 1:
            return f"{operator}({', '.join(_value(part, by_item) for part in operands)})"
        if fewest < len(operands):
            raise _NoEquivalent
    if operator in _SIGNS:
        return f"({_SIGNS[operator].join(_value(part, by_item) for part in operands)})"
    raise _NoEquivalent
