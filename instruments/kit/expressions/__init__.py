"""Expressions: trees of plain JSON data that state skips and scores. docs/expressions.md has the operators.

`static/js/expressions.js` evaluates the same data in the browser.
"""

from instruments.kit.expressions.building import (
    BLANK,
    Expression,
    Operand,
    as_decimal,
    band_of,
    code,
    compare,
    difference_of,
    first_given,
    if_,
    largest,
    mean_of,
    product_of,
    quotient_of,
    renamed,
    rounded,
    smallest,
    sum_of,
    ticks_in,
    value_of,
)
from instruments.kit.expressions.describing import describe
from instruments.kit.expressions.evaluating import evaluate, holds
from instruments.kit.expressions.grammar import Condition, Tree, names_in
from instruments.kit.expressions.reading import read_condition, read_expression

__all__ = [
    "BLANK",
    "Condition",
    "Expression",
    "Operand",
    "Tree",
    "as_decimal",
    "band_of",
    "code",
    "compare",
    "describe",
    "difference_of",
    "evaluate",
    "first_given",
    "holds",
    "if_",
    "largest",
    "mean_of",
    "names_in",
    "product_of",
    "quotient_of",
    "read_condition",
    "read_expression",
    "renamed",
    "rounded",
    "smallest",
    "sum_of",
    "ticks_in",
    "value_of",
]
