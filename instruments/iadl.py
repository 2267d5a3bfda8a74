"""Instrumental Activities of Daily Living (Lawton and Brody 1969; protocol 6.5.2 and appendix 8)."""

from collections.abc import Sequence

from instruments.kit import Choice, Instrument, Option, Score, Section, Values, equals, options
from instruments.kit.expressions import Expression, band_of, if_, sum_of
from instruments.kit.items import with_former_labels

# Each area's levels, from the most able down, and how many of the first ones earn its point.
AREAS = [
    (
        "A. Telephone",
        3,
        [
            "Finds numbers and calls unaided",
            "Calls only familiar numbers",
            "Only takes calls",
            "Never uses one",
        ],
    ),
    (
        "B. Shopping",
        1,
        ["Does it all alone", "Buys only small things alone", "Needs a companion every time", "Cannot shop"],
    ),
    (
        "C. Meals",
        1,
        [
            "Plans, cooks and serves proper meals alone",
            "Cooks properly if given the food",
            "Only warms up meals, or cooks but eats poorly",
            "Needs others to cook and serve",
        ],
    ),
    (
        "D. Housework",
        4,
        [
            "Runs the home, with help at most for heavy jobs",
            "Does light chores",
            "Does light chores, but the home is not clean enough",
            "Needs help with every chore",
            "Takes no part",
        ],
    ),
    ("E. Laundry", 2, ["Does all their own", "Washes only small things", "Needs others to do it all"]),
    (
        "F. Getting about",
        3,
        [
            "Drives or takes public transport alone",
            "Books taxis, but takes no bus or train",
            "Takes public transport with a companion",
            "Only by car or taxi, with help",
            "Makes no journeys",
        ],
    ),
    (
        "G. Medicines",
        1,
        ["Manages doses and times alone", "Manages if doses are set out", "Cannot manage them"],
    ),
    (
        "H. Money",
        2,
        [
            "Manages it all alone",
            "Manages daily spending, but needs help at the bank or with big buys",
            "Cannot manage it",
        ],
    ),
]
_FORMER_LABELS = {
    2: [Option(3, "Only with a companion")],
    3: [
        Option(1, "Plans and cooks proper meals alone"),
        Option(3, "Warms up or cooks, but eats poorly"),
        Option(4, "Others cook and serve"),
    ],
    4: [Option(4, "Is helped with every chore")],
    5: [Option(3, "Others do it all")],
    8: [Option(2, "Manages daily spending, with help for bigger matters")],
}
ITEMS = [
    Choice(f"iadl_{number}", label, with_former_labels(options(1, *levels), _FORMER_LABELS.get(number, [])))
    for number, (label, _last, levels) in enumerate(AREAS, 1)
]
LAST_LEVEL_WITH_A_POINT = {item.name: area[1] for item, area in zip(ITEMS, AREAS, strict=True)}


def _points(items: Sequence[Choice]) -> Expression:
    return sum_of(
        *(band_of(item.name, (None, 1), (LAST_LEVEL_WITH_A_POINT[item.name] + 1, 0)) for item in items)
    )


def points(values: Values, items: Sequence[Choice]) -> int | None:
    earned: int | None = _points(items)(values)
    return earned


IADL = Instrument(
    key="iadl",
    title="Daily activities (IADL)",
    citation="Lawton and Brody 1969",
    rights="The Gerontological Society of America",
    directions="Choose the best level that the participant reaches. Ask both men and women all eight.",
    sections=[Section("Areas of daily life", ITEMS)],
    scores=[
        Score(
            "iadl_total",
            "Daily activities",
            range=(0, 8),
            rule=_points(ITEMS),
            note="An area earns a point when its option is at most: A 3, B 1, C 1, D 4, E 2, F 3, G 1, H 2. "
            "Higher is more independent.",
        ),
        Score(
            "iadl_total_male",
            "Daily activities, men's scale",
            range=(0, 5),
            rule=if_(equals("sex", "male"), _points(ITEMS[:2] + ITEMS[5:])),
            reads=("sex",),
            note="The same points without meals, housework and laundry (C, D and E). Blank for women.",
        ),
    ],
)
