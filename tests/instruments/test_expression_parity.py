"""The same cases go to the server's evaluator and, under Node, to the browser's."""

import json
import subprocess
from pathlib import Path
from random import Random

from instruments.kit.expressions import evaluate, read_condition, read_expression
from instruments.kit.expressions.grammar import SIGNATURES
from instruments.kit.values import to_json
from tests import services
from tests.instruments import random_trees
from tests.instruments.test_expressions import VALUES, WORKED

SCRIPT = Path(__file__).parents[1] / "js" / "evaluate-cases.js"


def in_javascript(cases):
    command = [services.program("node"), SCRIPT]
    return json.loads(subprocess.check_output(command, input=json.dumps(cases), text=True))


def as_text(value):
    """As a page holds it."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, list):
        return [as_text(one) for one in value]
    if value == 0:
        return "0"  # a decimal can be minus zero until it is stored
    return str(to_json(value))


def on_a_page(values, missing):
    return {"values": {name: as_text(value) for name, value in values.items()}, "missing": missing}


def random_cases(random, count):
    for _ in range(count):
        yield read_expression(random_trees.tree(random, "value", 4)), random_trees.values(random)
        yield read_condition(random_trees.tree(random, "condition", 3)), random_trees.values(random)


def test_both_evaluators_give_the_same_digits_for_worked_and_random_trees():
    cases = [(tree, VALUES) for tree, _expected in WORKED]
    cases += random_cases(Random(1), 2000)
    results = in_javascript([{"tree": tree, **on_a_page(values, values.missing)} for tree, values in cases])
    seen = {operator: set() for operator in SIGNATURES}
    for (tree, values), result in zip(cases, results, strict=True):
        assert result == as_text(evaluate(tree, values)), (tree, values)
        seen[tree[0]].add(str(result))
    assert [operator for operator, outcomes in seen.items() if len(outcomes) < 2] == ["blank"]
