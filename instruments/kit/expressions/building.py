"""Writing expressions in a declaration. An operand is a name, a number or another expression."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal

from instruments.kit.expressions.evaluating import evaluate
from instruments.kit.expressions.grammar import Condition, Tree, operands_of


class Expression(tuple[Any, ...]):
    """A tree that gives a value. It is a tuple to `json`, and can be called as a score's rule."""

    __slots__ = ()

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return evaluate(self, values)

    def as_function(self) -> Callable[[Mapping[str, Any]], Any]:
        """For a scorer that an earlier release offered as a plain function."""
        return lambda values: evaluate(self, values)


Operand = Expression | str | int | Decimal

BLANK = Expression(("blank",))


def value_of(operand: Operand) -> Expression:
    """The answer, score or context value of that name, or the number itself."""
    if isinstance(operand, Expression):
        return operand
    if isinstance(operand, str):
        return Expression(("value", operand))
    if isinstance(operand, int | Decimal):
        return Expression(("number", str(operand)))
    raise TypeError(f"{operand!r} is not a name, an int, a Decimal or an expression")


def code(text: str) -> Expression:
    """This very text, where a bare string would be a name."""
    return Expression(("text", text))


def ticks_in(name: str) -> Expression:
    """How many options are ticked."""
    return Expression(("ticks", name))


def compare(left: Operand, sign: Literal["=", "<", "<=", ">", ">="], right: Operand) -> Condition:
    """False if either side is blank."""
    return (sign, value_of(left), value_of(right))


def _aggregate(operator: str, operands: Sequence[Operand], fewest: int | None) -> Expression:
    if fewest is None:
        fewest = len(operands)
    return Expression((operator, fewest, *map(value_of, operands)))


def sum_of(*operands: Operand, fewest: int | None = None) -> Expression:
    """Blank if any operand is. With `fewest`, blanks are left out as long as that many are given."""
    return _aggregate("sum", operands, fewest)


def mean_of(*operands: Operand, fewest: int | None = None) -> Expression:
    """Blanks count as in `sum_of`."""
    return _aggregate("mean", operands, fewest)


def smallest(*operands: Operand, fewest: int | None = None) -> Expression:
    """Blanks count as in `sum_of`."""
    return _aggregate("min", operands, fewest)


def largest(*operands: Operand, fewest: int | None = None) -> Expression:
    """Blanks count as in `sum_of`."""
    return _aggregate("max", operands, fewest)


def difference_of(left: Operand, right: Operand) -> Expression:
    return Expression(("difference", value_of(left), value_of(right)))


def product_of(left: Operand, right: Operand) -> Expression:
    return Expression(("product", value_of(left), value_of(right)))


def quotient_of(dividend: Operand, divisor: Operand) -> Expression:
    """Blank if the divisor is zero."""
    return Expression(("quotient", value_of(dividend), value_of(divisor)))


def rounded(operand: Operand, places: int) -> Expression:
    """A half goes away from zero."""
    return Expression(("round", value_of(operand), places))


def as_decimal(operand: Operand) -> Expression:
    """For a score that is stored as a decimal even when it is worked out from whole numbers."""
    return Expression(("decimal", value_of(operand)))


def band_of(operand: Operand, *bands: tuple[int | Decimal | None, int | str]) -> Expression:
    """Each band is (its lowest value, its code), in rising order. The first may have None for no limit."""
    written = tuple((None if lowest is None else str(lowest), result) for lowest, result in bands)
    return Expression(("band", value_of(operand), written))


def first_given(*operands: Operand) -> Expression:
    """The first that is not blank."""
    return Expression(("first", *map(value_of, operands)))


def if_(condition: Condition, then: Operand, otherwise: Operand = BLANK) -> Expression:
    return Expression(("if", condition, value_of(then), value_of(otherwise)))


def renamed(tree: Tree, names: Mapping[str, str]) -> Expression:
    """The same rule over other names, for a form that shares it. Every name that it reads needs a new one."""
    operands: list[Any] = []
    for kind, operand in operands_of(tree):
        if kind == "name":
            operands.append(names[operand])
        elif kind in ("condition", "value"):
            operands.append(renamed(operand, names))
        else:
            operands.append(operand)
    return Expression((tree[0], *operands))
