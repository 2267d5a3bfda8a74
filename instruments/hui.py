"""Health Utilities Index, the interviewer's questions about the past week, scored as HUI3 and HUI2."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from math import prod

from instruments.kit import (
    Choice,
    Contradiction,
    Instrument,
    Option,
    ParameterKind,
    Score,
    Section,
    Text,
    Values,
    YesNo,
    all_of,
    equals,
    no,
    not_,
    options,
    parameters_used,
)
from instruments.kit.items import with_former_labels
from instruments.kit.parameters import Rows
from instruments.support import hui_levels
from instruments.support.tables import data_rows

YES_NO = (Option(1, "Yes", also=("y", "true")), Option(2, "No", also=("n", "false")))
WITH_AID = (*YES_NO, Option(3, "Did not wear one"))
_MEMORY = with_former_labels(
    options(1, "Mostly good", "Forgets some", "Forgets much", "Remembers nothing"), [Option(4, "None left")]
)
# The form's "go to": after this question, these answers lead on to that one.
JUMPS = {
    1: ([1], 4), 2: ([1], 4), 3: ([2], 6), 4: ([1], 6),
    6: ([1], 11), 7: ([1], 9), 8: ([2], 11), 9: ([1], 11),
    11: ([1], 16), 13: ([1], 16), 14: ([1], 16),
    16: ([1], 24), 17: ([1], 24), 18: ([1], 24), 19: ([2], 22),
    24: ([1], 28), 25: ([2], 27), 28: ([1], 31),
    31: ([2], 33), 32: ([1, 2], 34), 34: ([2], 37), 39: ([2], 41),
}  # fmt: skip


def question(number: int, label: str, scale: tuple[Option, ...] = YES_NO) -> Choice:
    over = [not_(equals(f"hui_{at}", *codes)) for at, (codes, to) in JUMPS.items() if at < number < to]
    return Choice(f"hui_{number}", f"{number}. {label}", scale, when=all_of(*over) if over else None)


SECTIONS = [
    Section("Sight", [
        question(1, "Can make out normal newspaper print with no glasses or lenses"),
        question(2, "Can make out normal newspaper print with glasses or lenses", WITH_AID),
        question(3, "Has any sight"),
        question(4, "Can tell a friend by sight across the street, with no glasses or lenses"),
        question(5, "Can tell a friend by sight across the street, using glasses or lenses", WITH_AID),
    ]),
    Section("Hearing", [
        question(6, "Can hear the talk among three or more others, with no hearing aid"),
        question(7, "Can hear the talk among three or more others, using a hearing aid", WITH_AID),
        question(8, "Has any hearing"),
        question(9, "Can hear one person's words where it is quiet, with no hearing aid"),
        question(10, "Can hear one person's words where it is quiet, using a hearing aid", WITH_AID),
    ]),
    Section("Speech", [
        question(11, "Strangers can understand them fully, in their own language"),
        question(12, "Strangers can understand them in part"),
        question(13, "Those who know them well can understand them fully"),
        question(14, "Those who know them well can understand them in part"),
        question(15, "Has any speech"),
    ]),
    Section("Moving about", [
        question(16, "Can run, jump, lift and bend easily, with no helper or equipment"),
        question(17, "Can walk locally with ease, with no helper or equipment"),
        question(18, "Can walk locally with no helper or equipment, though it is hard"),
        question(19, "Can do any walking"),
        question(20, "Needs a support, like a stick, crutches or braces, to walk locally"),
        question(21, "Needs someone's help to walk"),
        question(22, "Needs a wheelchair to move about locally"),
        question(23, "Needs someone's help to move about by wheelchair"),
    ]),
    Section("Hands", [
        question(24, "Both hands and all fingers work fully"),
        question(25, "Needs someone's help because their hands or fingers are limited"),
        question(26, "Needs that help with", options(1, "Some tasks", "Most tasks", "All tasks")),
        question(27, "Needs special tools because their hands or fingers are limited"),
    ]),
    Section("Looking after themselves", [
        question(28, "Can manage meals, bathing, dressing and the toilet with no trouble"),
        question(29, "Needs someone's help with any of those"),
        question(30, "Needs special tools or aids for those"),
    ]),
    Section("Mood", [
        question(31, "Mood on the whole", options(1, "Happy", "Unhappy")),
        question(32, "How happy", options(1, "Happy and engaged with life", "Fairly happy")),
        question(33, "How unhappy", options(1, "Somewhat", "Very", "So much that life seemed not worth it")),
        question(34, "Any fretting, anger, irritation, anxiety or depression"),
        question(35, "How often", options(1, "Rarely", "Occasionally", "Often", "Almost always")),
        question(36, "So extreme that they needed professional help"),
    ]),
    Section("Memory and thinking", [
        question(37, "Memory", _MEMORY),
        question(38, "Trouble with thinking and everyday problems",
                 options(1, "None", "A little", "Some", "A great deal", "Cannot do it")),
    ]),
    Section("Pain and overall health", [
        question(39, "Any trouble from pain or discomfort"),
        question(40, "Activities that it limited", options(1, "None", "A few", "Some", "Most", "All")),
        question(41, "Health overall", options(1, "Excellent", "Very good", "Good", "Fair", "Poor")),
    ]),
]  # fmt: skip
FOR_STAFF = [
    Choice(
        "hui_respondent",
        "Who answered",
        options(1, "The participant", "Someone in their household", "Someone from outside it", "Nobody"),
    ),
    YesNo("hui_all_answered", "Every question was answered"),
    Text("hui_unanswered_why", "Why not", when=no("hui_all_answered")),
    Choice(
        "hui_incomplete_reason",
        "If it was not completed, the main reason",
        options(
            1,
            "Died, with nobody to ask",
            "Not reached",
            "Declined",
            "Too unwell or unable, with nobody to ask",
            "Missed by the site",
            "Other",
        ),
        when=no("hui_all_answered"),
        optional=True,
    ),
    Text("hui_incomplete_other", "Which other reason", when=equals("hui_incomplete_reason", 6)),
]

# Each attribute's weight at level 1, 2, 3… HUI3: Feeny et al. 2002. HUI2: Torrance et al. 1996.
WEIGHTS = {
    "hui3_vision": "1 0.98 0.89 0.84 0.75 0.61",
    "hui3_hearing": "1 0.95 0.89 0.80 0.74 0.61",
    "hui3_speech": "1 0.94 0.89 0.81 0.68",
    "hui3_ambulation": "1 0.93 0.86 0.73 0.65 0.58",
    "hui3_dexterity": "1 0.95 0.88 0.76 0.65 0.56",
    "hui3_emotion": "1 0.95 0.85 0.64 0.46",
    "hui3_cognition": "1 0.92 0.95 0.83 0.60 0.42",
    "hui3_pain": "1 0.96 0.90 0.77 0.55",
    "hui2_sensation": "1 0.95 0.86 0.61",
    "hui2_mobility": "1 0.97 0.84 0.73 0.58",
    "hui2_emotion": "1 0.93 0.81 0.70 0.53",
    "hui2_cognition": "1 0.95 0.88 0.65",
    "hui2_self_care": "1 0.97 0.91 0.80",
    "hui2_pain": "1 0.97 0.85 0.64 0.38",
}
HIGHEST = {name: len(weights.split()) for name, weights in WEIGHTS.items()}


def read_levels(rows: Rows) -> hui_levels.Table:
    questions = [item for section in SECTIONS for item in section.items if isinstance(item, Choice)]
    return hui_levels.read(
        rows, {item.name: [int(o.code) for o in item.options] for item in questions}, HIGHEST
    )


def built_in_rows() -> list[dict[str, str]]:
    """Model-derived from the published definitions of the levels. It is not the publisher's algorithm."""
    return data_rows("hui_levels")


@cache
def built_in() -> hui_levels.Table:
    return read_levels(list(enumerate(built_in_rows(), 2)))


def level(name: str) -> Score:
    def rule(values: Values) -> int | None:
        return hui_levels.level(
            (values["parameters"].values if values["parameters"] else built_in())[name], values
        )

    label = f"{name[:4].upper()} {name[5:].replace('_', '-')} level"
    return Score(
        name,
        label,
        rule=rule,
        range=(1, HIGHEST[name]),
        reads=("parameters",),
        provisional="without_upload",
        may_be_given=True,
    )


def utility(system: str, scale: str) -> Callable[[Values], Decimal | None]:
    weights = {
        name: list(map(Decimal, row.split())) for name, row in WEIGHTS.items() if name.startswith(system)
    }

    def rule(values: Values) -> Decimal | None:
        if not values.has(*weights):
            return None
        return Decimal(scale) * prod(row[values[name] - 1] for name, row in weights.items()) - (
            Decimal(scale) - 1
        )

    return rule


HUI = Instrument(
    key="hui",
    title="Health Utilities Index (HUI)",
    citation="Feeny et al. 2002; Torrance et al. 1996",
    rights="Health Utilities Inc.; licence needed",
    directions="Ask about the past week. After “don't know” or a refusal, go on to the next question.",
    sections=[*SECTIONS, Section("For study staff", FOR_STAFF)],
    scores=[
        *map(level, WEIGHTS),
        Score(
            "hui3_utility",
            "HUI3 utility",
            rule=utility("hui3", "1.371"),
            range=(-1, 1),
            provisional="without_upload",
            note="1.371 × the product of the eight weights − 0.371. 1 is full health and 0 is dead.",
        ),
        Score(
            "hui2_utility",
            "HUI2 utility",
            rule=utility("hui2", "1.06"),
            range=(-1, 1),
            provisional=True,
            note="1.06 × the product − 0.06, fertility at level 1. Weights not checked against the paper.",
        ),
        parameters_used("hui_parameters"),
    ],
    headline=["hui3_utility", "hui2_utility"],
    contradictions=[
        Contradiction(
            "hears_group_only",
            "hui_10",
            "With a hearing aid they follow a group (7), but not one person in a quiet room.",
            all_of(equals("hui_7", 1), equals("hui_10", 2, 3)),
        ),
        Contradiction(
            "strangers_only",
            "hui_14",
            "Strangers understand them in part (12), but those close to them do not.",
            all_of(equals("hui_12", 1), equals("hui_14", 2)),
        ),
    ],
    parameters=ParameterKind(
        key="hui_levels",
        title="HUI: from answers to levels",
        about="A rule a row; within an attribute, the first whose conditions all hold gives the level. "
        "The built-in table is model-derived from the level definitions, so its scores are provisional.",
        columns=hui_levels.COLUMNS,
        read=read_levels,
        example=lambda: [list(row.values()) for row in built_in_rows()],
    ),
)
