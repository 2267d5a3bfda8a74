"""Spatial Span of the WMS-III (Wechsler 1997; protocol 6.7.3 and appendix 16)."""

from functools import partial

from instruments.kit import Choice, Instrument, Option, Score, Section, Values, any_of, yes
from instruments.kit.expressions import sum_of

# The blocks that the assessor taps in each item's two trials.
FORWARD = [
    ("3-10", "7-4"),
    ("1-9-3", "8-2-7"),
    ("4-9-1-6", "10-6-2-7"),
    ("6-5-1-4-8", "5-7-9-8-2"),
    ("4-1-9-3-8-10", "9-2-6-7-3-5"),
    ("10-1-6-4-8-5-7", "2-6-3-8-2-10-1"),
    ("7-3-10-5-7-8-4-9", "6-9-3-2-1-7-10-5"),
    ("5-8-4-10-7-3-1-9-6", "8-2-6-1-10-3-7-4-9"),
]
# Backward has the same sequences with the trials swapped, but the appendix prints none for item 8.
BACKWARD = [(second, first) for first, second in FORWARD[:7]] + [("", "")]
RESULTS = (Option(1, "Pass", also=("passed",)), Option(0, "Fail", also=("failed",)))


def _trials(direction: str, item: int) -> list[str]:
    return [f"span_{direction}_{item}_{trial}" for trial in (1, 2)]


def _spaced(blocks: list[str]) -> str:
    return " – ".join(blocks)


def _items(direction: str, sequences: list[tuple[str, str]]) -> list[Choice]:
    items = []
    for item, pair in enumerate(sequences, 1):
        goes_on = any_of(*map(yes, _trials(direction, item - 1))) if item > 1 else None
        for trial, (name, sequence) in enumerate(zip(_trials(direction, item), pair, strict=True), 1):
            label, hint = f"Item {item}, trial {trial}", "The wording pack supplies this sequence."
            if sequence:
                blocks = sequence.split("-")
                label += f": tap {_spaced(blocks)}"
                hint = f"Right answer: {_spaced(blocks[::-1])}" if direction == "backward" else ""
            items.append(Choice(name, label, RESULTS, hint=hint, when=goes_on))
    return items


def passed(direction: str, values: Values) -> int | None:
    count = 0
    for item in range(1, len(FORWARD) + 1):
        trials = _trials(direction, item)
        if not values.has(*trials):
            return None
        if not any(values[name] for name in trials):
            break
        count += sum(values[name] for name in trials)
    return count


_TOTAL = sum_of("span_forward", "span_backward")

NOTE = (
    "Trials passed, up to the first item with both trials failed. Blank if a trial before that has no result."
)

SPAN = Instrument(
    key="span",
    title="Spatial Span (WMS-III)",
    citation="Wechsler 1997, Wechsler Memory Scale, third edition",
    rights="Pearson",
    directions="Tap the board's blocks at one a second. Always give both trials of an item. The next item "
    "appears after a pass; two fails on one item end that direction.",
    sections=[
        Section(
            "Forward", _items("forward", FORWARD), directions="They tap the same blocks in the same order."
        ),
        Section("Backward", _items("backward", BACKWARD), directions="They tap the same blocks, last first."),
    ],
    scores=[
        Score("span_forward", "Forward", range=(0, 16), rule=partial(passed, "forward"), note=NOTE),
        Score("span_backward", "Backward", range=(0, 16), rule=partial(passed, "backward"), note=NOTE),
        Score(
            "span_total", "Total", range=(0, 32), rule=_TOTAL, note="Forward + backward, not scaled for age."
        ),
    ],
)

# Earlier releases offered these rules as functions.
both = _TOTAL.as_function()
