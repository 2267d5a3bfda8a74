import json
from decimal import Decimal

import pytest

from instruments.kit.conditions import answered, equals, missing_as
from instruments.kit.expressions import (
    BLANK,
    as_decimal,
    band_of,
    code,
    compare,
    describe,
    difference_of,
    evaluate,
    first_given,
    if_,
    largest,
    mean_of,
    names_in,
    product_of,
    quotient_of,
    rounded,
    smallest,
    sum_of,
    ticks_in,
    value_of,
)
from instruments.kit.values import Values

VALUES = Values(zero=0, two=2, five=5, tenth=Decimal("0.1"), hand="left", typed="02", ticks=[1, 4], none=[])
VALUES.missing = {"gap": "unable"}
BANDS = ((2, "low"), (5, "high"))

# Worked out from the rules in docs/expressions.md. The browser's evaluator is held to them too.
WORKED = [
    (sum_of("two", "five", 1), 8),
    (sum_of("tenth", Decimal("0.2")), Decimal("0.3")),
    (sum_of("two", "gap"), None),
    (sum_of("two", "gap", fewest=1), 2),
    (sum_of("two", "hand"), None),
    (sum_of("two", "ticks"), None),
    (sum_of("two", "typed"), 4),
    (mean_of("two", "five", "gap", fewest=2), Decimal("3.5")),
    (mean_of("two", "gap", "gap", fewest=2), None),
    (smallest("two", "zero", "gap", fewest=1), 0),
    (smallest("two", "gap"), None),
    (largest("two", "five", "tenth"), 5),
    (largest("gap", fewest=1), None),
    (difference_of("two", "five"), -3),
    (difference_of("gap", "five"), None),
    (product_of("tenth", 3), Decimal("0.3")),
    (product_of("zero", "gap"), None),
    (product_of(10**8, 10**7), None),
    (product_of(Decimal("1e-40"), Decimal("1e-40")), Decimal(0)),
    (quotient_of(4, "two"), Decimal(2)),
    (quotient_of("two", 3), Decimal("0." + "6" * 27 + "7")),
    (quotient_of("two", "zero"), None),
    (quotient_of("zero", "zero"), None),
    (product_of(Decimal("1." + "0" * 26 + "1"), Decimal("2.5")), Decimal("2.5" + "0" * 25 + "2")),
    (rounded(Decimal("31.25"), 1), Decimal("31.3")),
    (rounded(Decimal("-31.25"), 1), Decimal("-31.3")),
    (rounded(Decimal("1.005"), 2), Decimal("1.01")),
    (rounded(Decimal("-0.04"), 1), Decimal(0)),
    (rounded("gap", 1), None),
    (as_decimal("two"), Decimal(2)),
    (ticks_in("ticks"), 2),
    (ticks_in("none"), 0),
    (ticks_in("gap"), None),
    (band_of("two", *BANDS), "low"),
    (band_of("five", *BANDS), "high"),
    (band_of("zero", *BANDS), None),
    (band_of("zero", (None, 0), (2, 1)), 0),
    (band_of("gap", (None, 0), (2, 1)), None),
    (first_given("gap", "zero", "two"), 0),
    (first_given("gap", BLANK), None),
    (if_(answered("two"), code("two"), 0), "two"),
    (if_(answered("gap"), 1), None),
    (compare("two", "<", "five"), True),
    (compare("two", "<", "two"), False),
    (compare("two", "<=", "two"), True),
    (compare("two", ">", "two"), False),
    (compare("two", ">=", "two"), True),
    (compare("gap", "<", "five"), False),
    (compare("gap", "=", "gap"), False),
    (compare(sum_of("tenth", Decimal("0.2")), "=", Decimal("0.30")), True),
    (compare("typed", "=", "two"), True),
    (compare("hand", "=", code("left")), True),
    (compare("hand", "=", "two"), False),
    (equals("typed", 2), False),
    (missing_as("gap", "refused", "unable"), True),
    (missing_as("gap", "refused"), False),
    (missing_as("gap"), True),
    (missing_as("two"), False),
]


@pytest.mark.parametrize(("tree", "expected"), WORKED, ids=[describe(tree) for tree, _ in WORKED])
def test_a_tree_gives_the_worked_result_as_the_kind_of_number_that_is_stored(tree, expected):
    result = evaluate(tree, VALUES)
    assert result == expected
    assert type(result) is type(expected)


def test_an_expression_is_a_rule_and_plain_json():
    half = quotient_of(sum_of("two", "five"), 2)
    assert half(VALUES) == half.as_function()(values=VALUES) == Decimal("3.5")
    assert (
        json.dumps(half) == '["quotient", ["sum", 2, ["value", "two"], ["value", "five"]], ["number", "2"]]'
    )


def test_an_expression_lists_its_names_and_reads_as_a_line():
    mean = mean_of("c", ticks_in("d"), fewest=1)
    tree = if_(compare("a", "<", "b"), mean, band_of(sum_of("e", 1), (None, "low"), (5, "high")))
    assert list(names_in(tree)) == list("abcde")
    assert describe(tree, naming=str.upper) == (
        "(if A < B then mean(C, the number of ticks in D; given at least 1) "
        "else the band of (E + 1) (low, high from 5))"
    )


@pytest.mark.parametrize("operand", [0.1, answered("two")])
def test_a_float_or_a_condition_is_no_operand(operand):
    with pytest.raises(TypeError, match="is not a name"):
        value_of(operand)
