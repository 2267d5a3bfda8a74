"""Seeded trees and values, rich in blanks, zeros, ties and numbers at the limits."""

from decimal import Decimal

from instruments.kit.expressions.grammar import AGGREGATES, SIGNATURES
from instruments.kit.values import MISSING_REASONS, Values

# The last is a name that every JavaScript object inherits.
NAMES = ["a", "b", "c", "d", "constructor"]
TEXTS = ["left", "Left", "", "01", "1", "1.0", "2.5", "1,5", " 1", "1\n", "٣", "1e3", "NaN", ".5", "5."]
AWKWARD = ["0", "1", "2", "3", "7", "-1", "0.1", "0.2", "0.5", "-0.5", "2.50", "31.25", "1.005", "-2.675"]
EXTREME = ["999999999999999", "999999999999999.5", "1e-59", "1e-30", "0.1000000000000000000000000000500"]


def number(random):
    return random.choice(
        [
            random.choice(AWKWARD),
            random.choice(AWKWARD + EXTREME),
            str(random.randint(-3, 30)),
            f"{random.randint(-999, 999)}.{random.randrange(10 ** random.randint(1, 30))}",
        ]
    )


def values(random):
    found = Values()
    found.missing = {}
    for name in NAMES:
        chance = random.random()
        if chance < 0.1:
            found.missing[name] = random.choice(list(MISSING_REASONS))
        elif chance < 0.15:
            continue
        elif chance < 0.25:
            found[name] = random.choice(TEXTS)
        elif chance < 0.35:
            found[name] = random.sample([0, 1, 2, "left"], random.randint(0, 3))
        elif chance < 0.6:
            found[name] = random.randint(-1, 3)
        else:
            found[name] = Decimal(number(random)) + 0
    return found


def tree(random, kind, depth):
    operators = [name for name, signature in SIGNATURES.items() if signature.gives == kind]
    if depth <= 0 and kind == "value":
        operators = ["value", "number"]
    elif depth <= 0:
        operators = ["answered", "missing", "in", "at_least", "below"]
    operator = random.choice(operators)
    signature = SIGNATURES[operator]
    kinds = list(signature.takes)
    if signature.then_any:
        kinds += [signature.then_any] * random.randint(0, 3)
    operands = [_operand(random, one, depth) for one in kinds]
    if operator in AGGREGATES:
        operands[0] = random.randint(1, len(operands) - 1)
    return [operator, *operands]


def _operand(random, kind, depth):
    if kind in ("condition", "value"):
        return tree(random, kind, depth - random.randint(1, 2))
    if kind == "bands":
        limits = sorted({Decimal(number(random)) + 0 for _ in range(3)})
        lowest = [None] * random.randrange(2) + [str(limit) for limit in limits]
        return [[limit, random.choice([place, f"band {place}"])] for place, limit in enumerate(lowest)]
    if kind == "number":
        return number(random)
    if kind == "codes":
        return random.sample([0, 1, 2, 3, *TEXTS], 3)
    if kind == "reasons":
        return random.sample(list(MISSING_REASONS), 2)
    return random.choice({"name": NAMES, "text": TEXTS, "fewest": [1], "places": [0, 1, 2, 12]}[kind])
