"""Trail Making Test (protocol 6.7.5 and appendix 17)."""

from instruments.kit import Instrument, Item, Number, Score, Section, Text, YesNo, yes
from instruments.kit.expressions import BLANK, difference_of, if_, quotient_of

SECONDS = (1, 900)


def _part(part: str, *, likely: tuple[int, int]) -> list[Item]:
    discontinued = f"tmt_{part}_discontinued"
    return [
        Number(f"tmt_{part}_s", "Time", SECONDS, likely=likely, unit="s", stopwatch=True),
        Number(f"tmt_{part}_errors", "Errors", (0, 50), likely=(0, 10), whole=True, quick=tuple(range(6))),
        YesNo(discontinued, "Discontinued before the last circle", can_be_missing=False),
        Text(f"tmt_{part}_why", "Why?", when=yes(discontinued), optional=True),
    ]


def _time(part: str) -> Score:
    return Score(
        f"tmt_{part}_time",
        f"Part {part.upper()}",
        range=SECONDS,
        unit="s",
        rule=if_(yes(f"tmt_{part}_discontinued"), BLANK, f"tmt_{part}_s"),
        note="Time to finish. Blank if the part was discontinued: the protocol sets no time limit to put in "
        "its place.",
    )


_DIFFERENCE = difference_of("tmt_b_time", "tmt_a_time")
_RATIO = quotient_of("tmt_b_time", "tmt_a_time")

TMT = Instrument(
    key="tmt",
    title="Trail Making Test",
    citation="Lezak et al. 2012; Strauss, Sherman and Spreen 2006",
    rights="Public domain (US Army Individual Test Battery, 1944)",
    directions="The participant joins the circles on the printed sheet with a pencil, as fast as they can. "
    "Start the watch as you tell them to begin, and stop it at the last circle. Count each part's errors. "
    "If a part is given up, keep the time at which it stopped.",
    sections=[
        Section("Part A", _part("a", likely=(12, 180)), directions="The numbers in order, from 1 to 25."),
        Section(
            "Part B",
            _part("b", likely=(25, 360)),
            directions="Numbers and letters in turn: 1 A 2 B 3 C 4 D 5 E 6 F 7 G 8 H 9 I 10 J 11 K 12 L 13.",
        ),
    ],
    scores=[
        _time("a"),
        _time("b"),
        Score("tmt_difference", "B − A", unit="s", rule=_DIFFERENCE, note="Needs both parts finished."),
        Score("tmt_ratio", "B / A", rule=_RATIO, note="Needs both parts finished."),
    ],
)

# Earlier releases offered these rules as functions.
difference = _DIFFERENCE.as_function()
ratio = _RATIO.as_function()
