"""DART questionnaire on the acceptance of the My-AHA app (protocol 6.11.3 and appendix 26)."""

from collections.abc import Sequence
from dataclasses import replace

from instruments.kit import (
    Choice,
    Instrument,
    Option,
    Score,
    Section,
    Text,
    YesNo,
    all_of,
    answered,
    equals,
    item_mean,
    numbered,
    options,
)
from instruments.kit.expressions import difference_of, if_
from instruments.kit.items import with_former_labels


def _six_steps(lowest: str, highest: str) -> Sequence[Option]:
    return options(1, lowest, "2", "3", "4", "5", highest)


SCHOOLING = options(1, "Primary", "Secondary, to year 10", "All of secondary", "A degree", "Other")
WORK = options(
    1,
    "Farming",
    "Own professional practice",
    "Own business",
    "Public service",
    "Employed",
    "Manual work",
    "Other",
)
BACKGROUND = [
    Choice("dart_education", "3. Furthest stage of education", SCHOOLING),
    Text("dart_education_other", "Which qualification", when=equals("dart_education", 5)),
    Choice("dart_occupation", "4. Line of work, now or before retiring", WORK),
    Text("dart_occupation_other", "Which line of work", when=equals("dart_occupation", 7)),
]

SKILL = _six_steps("None or very weak", "Very strong")
FEE = options(1, "Under $5", "Under $10", "Over $10", "Would not pay")
USE = [  # the form has no question 4
    Choice("dart_skill", "1. Skill with a smartphone or tablet", SKILL),
    Choice("dart_knowledge", "2. Knowledge of health apps, such as for diet or exercise", SKILL),
    Choice(
        "dart_use",
        "3. Use of My-AHA in recent months",
        with_former_labels(
            options(1, "Never", "Weekly", "Twice a week or more", "Every day"),
            [Option(3, "Several times a week")],
        ),
    ),
    Choice("dart_monthly_fee", "5. Acceptable price for each month", FEE),
    Choice("dart_single_fee", "6. Acceptable price if paid once", FEE),
    YesNo("dart_buy_if_insured", "7. Would buy it if health insurance paid a share"),
]

STATEMENTS = (
    "1. Helps me get fitter",
    "2. Lets me keep enough of a check on myself",
    "3. Makes me safer by warning early of risks to health",
    "4. Gives fitting rewards for healthy habits",
    "5. Teaches me about health",
    "6. Lets me discuss health with those close to me",
    "7. Lets those close to me help with my health",
    "8. Forms groups around shared health interests",
    "9. Helps me meet people",
    "10. Up-to-date design",
    "11. Can be set up to suit me",
    "12. Simple to understand",
    "13. Quick to load and respond",
    "14. Seldom or never goes wrong",
    "15. All on the screen is big enough to see",
    "16. Low in price",
    "17. Little effort to learn",
    "18. Little effort to look after and update",
    "19. Keeps my data private",
    "20. Leaves me in charge, without talking down to me",
)
PRICE = 15  # statement 16
IMPORTANCE = numbered("dart_importance", _six_steps("Does not matter", "Matters greatly"), *STATEMENTS)
FULFILMENT = numbered("dart_fulfilment", _six_steps("Not met", "Wholly met"), *STATEMENTS)
FULFILMENT[PRICE] = replace(FULFILMENT[PRICE], optional=True)
MATTERS, MET = "How much does each matter in any health app?", "How well does My-AHA meet each?"
SUMMARY = "A summary only: no published scoring key was found."


def _mean(name: str, items: Sequence[Choice]) -> Score:
    needed = [answered(item.name) for item in items if item is not items[PRICE]]
    return Score(
        f"dart_{name}",
        f"Mean {name}",
        range=(1, 6),
        rule=if_(all_of(*needed), item_mean(items)),
        note=f"The mean of the 20 ratings, of which only the price (16) may be blank. {SUMMARY}",
    )


_GAP = difference_of("dart_importance", "dart_fulfilment")

DART = Instrument(
    key="dart",
    title="Acceptance of the app (DART)",
    citation="My-AHA trial protocol, appendix 26",
    rights="The My-AHA consortium",
    self_completed=True,
    sections=[
        Section("Part 1: background", BACKGROUND, directions="Sex and age (1 and 2) come from registration."),
        Section("Part 2: using My-AHA", USE),
        Section("Importance, 1 to 10", IMPORTANCE[:10], directions=MATTERS, layout="grid"),
        Section("Fulfilment, 1 to 10", FULFILMENT[:10], directions=MET, layout="grid"),
        Section("Importance, 11 to 20", IMPORTANCE[10:], directions=MATTERS, layout="grid"),
        # The paper heads this block with the importance scale, but its question is about fulfilment.
        Section("Fulfilment, 11 to 20", FULFILMENT[10:], directions=MET, layout="grid"),
    ],
    scores=[
        _mean("importance", IMPORTANCE),
        _mean("fulfilment", FULFILMENT),
        Score(
            "dart_gap",
            "Importance less fulfilment",
            range=(-5, 5),
            rule=_GAP,
            note=f"Mean importance − mean fulfilment. Above 0, the app falls short. {SUMMARY}",
        ),
    ],
)

# Earlier releases offered these rules as functions.
gap = _GAP.as_function()
