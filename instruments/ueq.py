"""User Experience Questionnaire (Laugwitz, Held and Schrepp 2008; protocol 6.11.4 and appendix 27)."""

from instruments.kit import Instrument, Score, Section, item_mean, opposed

ITEMS = opposed(
    "ueq",
    7,
    ("annoying", "enjoyable"),
    ("not understandable", "understandable"),
    ("creative", "dull"),
    ("easy to learn", "difficult to learn"),
    ("valuable", "inferior"),
    ("boring", "exciting"),
    ("not interesting", "interesting"),
    ("unpredictable", "predictable"),
    ("fast", "slow"),
    ("inventive", "conventional"),
    ("obstructive", "supportive"),
    ("good", "bad"),
    ("complicated", "easy"),
    ("unlikable", "pleasing"),
    ("usual", "leading edge"),
    ("unpleasant", "pleasant"),
    ("secure", "not secure"),
    ("motivating", "demotivating"),
    ("meets expectations", "does not meet expectations"),
    ("inefficient", "efficient"),
    ("clear", "confusing"),
    ("impractical", "practical"),
    ("organized", "cluttered"),
    ("attractive", "unattractive"),
    ("friendly", "unfriendly"),
    ("conservative", "innovative"),
)
REVERSED = (3, 4, 5, 9, 10, 12, 17, 18, 19, 21, 23, 24, 25)  # the good word is on the left


def _scale(name: str, *numbers: int) -> Score:
    items, negated = [ITEMS[n - 1] for n in numbers], [ITEMS[n - 1] for n in REVERSED]
    return Score(
        f"ueq_{name}",
        name.capitalize(),
        range=(-3, 3),
        rule=item_mean(items, centre=4, negated=negated),
        note=f"The mean of those answered among items {', '.join(map(str, numbers))}, "
        "each from −3 at its bad word to 3 at its good one.",
    )


UEQ = Instrument(
    key="ueq",
    title="User experience (UEQ)",
    citation="Laugwitz, Held and Schrepp 2008",
    rights="The UEQ's authors; free to use",
    directions="Go by first impressions, and answer every line even where the words fit only loosely.",
    self_completed=True,
    sections=[Section("Impressions of the My-AHA app", ITEMS)],
    scores=[
        _scale("attractiveness", 1, 12, 14, 16, 24, 25),
        _scale("perspicuity", 2, 4, 13, 21),
        _scale("efficiency", 9, 20, 22, 23),
        _scale("dependability", 8, 11, 17, 19),
        _scale("stimulation", 5, 6, 7, 18),
        _scale("novelty", 3, 10, 15, 26),
    ],
)
