"""Grip strength (protocol 6.6.3)."""

from instruments.kit import Choice, Earlier, Instrument, Number, Score, Section, named_options
from instruments.kit.expressions import largest

TRIES = [
    Number(f"grip_{number}_kg", label, (0, 100), likely=(5, 65), unit="kg", optional=number > 1)
    for number, label in enumerate(("First try", "Second try", "Third try"), 1)
]
# The consent forms promise both hands. The protocol's cut-offs are for the dominant one alone.
_OTHER_HAND = Number(
    "grip_other_kg", "Best grip of the other hand", (0, 100), likely=(5, 65), unit="kg", optional=True
)

_BEST = largest(*(item.name for item in TRIES), fewest=1)

GRIP = Instrument(
    key="grip",
    title="Grip strength",
    citation="My-AHA trial protocol, 6.6.3; Fried et al. 2001",
    rights="Not a licensed instrument",
    directions="Seat the participant upright, forearms off the armrests, with the Jamar dynamometer in the "
    "dominant hand. Encourage the hardest squeeze they can manage. Wipe the handle afterwards.",
    sections=[
        Section("Hand", [Choice("grip_hand", "Dominant hand", named_options(left="Left", right="Right"))]),
        Section("Readings", TRIES, directions="The best reading counts.", layout="columns"),
        Section(
            "Other hand",
            [_OTHER_HAND],
            directions="Measure it in the same way. It does not count towards frailty.",
        ),
    ],
    scores=[Score("grip_kg", "Best grip", range=(0, 100), unit="kg", rule=_BEST)],
    version=2,
    earlier=[Earlier(1, "It has room for the other hand's grip.", without=[_OTHER_HAND.name])],
)

# Earlier releases offered these rules as functions.
best = _BEST.as_function()
