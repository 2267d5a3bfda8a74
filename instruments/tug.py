"""Timed Up and Go (Podsiadlo and Richardson 1991; protocol 6.6.7)."""

from instruments import walk
from instruments.kit import Instrument, Score, Section
from instruments.kit.expressions import value_of

MAX_S = 900  # the test has no time limit; this only stops a slip of the finger

TUG = Instrument(
    key="tug",
    title="Timed Up and Go",
    citation="Podsiadlo and Richardson 1991",
    rights="Not a licensed instrument",
    directions="Mark a line 3 m from a chair that cannot slide. Everyday shoes and the usual walking aid are "
    "allowed; armrests and another person's help are not. Show it once, then give one untimed practice.",
    sections=[
        Section(
            "Timed trial",
            walk.timed_walk("tug", longest=MAX_S, likely=(4, 30)),
            directions="From sitting right back in the chair: rise, walk to the line at everyday pace, turn, "
            "return and sit. Start the watch on your “go”. Stop it when they sit with their back against "
            "the chair. They may pause, standing, and there is no time limit.",
        )
    ],
    scores=[
        Score(
            "tug_time",
            "Time",
            range=(1, MAX_S),
            unit="s",
            rule=value_of("tug_s"),
            note="The one timed trial. Blank if it was not done; the protocol sets no cut-off.",
        )
    ],
)
