"""What each version of each instrument stores, written down so that it cannot change unnoticed.

`python -m tests.instruments.pins` adds a file to `pinned/` for each version that has none. It never
rewrites one. A pin holds the items and their codes, and digests of what seeded answers give. It holds no
words, and nothing of how a skip or a score is written.

The answers are part of every pin: change how they are drawn, and no pin can be checked again.
"""

import json
from decimal import Decimal
from functools import cache
from hashlib import sha256
from pathlib import Path
from random import Random

import instruments
from instruments.kit import Choice, Number, Ticks
from instruments.kit.entry import read_entry
from instruments.kit.parameters import Parameters
from instruments.kit.values import stored
from instruments.promis_pf import CATEGORIES

FOLDER = Path(__file__).with_name("pinned")
REASONS = ("refused", "dont_know", "unable", "not_asked")
CONTEXTS = {
    "sex": ("female", "male"),
    "age": range(58, 101),
    "education_years": range(26),
    "height_cm": [Decimal(tenths) / 10 for tenths in range(1400, 2000, 7)],
    "weight_kg": [Decimal(tenths) / 10 for tenths in range(380, 1300, 7)],
    "last_height_cm": (Decimal(160), Decimal(175)),
    "follow_up": (0, 1),
    "replaces_sppb": (0, 1),
    "mmse_method": ("mungas", "raw", "education"),
}


def _pick(values, fraction):
    """Only `Random.random` is used, since Python promises that it alone stays the same."""
    return values[min(int(fraction * len(values)), len(values) - 1)]


def _codes(declared):
    return sorted((option.code for option in declared.options), key=lambda code: (len(str(code)), str(code)))


def _item(item):
    parts = [item.kind]
    if isinstance(item, Choice):
        parts.append(json.dumps(_codes(item)))
    if isinstance(item, Number):
        parts.append("{} to {}".format(*item.range))
    flags = {
        "whole": isinstance(item, Number) and item.whole,
        "optional": item.optional,
        "never missing": not item.can_be_missing,
    }
    return ", ".join(parts + [flag for flag, is_set in flags.items() if is_set])


def _score(score):
    if score.options:
        return json.dumps(_codes(score))
    return "text" if score.is_text else "number"


def _answer(item, fraction, random):
    if isinstance(item, Ticks):
        return [code for code in _codes(item) if random.random() < fraction]
    if isinstance(item, Choice):
        return _pick(_codes(item), fraction)
    if isinstance(item, Number):
        low, high = item.range
        # Most ranges leave far more room above the usual values than below them.
        share = Decimal(fraction) ** _pick((1, 2, 4), random.random())
        places = 0 if item.whole else _pick((0, 1, 2), random.random())
        return round(low + (high - low) * share, places)
    if item.kind == "date":
        return _pick(("1987", "2019-03", "2020-02-29"), fraction)
    return _pick(("One", "Two", "Three"), fraction)


def _forms(instrument):
    """Typed answers and missing reasons. Half of the forms lean to one level, to reach every band."""
    count = max(60, min(400, 9000 // len(instrument.items)))
    forms = [({}, {}) for _ in range(count)]
    for name, item in instrument.items.items():
        random = Random(name)  # one for each item, so that their order does not matter
        for number, (typed, missing) in enumerate(forms):
            fraction, gap = random.random(), random.random()
            if number % 2:
                fraction = min(1, max(0, 1.4 * number / count - 0.6 + 0.8 * fraction))
            if number % 4 or gap > _pick((0.03, 0.1, 0.4), number / count):
                typed[name] = _answer(item, fraction, random)
            elif item.can_be_missing and random.random() < 0.7:
                missing[name] = _pick(REASONS, random.random())
    if instrument.adaptive:
        forms = _cut_to_a_few_items(instrument.adaptive, forms)
    return forms


def _cut_to_a_few_items(test, forms):
    random, cut = Random(test.prefix), []
    for number, (typed, missing) in enumerate(forms):
        asked = sorted(sorted(test.categories), key=lambda _name: random.random())[: 1 + number % test.most]
        kept = {*asked, test.end}
        answers = {name: typed[name] for name in kept & typed.keys()} | {test.order: " ".join(asked)}
        cut.append((answers, {name: missing[name] for name in kept & missing.keys()}))
    return cut


def _context(random):
    context = {name: _pick(values, random.random()) for name, values in CONTEXTS.items()}
    for name in ("education_years", "height_cm", "weight_kg"):
        if random.random() < 0.05:
            context[name] = None
    return context


@cache
def _uploaded(kind):
    """Its example sheet, with made-up slopes and thresholds where that leaves them blank."""
    rows = []
    for number, example in enumerate(kind.example()):
        steps = CATEGORIES.get(example[0].lower(), 5) - 1
        made_up = ["", 1 + number % 3, *(step - 2 + number % 5 / 4 for step in range(steps)), "", "", ""]
        cells = [str(made_up[place] if cell == "" else cell) for place, cell in enumerate(example)]
        rows.append((number, dict(zip(kind.columns, cells, strict=True))))
    return Parameters("0" * 64, kind.read(rows))


def _digest(values):
    return sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:12]


def outcomes(instrument):
    """For each seeded form: what was read from it, and the scores as they would be stored."""
    random = Random(instrument.key)
    uploaded = instrument.parameters and _uploaded(instrument.parameters)
    for number, (typed, missing) in enumerate(_forms(instrument)):
        context = _context(random) | {"parameters": uploaded if number % 3 == 0 else None}
        entry = read_entry(instrument, typed, missing, context)
        yield entry, stored(instrument.score(entry.answers, entry.missing, context))


def pin_of(instrument):
    entries, results = zip(*outcomes(instrument), strict=True)
    pin = {f"item {name}": _item(item) for name, item in instrument.items.items()}
    for score in instrument.scores:
        pin[f"score {score.name}"] = _score(score)
        pin[f"results of {score.name}"] = _digest([scores.get(score.name) for scores in results])
    pin["what is skipped"] = _digest([sorted(entry.skipped) for entry in entries])
    pin["what is refused"] = _digest([sorted(entry.errors) for entry in entries])
    pin["what is needed"] = _digest([sorted(entry.gaps) for entry in entries])
    return pin


def changes(pinned, instrument):
    now = pin_of(instrument)
    return [name for name in pinned | now if pinned.get(name) != now.get(name)]


def path_of(instrument, folder=FOLDER):
    return folder / f"{instrument.key}.{instrument.version}.json"


def add_missing(declarations, folder=FOLDER):
    """Returns the files that it wrote."""
    added = []
    for instrument in declarations:
        path = path_of(instrument, folder)
        if not path.exists():
            path.write_text(json.dumps(pin_of(instrument), indent=0) + "\n")
            added.append(path)
    return added


def every_version():
    return [one for key in instruments.catalogue() for one in instruments.versions(key)]


if __name__ == "__main__":
    for written in add_missing(every_version()):
        print(f"Added {written.name}")
