"""The same cases go to the server's evaluator and, under Node, to the browser's."""

import json
import subprocess
from pathlib import Path
from random import Random

import instruments
from instruments.kit.entry import read_entry
from instruments.kit.expressions import evaluate, read_condition, read_expression
from instruments.kit.expressions.grammar import SIGNATURES
from instruments.kit.values import Values, to_json
from tests import services
from tests.instruments import pins, random_trees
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


def seeded_forms(instrument):
    """What a page would hold, and the server's scores. Scores by an algorithm are handed to the page."""
    random = Random(instrument.key)
    for typed, missing in random.sample(pins._forms(instrument), 40):
        context = pins._context(random)
        entry = read_entry(instrument, typed, missing, context)
        scores = instrument.score(entry.answers, entry.missing, context)
        given = {name: context.get(name) for name in instrument.reads} | entry.answers
        unrounded = Values(given)
        unrounded.missing = entry.missing
        expected = {}
        for score in instrument.scores:
            if score.name not in scores:
                continue
            unrounded[score.name] = score.rule(unrounded)
            if score.expression:
                expected[score.name] = as_text(scores[score.name])
            else:
                given[score.name] = unrounded[score.name]
        yield on_a_page(given, entry.missing), expected


def test_both_evaluators_give_the_same_scores_for_every_version_of_every_instrument():
    cases, expected = [], []
    for instrument in pins.every_version():
        scores = [
            {"name": score.name, "expression": score.expression, "isNumber": score.is_number}
            for score in instrument.scores
            if score.expression
        ]
        if scores:
            forms, results = zip(*seeded_forms(instrument), strict=True)
            never_given = {score["name"] for score in scores}.difference(*results)
            assert not never_given
            cases.append({"scores": scores, "forms": forms})
            expected.append(list(results))
    assert in_javascript(cases) == expected


def test_the_scores_that_screening_needs_can_all_be_worked_out_in_a_browser():
    for key in ("mmse", "hvlt", "hads", "grip", "cesd", "body", "walk"):
        for instrument in instruments.versions(key):
            assert [score.name for score in instrument.scores if not score.expression] == []
