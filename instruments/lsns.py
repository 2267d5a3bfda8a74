"""Lubben Social Network Scale, revised (Lubben 1988; protocol 6.9.1 and appendix 21)."""

from instruments.kit import Choice, Instrument, Score, Section, options, total

PEOPLE = options(0, "None", "1", "2", "3–4", "5–8", "9 or more")
CONTACT = options(
    0, "Under monthly", "Monthly", "A few times a month", "Weekly", "A few times a week", "Daily"
)
OFTEN = options(0, "Never", "Seldom", "Sometimes", "Often", "Very often", "Always")


def _circle(first: int, one: str) -> list[Choice]:
    questions = [
        (f"Number of {one}s you meet or are in touch with, monthly or more", PEOPLE),
        (f"How often you are in touch with the {one} you deal with most", CONTACT),
        (f"Number of {one}s you could comfortably confide in", PEOPLE),
        (f"Number of {one}s so close to you that you could ask their help", PEOPLE),
        (f"How often a {one} consults you over their big decisions", OFTEN),
        (f"How often a {one} is there to consult over your big decisions", OFTEN),
    ]
    return [Choice(f"lsns_{n}", f"{n}. {label}", scale) for n, (label, scale) in enumerate(questions, first)]


FAMILY, FRIENDS = _circle(1, "relative"), _circle(7, "friend")
NOTE = "The sum of items 1 to 12. Higher is better connected. The form's scaled scores lack a rule."

LSNS = Instrument(
    key="lsns",
    title="Social network (LSNS-R)",
    citation="Lubben 1988; Lubben et al. 2002",
    rights="James Lubben",
    self_completed=True,
    sections=[
        Section("Family", FAMILY, directions="In-laws count as well as blood relatives."),
        Section(
            "Friends", FRIENDS, directions="The study's form counts friends from outside the neighbourhood."
        ),
    ],
    scores=[
        Score("lsns_family", "Family", range=(0, 30), rule=total(FAMILY), note="The sum of items 1 to 6."),
        Score(
            "lsns_friends", "Friends", range=(0, 30), rule=total(FRIENDS), note="The sum of items 7 to 12."
        ),
        Score("lsns_total", "Social network", range=(0, 60), rule=total(FAMILY + FRIENDS), note=NOTE),
    ],
)
