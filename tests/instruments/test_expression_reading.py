import json
from random import Random

import pytest

from instruments.kit.expressions import describe, evaluate, names_in, read_condition, read_expression
from instruments.kit.expressions.reading import MAX_DEPTH, MAX_PARTS
from instruments.kit.values import BadValue
from tests.instruments import pins, random_trees

A = ["value", "a"]


def nested(depth):
    tree = A
    for _ in range(depth - 1):
        tree = ["sum", 1, tree]
    return tree


def test_every_declared_skip_and_expression_comes_back_from_json():
    for instrument in pins.every_version():
        for one in (*instrument.items.values(), *instrument.contradictions):
            if one.when:
                assert read_condition(json.dumps(one.when)) == one.when
        for score in instrument.scores:
            if score.expression:
                assert read_expression(json.dumps(score.expression)) == score.expression


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("[1, 2", "is not JSON"),
        (None, "“null” is not a list that begins with an operator"),
        ([], "is not a list that begins with an operator"),
        ({"sum": []}, "is not a list that begins with an operator"),
        (["decimal", "a"], "is not a list that begins with an operator"),
        (["power", A, A], "“power” is not an operator"),
        (["answered", "a"], "“answered” is a condition, but a value is needed"),
        (["if", A, A, A], "“value” gives a value, but a condition is needed"),
        (["quotient", A], "“quotient” has too few operands: 1, not 2"),
        (["quotient", A, A, A], "“quotient” has too many operands: 3, not 2"),
        (["value", "a b"], "needs a name of letters"),
        (["value", "__proto__"], "needs a name of letters"),
        (["number", 0.1], "needs a number in quotes"),
        (["number", "NaN"], "needs a number in quotes"),
        (["number", "1e15"], "at most 15 whole digits"),
        (["text", "a\x00"], "needs plain text"),
        (["text", "a" * 2001], "at most 2000 characters"),
        (["mean", 0, A], "needs first the fewest values"),
        (["mean", True, A], "needs first the fewest values"),
        (["mean", 2, A], "asks for 2 values, but lists only 1"),
        (["round", A, 13], "places from 0 to 12, not “13”"),
        (["band", A, [["8", "mild"], ["0", "normal"]]], "in rising order"),
        (["band", A, [["0", "normal"], [None, "mild"]]], "in rising order"),
        (["if", ["in", "a", [1.5]], A, A], "needs a list of codes"),
        (["if", ["missing", "a", ["asleep"]], A, A], "needs a list of missing reasons"),
        (nested(MAX_DEPTH + 1), "nested more than 100 deep"),
        ("[" * 100_000, "nested more than 100 deep"),
        (["value", nested(100_000)], "needs a name of letters"),
        (["first", *[A] * MAX_PARTS], "more than 20000 parts"),
        (["if", ["in", "a", [1] * MAX_PARTS], A, A], "more than 20000 parts"),
    ],
    ids=lambda value: "" if len(value or "") > 60 or not isinstance(value, str) else value,
)
def test_bad_data_is_refused_with_its_cause(data, message):
    with pytest.raises(BadValue, match=message):
        read_expression(data)


def test_the_deepest_tree_that_is_accepted_can_be_used():
    tree = read_expression(json.dumps(nested(MAX_DEPTH)))
    assert tree({"a": 3}) == 3
    assert list(names_in(tree)) == ["a"]
    assert describe(tree).strip("()") == "a"


def damage(random, tree):
    place = random.randrange(len(tree))
    if isinstance(tree[place], list) and tree[place] and random.random() < 0.7:
        damage(random, tree[place])
    else:
        junk = [None, True, -1, 2, 0.5, "", "a", "5", "sum", "all", [], [[]], {}, ["blank"], ["any"]]
        tree[place : place + random.randrange(2)] = random.sample(junk, random.randrange(2))


def test_a_damaged_tree_is_refused_or_else_can_be_evaluated():
    random = Random(1)
    accepted = 0
    for _ in range(2000):
        data = random_trees.tree(random, "value", 3)
        damage(random, data)
        try:
            tree = read_expression(data)
        except BadValue:
            continue
        accepted += 1
        assert json.loads(json.dumps(tree)) == data
        assert describe(tree) or data == ["text", ""]
        evaluate(tree, random_trees.values(random))
    assert 200 < accepted < 1800
