"""Stroop test, 24-item Victoria version (protocol 6.7.6 and appendix 18)."""

from collections.abc import Iterator

from instruments.kit import Finding, Impossible, Instrument, Number, Score, Section, Ticks, Values, _, options
from instruments.kit.expressions import first_given, quotient_of, ticks_in
from instruments.kit.scores import carried

COLOURS = {"G": "Green", "B": "Blue", "Y": "Yellow", "R": "Red"}
INKS = "GBYR YRGB BGYR BYRG RGBY YBGR"  # row by row; the three cards share them
KEY = options(1, *(f"{place}. {COLOURS[ink]}" for place, ink in enumerate(INKS.replace(" ", ""), 1)))
TIMES = {
    card: Number(f"stroop_{card}_s", "Time", (1, 600), likely=(7, longest), unit="s", stopwatch=True)
    for card, longest in {"a": 60, "b": 80, "c": 150}.items()
}


def _card(card: str, title: str, directions: str) -> Section:
    slips = Ticks(
        f"stroop_{card}_slips",
        "Tap each colour that is named wrongly",
        KEY,
        "No errors",
        unless=(f"stroop_{card}_errors",),
    )
    count = Number(
        f"stroop_{card}_errors", "Or the number of errors", (0, len(KEY)), whole=True, optional=True
    )
    return Section(title, [TIMES[card], slips, count], directions=directions)


def _error_count(card: str) -> Score:
    rule = first_given(ticks_in(f"stroop_{card}_slips"), f"stroop_{card}_errors")
    note = "The colours marked as named wrongly, or else the number entered."
    return Score(f"stroop_{card}_wrong", f"Errors {card.upper()}", range=(0, len(KEY)), rule=rule, note=note)


_RATIO = quotient_of("stroop_c_s", "stroop_a_s")


def errors_agree(values: Values) -> Iterator[Finding]:
    for card in TIMES:
        slips, count = f"stroop_{card}_slips", f"stroop_{card}_errors"
        if values.has(slips, count) and len(values[slips]) != values[count]:
            message = _("This differs from the number of colours marked, which is %(marked)s.")
            yield Impossible(count, message % {"marked": len(values[slips])})


STROOP = Instrument(
    key="stroop",
    title="Stroop test (Victoria)",
    citation="Strauss, Sherman and Spreen 2006",
    rights="Public domain; sites may make their own cards",
    directions="The participant names the 24 ink colours on each card, row by row from the left, as fast as "
    "they can. Start the watch as you tell them to begin, and stop it at the last colour. "
    "The buttons give the right colours in that order.",
    sections=[
        _card("a", "Card A: dots", "They name the colour of each dot."),
        _card("b", "Card B: plain words", "They name the ink and ignore the word."),
        _card("c", "Card C: colour words", "They name the ink. Reading the word out is an error."),
    ],
    headline=("stroop_ratio", "stroop_a_time", "stroop_c_time"),
    scores=[
        *(
            carried(f"stroop_{card}_time", f"Card {card.upper()}", of=time, note="Time for the 24 colours.")
            for card, time in TIMES.items()
        ),
        *map(_error_count, TIMES),
        Score(
            "stroop_ratio", "C / A", rule=_RATIO, note="Card C's time over card A's. Errors do not alter it."
        ),
    ],
    checks=[errors_agree],
)

# Earlier releases offered these rules as functions.
ratio = _RATIO.as_function()
