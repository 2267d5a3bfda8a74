"""The shape of a tree: `[operator, operand, ...]`, and what each operator takes."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any, Literal, NamedTuple

Tree = Sequence[Any]
Condition = Sequence[Any]  # a tree that is true or false, never blank

# The first two are trees themselves; the rest are written in place.
Kind = Literal[
    "condition", "value", "name", "number", "text", "codes", "reasons", "fewest", "places", "bands"
]


class Signature(NamedTuple):
    gives: Kind
    takes: tuple[Kind, ...] = ()
    then_any: Kind | None = None  # any number of these may follow


COMPARISONS = ("=", "<", "<=", ">", ">=")
AGGREGATES = ("sum", "mean", "min", "max")
SIGNATURES = {
    "not": Signature("condition", ("condition",)),
    "all": Signature("condition", then_any="condition"),
    "any": Signature("condition", then_any="condition"),
    "answered": Signature("condition", ("name",)),
    "missing": Signature("condition", ("name", "reasons")),
    "in": Signature("condition", ("name", "codes")),
    "at_least": Signature("condition", ("name", "number")),
    "below": Signature("condition", ("name", "number")),
    **dict.fromkeys(COMPARISONS, Signature("condition", ("value", "value"))),
    "value": Signature("value", ("name",)),
    "ticks": Signature("value", ("name",)),
    "number": Signature("value", ("number",)),
    "text": Signature("value", ("text",)),
    "blank": Signature("value"),
    **dict.fromkeys(AGGREGATES, Signature("value", ("fewest", "value"), then_any="value")),
    "difference": Signature("value", ("value", "value")),
    "product": Signature("value", ("value", "value")),
    "quotient": Signature("value", ("value", "value")),
    "round": Signature("value", ("value", "places")),
    "decimal": Signature("value", ("value",)),
    "band": Signature("value", ("value", "bands")),
    "first": Signature("value", ("value",), then_any="value"),
    "if": Signature("value", ("condition", "value", "value")),
}


def operands_of(tree: Tree) -> Iterator[tuple[Kind, Any]]:
    """Each operand, after its kind."""
    signature = SIGNATURES[tree[0]]
    kinds: Iterator[Kind] = iter(signature.takes)
    if signature.then_any:
        kinds = chain(kinds, repeat(signature.then_any))
    return zip(kinds, tree[1:], strict=False)


def names_in(condition: Tree) -> Iterator[str]:
    """The names that a condition, or any other tree, reads. A name comes once for each use."""
    for kind, operand in operands_of(condition):
        if kind == "name":
            yield operand
        elif kind in ("condition", "value"):
            yield from names_in(operand)
