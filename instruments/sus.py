"""System Usability Scale (Brooke 1996), as the protocol adapts it (6.11.2 and appendix 25)."""

from decimal import Decimal

from instruments.kit import Instrument, Score, Section, numbered, options, total
from instruments.kit.expressions import difference_of, product_of

ITEMS = numbered(
    "sus",
    options(1, "Strongly disagree", "2", "3", "4", "Strongly agree"),
    "1. Would gladly use it more often",
    "2. More complicated than it needs to be",
    "3. Simple to work with",
    "4. Would need technical help to use it",
    "5. Its parts fit together well",
    "6. Too unreliable",
    "7. Most people would pick it up fast and easily",
    "8. Very awkward to work with",
    "9. Gave a sense of safety",
    "10. Had to learn much before starting",
)
TOTAL = total(ITEMS, reverse=(2, 4, 6, 8, 10))
NOTE = "2.5 × the sum of each odd item − 1 and 5 − each even item. Higher is better. It is not a percentage."

_USABILITY = product_of(Decimal("2.5"), difference_of(TOTAL, len(ITEMS)))

SUS = Instrument(
    key="sus",
    title="Usability (SUS)",
    citation="Brooke 1996",
    rights="Digital Equipment Corporation; free to use with credit",
    self_completed=True,
    sections=[
        Section("Using the My-AHA app", ITEMS, directions="How true is each of the app?", layout="grid")
    ],
    scores=[Score("sus_total", "Usability", range=(0, 100), rule=_USABILITY, note=NOTE)],
)

# Earlier releases offered these rules as functions.
usability = _USABILITY.as_function()
