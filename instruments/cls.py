"""Computer Literacy Scale (Sengpiel and Dittberner 2008; protocol 6.11.1 and appendix 24)."""

from collections.abc import Iterator

from instruments.kit import (
    Choice,
    Finding,
    Impossible,
    Instrument,
    Number,
    Option,
    Score,
    Section,
    Unlikely,
    Values,
    _,
    all_of,
    answered,
    equals,
    not_,
    options,
)
from instruments.kit.expressions import band_of, if_, sum_of
from instruments.kit.scores import carried

HAS_USED = not_(equals("cls_years", 0))
USE = [
    Number(
        "cls_years", "Years of computer use", (0, 80), hint="0 if never; 0.5 for six months.", unit="years"
    ),
    Number("cls_hours", "Use in an ordinary week", (0, 168), likely=(0, 70), unit="h", when=HAS_USED),
]
OFTEN = options(0, "Never", "Seldom", "Sometimes", "Often")
TASKS = [
    Choice(f"cls_task_{number}", label, OFTEN, when=HAS_USED)
    for number, label in enumerate(
        [
            "Writing documents",
            "Working with spreadsheets",
            "Making slides",
            "Editing photos or video",
            "Playing games",
            "Writing programs",
            "Email",
            "Browsing the web",
            "Researching a subject",
            "Buying online",
            "Banking online",
        ],
        1,
    )
]

TERMS = (
    *options(1, "File", "Cancel", "Tooltip", "Browser", "Hyperlink", "Icon"),
    Option(0, "No single term"),
)
# Each meaning, in the appendix's order, with the code of the term that it defines.
MEANINGS = {
    "Software for looking at web pages": 4,
    "A brief note that pops up where the pointer rests": 3,
    "Information stored as one named unit": 1,
    "Something in a text that leads to another page or spot": 5,
    "Call off what is under way": 2,
}
MATCHES = [Choice(f"cls_term_{n}", f"{n}. {meaning}", TERMS) for n, meaning in enumerate(MEANINGS, 1)]
# The appendix has lost its pictures, and with them their number, so the upper limit is a loose one.
SYMBOLS = Number("cls_symbols", "Symbols matched correctly", (0, 50), whole=True)

_TASKS_USED = if_(equals("cls_years", 0), 0, sum_of(*(band_of(task.name, (0, 0), (1, 1)) for task in TASKS)))
_TERMS_CORRECT = if_(
    all_of(*(answered(match.name) for match in MATCHES)),
    sum_of(
        *(if_(equals(match.name, term), 1, 0) for match, term in zip(MATCHES, MEANINGS.values(), strict=True))
    ),
)


def years_fit_a_life(values: Values) -> Iterator[Finding]:
    if values.has("cls_years", "age") and values["cls_years"] > values["age"]:
        yield Impossible("cls_years", _("This is more than the participant's age."))


def terms_are_used_once(values: Values) -> Iterator[Finding]:
    used = set()
    for match in MATCHES:
        if values[match.name] and values[match.name] in used:
            yield Unlikely(match.name, _("This term is already matched to another meaning."))
        used.add(values[match.name])


COUNT_ONLY = "A plain count, not the published scale's score: no scoring key was found."

CLS = Instrument(
    key="cls",
    title="Computer literacy (CLS)",
    citation="Sengpiel and Dittberner 2008",
    rights="The scale's authors",
    sections=[
        Section("Experience", USE, layout="columns"),
        Section("Tasks", TASKS, directions="How often is a computer used for each?", layout="grid"),
        Section(
            "Terms",
            MATCHES,
            directions="Pick the term that fits each meaning; one term is spare. Guessing is welcome.",
        ),
        Section(
            "Symbols",
            [SYMBOLS],
            directions="The participant matches the symbols on the study's printed copy. Mark it there, "
            "leaving out the example.",
        ),
    ],
    scores=[
        Score(
            "cls_tasks_used",
            "Tasks done",
            range=(0, len(TASKS)),
            rule=_TASKS_USED,
            note=f"Tasks done at least seldom; 0 for someone who never used a computer. {COUNT_ONLY}",
        ),
        Score(
            "cls_terms_correct",
            "Terms",
            range=(0, len(MATCHES)),
            rule=_TERMS_CORRECT,
            note=f"Meanings matched to the term that they define in everyday use. {COUNT_ONLY}",
        ),
        carried("cls_symbols_correct", "Symbols", of=SYMBOLS, note=f"As marked on paper. {COUNT_ONLY}"),
    ],
    checks=[years_fit_a_life, terms_are_used_once],
)

# Earlier releases offered these rules as functions.
tasks_used = _TASKS_USED.as_function()
terms_correct = _TERMS_CORRECT.as_function()
