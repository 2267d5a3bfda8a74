"""Answers drawn from an instrument's declaration alone, so that a new instrument is tested unasked."""

from instruments.kit import Choice, Date, Number, Ticks, Values
from instruments.kit.entry import read_entry
from instruments.kit.items import Recording


def draw(item, random):
    if isinstance(item, Recording):
        return None
    if isinstance(item, Choice):
        codes = [str(option.code) for option in item.options]
        return (
            sorted(random.sample(codes, random.randint(1, len(codes))), key=codes.index)
            if isinstance(item, Ticks)
            else random.choice(codes)
        )
    if isinstance(item, Number):
        low, high = item.likely or item.range
        return str(random.choice([low, high, random.randint(low, high), random.randint(low, high)]))
    if isinstance(item, Date):
        return random.choice(["1987", "2019-03", "2020-02-29"])
    return f"Text {random.randrange(1000)}"


def sat(instrument, random):
    """An adaptive test, run to its end."""
    test, values = instrument.adaptive, Values()
    while name := (outcome := test.following(values))[0]:
        values |= {
            name: int(draw(instrument.items[name], random)),
            test.order: " ".join([*test.asked(values), name]),
        }
    return {name: str(value) for name, value in values.items()} | {test.end: outcome[1]}


def drawn(instrument, random, context):
    """Answers that need no confirmation and leave no gap, without the skipped ones."""
    if instrument.adaptive:
        return sat(instrument, random)
    typed = {name: draw(item, random) for name, item in instrument.items.items()}
    for _attempt in range(2000):
        entry = read_entry(instrument, typed, {}, context)
        if not (troubled := {*entry.errors, *entry.doubts, *entry.gaps}):
            return {name: value for name, value in typed.items() if name in entry.answers}
        for name, item in instrument.items.items():
            if name in troubled or random.random() < 0.2:
                typed[name] = draw(item, random)
            if name in troubled and name not in entry.gaps and (item.optional or item.unless):
                typed[name] = None
    raise AssertionError(f"No acceptable answers to {instrument.key}: {entry.errors or entry.doubts}")
