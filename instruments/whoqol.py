"""WHOQOL-OLD (Power, Quinn and Schmidt 2005; protocol 6.5.1 and appendix 7)."""

from collections.abc import Iterator, Sequence

from instruments.kit import Choice, Instrument, Score, Section, Text, options, total
from instruments.kit.expressions import difference_of, product_of, quotient_of

AMOUNT = options(1, "None", "A bit", "Some", "A lot", "A huge amount")
DEGREE = options(1, "Not at all", "A bit", "Fairly", "Strongly", "Extremely")
EXTENT = options(1, "Not at all", "A bit", "Partly", "Largely", "Fully")
CONTENT = options(1, "Very displeased", "Displeased", "In between", "Pleased", "Very pleased")
QUALITY = options(1, "Very bad", "Bad", "In between", "Good", "Very good")

ITEMS = [
    Choice(f"whoqol_{number}", f"{number}. {label}", scale)
    for number, (label, scale) in enumerate(
        [
            ("Trouble in daily life from weakened senses", AMOUNT),
            ("Trouble joining in because of weakened senses", AMOUNT),
            ("Freedom to decide for yourself", AMOUNT),
            ("Feeling in charge of your future", DEGREE),
            ("Feeling that those around you respect your freedom", DEGREE),
            ("Worried about the manner of your death", DEGREE),
            ("Afraid of having no control over how you die", DEGREE),
            ("Afraid to die", DEGREE),
            ("Afraid of pain at the end of life", DEGREE),
            ("Weakened senses hinder contact with people", EXTENT),
            ("Able to do what you would like", EXTENT),
            ("Content with chances to go on achieving", EXTENT),
            ("Given due credit in life", EXTENT),
            ("Days are full enough", EXTENT),
            ("Life's achievements", CONTENT),
            ("How time is spent", CONTENT),
            ("How active you are", CONTENT),
            ("Chances to take part in community life", CONTENT),
            ("What there is to look forward to", CONTENT),
            ("How well the senses work", QUALITY),
            ("A feeling of companionship", AMOUNT),
            ("Love in your life", AMOUNT),
            ("Chances to give love", EXTENT),
            ("Chances to receive love", EXTENT),
        ],
        1,
    )
]
REVERSED = (1, 2, 6, 7, 8, 9, 10)
SENSES = "The senses are sight, hearing, taste, smell and touch."


def _grid(title: str, first: int, last: int, directions: str = "") -> Section:
    return Section(title, ITEMS[first - 1 : last], directions=directions, layout="grid")


def _scores(key: str, label: str, numbers: Sequence[int]) -> Iterator[Score]:
    name, count = f"whoqol_{key}", len(numbers)
    reverse = [position for position, number in enumerate(numbers, 1) if number in REVERSED]
    summed = "all items" if count == len(ITEMS) else f"items {', '.join(map(str, numbers))}"
    turned = ", ".join(str(number) for number in numbers if number in REVERSED)
    out_of_100 = quotient_of(product_of(25, difference_of(name, count)), count)

    yield Score(
        name,
        label,
        range=(count, 5 * count),
        rule=total([ITEMS[number - 1] for number in numbers], reverse=reverse),
        note=f"The sum of {summed}{f', with {turned} reversed' if turned else ''}. Higher is better.",
    )
    note = f"25 × (the item mean of {name} − 1)."
    yield Score(f"{name}_100", f"{label}, out of 100", range=(0, 100), rule=out_of_100, note=note)


WHOQOL = Instrument(
    key="whoqol",
    title="Quality of life (WHOQOL-OLD)",
    citation="Power, Quinn and Schmidt 2005",
    rights="World Health Organization",
    directions="Every answer is about the past two weeks. When in doubt, go with your first thought.",
    self_completed=True,
    sections=[
        _grid("Senses and freedom", 1, 3, SENSES),
        _grid("Control", 4, 5),
        _grid("The end of life", 6, 9),
        _grid("Everyday life", 10, 14),
        _grid("Satisfaction", 15, 18),
        Section("Outlook and senses", ITEMS[18:20]),
        _grid("Closeness", 21, 22, "Think of a partner, or whoever is closest."),
        _grid("Chances for love", 23, 24),
        Section(
            "Comments", [Text("whoqol_comments", "Remarks on these questions", long=True, optional=True)]
        ),
    ],
    headline=("whoqol_total", "whoqol_total_100"),
    scores=[
        *_scores("total", "Quality of life", range(1, 25)),
        *_scores("sab", "Sensory abilities", (1, 2, 10, 20)),
        *_scores("aut", "Autonomy", (3, 4, 5, 11)),
        *_scores("ppf", "Past, present and future activities", (12, 13, 15, 19)),
        *_scores("sop", "Social participation", (14, 16, 17, 18)),
        *_scores("dad", "Death and dying", (6, 7, 8, 9)),
        *_scores("int", "Intimacy", (21, 22, 23, 24)),
    ],
)
