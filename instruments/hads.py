"""Hospital Anxiety and Depression Scale (Zigmond and Snaith 1983; protocol appendix 20)."""

from instruments.kit import Choice, Instrument, Option, Score, Section, banded, options, total
from instruments.kit.items import with_former_labels

# Former labels, which several items shared. A file may still hold them.
OFTEN = options(0, "Hardly ever", "Now and then", "Often", "Nearly always")
SELDOM = options(0, "Nearly always", "Fairly often", "Seldom", "Hardly ever")
STRONG = options(0, "None", "Slight", "Marked", "Strong")
LESS = options(0, "As before", "A bit less", "Much less", "Almost gone")


def _answers(former: tuple[Option, ...], *labels: str) -> tuple[Option, ...]:
    """The answers that earn 0, 1, 2 and 3 points. The stored code is the points."""
    return with_former_labels(options(0, *labels), former)


# Each item lists its answers in the order of the paper form, so `[::-1]` marks those printed worst first.
ITEMS = [
    Choice(f"hads_{number}", f"{number}. {label}", scale)
    for number, (label, scale) in enumerate(
        [
            (
                "Feeling tense or on edge",
                _answers(OFTEN, "Never", "Now and then", "Much of the time", "Mostly")[::-1],
            ),
            ("Pleasure in what you once liked", LESS),
            (
                "Dread that something terrible is coming",
                _answers(
                    STRONG,
                    "Never",
                    "A bit, with no worry",
                    "Yes, but bearable",
                    "Clear and rather bad",
                )[::-1],
            ),
            (
                "Able to laugh and find things funny",
                _answers(LESS, "As before", "A bit less", "Clearly less", "Never"),
            ),
            (
                "Worries on your mind",
                _answers(OFTEN, "Hardly ever", "Now and then", "Much of the time", "Very much of the time")[
                    ::-1
                ],
            ),
            ("Being in good spirits", _answers(SELDOM, "Mostly", "At times", "Seldom", "Never")[::-1]),
            ("Able to sit calmly and relax", _answers(SELDOM, "Certainly", "Mostly", "Seldom", "Never")),
            (
                "A sense of being slowed down",
                _answers(OFTEN, "Never", "At times", "Very often", "Nearly always")[::-1],
            ),
            (
                "A flutter of fear in the stomach",
                _answers(OFTEN, "Never", "Now and then", "Fairly often", "Very often"),
            ),
            (
                "Interest in how you look",
                _answers(
                    LESS,
                    "The same care as always",
                    "Perhaps a bit less care",
                    "Too little care",
                    "Clearly lost",
                )[::-1],
            ),
            (
                "Restless, with an urge to keep moving",
                _answers(STRONG, "Never", "Slightly", "Fairly strongly", "Very strongly")[::-1],
            ),
            (
                "Pleasure in what lies ahead",
                _answers(LESS, "As before", "Somewhat less", "Clearly less", "Almost gone"),
            ),
            (
                "Panic that comes suddenly",
                _answers(OFTEN, "Never", "Seldom", "Fairly often", "Very often")[::-1],
            ),
            (
                "Able to enjoy good reading, radio or TV",
                _answers(SELDOM, "Often", "At times", "Seldom", "Hardly ever"),
            ),
        ],
        1,
    )
]
BANDS = [(0, "normal", "Normal"), (8, "mild", "Mild"), (11, "moderate", "Moderate"), (15, "severe", "Severe")]

HADS = Instrument(
    key="hads",
    title="Anxiety and depression (HADS)",
    citation="Zigmond and Snaith 1983",
    rights="GL Assessment",
    directions="Work beside the study's own copy. Its left column holds items 1 to 7 and its right column "
    "8 to 14. The answers here are in the same order as on paper.",
    self_completed=True,
    sections=[Section("The past week", ITEMS)],
    scores=[
        Score("hads_anxiety", "Anxiety", range=(0, 21), rule=total(ITEMS[0::2])),
        banded("hads_anxiety_band", "Anxiety band", of="hads_anxiety", bands=BANDS),
        Score("hads_depression", "Depression", range=(0, 21), rule=total(ITEMS[1::2])),
        banded("hads_depression_band", "Depression band", of="hads_depression", bands=BANDS),
    ],
)
