"""Mini-Mental State Examination (Folstein et al. 1975), with the correction of Mungas et al. 1996."""

from decimal import Decimal

from instruments.kit import Choice, Instrument, Score, Section, equals, points, total
from instruments.kit.expressions import as_decimal, difference_of, if_, largest, product_of, smallest, sum_of

ITEMS = [
    Choice(f"mmse_{number}", f"{number}. {label}", points(highest), hint=hint)
    for number, (label, highest, hint) in enumerate(
        [
            ("Orientation in time", 5, "A point for each part that is right."),
            ("Orientation in place", 5, "A point for each part that is right."),
            ("Registering three words", 3, "One word a second. Score the first attempt only."),
            ("Attention", 5, "Five subtractions. Spell backwards only if they cannot or will not subtract."),
            ("Recalling the three words", 3, ""),
            ("Naming two objects", 2, ""),
            ("Repeating a phrase", 1, "One attempt."),
            ("Three-step command", 3, "A point for each step carried out."),
            ("Following a written command", 1, ""),
            ("Writing a sentence", 1, "Their own, with subject, verb and sense. Grammar does not count."),
            ("Copying a figure", 1, "Ten corners, two of them overlapping. A shaky or turned copy counts."),
        ],
        1,
    )
]
TRIALS = Choice("mmse_trials", "Attempts needed to learn all three words", points(6, 1), optional=True)

_FOR_EDUCATION = product_of(Decimal("0.471"), difference_of("education_years", 12))
_FOR_AGE = product_of(Decimal("0.131"), difference_of("age", 70))
_MUNGAS = sum_of(difference_of("mmse_total", _FOR_EDUCATION), _FOR_AGE)
# Only the `mungas` method changes the score; the `education` method moves the cut-off instead.
_ADJUSTED = as_decimal(
    if_(equals("mmse_method", "raw", "education"), "mmse_total", largest(0, smallest(30, _MUNGAS)))
)

MMSE = Instrument(
    key="mmse",
    title="Mini-Mental State Examination",
    citation="Folstein, Folstein and McHugh 1975; Mungas et al. 1996",
    rights="Psychological Assessment Resources (PAR)",
    directions="Give the test from the study's own copy, in order, and tap the points earned.",
    sections=[
        Section("Orientation", ITEMS[:2]),
        Section("Memory and attention", [ITEMS[2], TRIALS, *ITEMS[3:5]]),
        Section("Language and drawing", ITEMS[5:]),
    ],
    scores=[
        Score("mmse_total", "MMSE", range=(0, 30), rule=total(ITEMS)),
        Score(
            "mmse_adjusted",
            "Adjusted MMSE",
            range=(0, 30),
            rule=_ADJUSTED,
            places=1,
            reads=("age", "education_years", "mmse_method"),
        ),
    ],
)

# Earlier releases offered these rules as functions.
adjusted = _ADJUSTED.as_function()
