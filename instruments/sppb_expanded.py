"""The expanded SPPB: 30-second stands, second trials and a one-leg stand, after the form of that name.

Its classic scores are those of `sppb`, worked out by the same rules from the answers that both forms have.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from instruments import sppb, walk
from instruments.kit import (
    Choice,
    Instrument,
    Item,
    Score,
    Section,
    Text,
    Values,
    YesNo,
    all_of,
    answered,
    any_of,
    at_least,
    below,
    equals,
    no,
    not_,
    options,
)
from instruments.kit.conditions import Condition, holds
from instruments.kit.expressions import as_decimal, first_given, if_, quotient_of, renamed, smallest, sum_of
from instruments.kit.items import YES_NO

KEY = "sppb_expanded"
HELD_S = 30
SECOND_TRIAL_FROM_S = 1
FULL_SPEED = 2  # m/s
RISES = 5
AIDS = options(1, "None", "Cane", "Other aid")

# Names are cut short where they would pass 26 characters.
SIDE, SEMI, TANDEM_1, TANDEM_2, LEG_1, LEG_2 = (
    f"{KEY}_{test}" for test in ("side", "semi", "tand1", "tand2", "leg1", "leg2")
)
WALK_1, WALK_2, DUAL, CHAIR, FIVE = (f"{KEY}_{test}" for test in ("walk1", "walk2", "dual", "chair", "five"))


def _held(trial: str) -> Condition:
    return at_least(f"{trial}_s", HELD_S)


def _held_in_part(trial: str) -> Condition:
    return all_of(at_least(f"{trial}_s", SECOND_TRIAL_FROM_S), below(f"{trial}_s", HELD_S))


# When each 30-second trial is given. Where the form's script and its score box differ, this is the box.
GIVEN = {
    SEMI: at_least(f"{SIDE}_s", sppb.HELD_S),
    TANDEM_1: _held(SEMI),
    TANDEM_2: _held_in_part(TANDEM_1),
    LEG_1: any_of(_held(TANDEM_1), _held(TANDEM_2)),
    LEG_2: _held_in_part(LEG_1),
}
POSITIONS = ((SEMI,), (TANDEM_1, TANDEM_2), (LEG_1, LEG_2))

_SAME_TEST = {
    "sppb_side": SIDE,
    "sppb_semi": SEMI,
    "sppb_tandem": TANDEM_1,
    "sppb_walk_1": WALK_1,
    "sppb_walk_2": WALK_2,
    "sppb_dual": DUAL,
}
# By their names in `sppb`, the answers and scores here that mean the same.
CLASSIC = {
    **{f"{test}_{part}": f"{own}_{part}" for test, own in _SAME_TEST.items() for part in ("s", "reason")},
    "sppb_course_m": f"{KEY}_course_m",
    "sppb_chair_safe": f"{CHAIR}_safe",
    "sppb_chair_single": f"{CHAIR}_single",
    "sppb_chair_five_safe": f"{FIVE}_safe",
    "sppb_chair_s": f"{FIVE}_s",
    **{score.name: score.name.replace("sppb", KEY) for score in sppb.SPPB.scores},
}
LOWER_BOUND = f"{KEY}_lower_bound"


def as_classic(values: Mapping[str, Any]) -> Values:
    """This form's answers and scores, under the names that `sppb` gives them."""
    found = {name: values.get(own) for name, own in CLASSIC.items()}
    found["sppb_chair_reason"] = values.get(f"{CHAIR}_reason") or values.get(f"{FIVE}_reason")
    return Values({name: value for name, value in found.items() if value is not None})


def _stopped_before_tandem(values: Values) -> bool:
    """The classic form would have gone on to the tandem stand, and this one does not."""
    return values.has(f"{SEMI}_s") and bool(sppb.HELD_S <= values[f"{SEMI}_s"] < HELD_S)


def _classic(score: Score) -> Score:
    def by_algorithm(values: Values) -> Any:
        seen = as_classic(values)
        if _stopped_before_tandem(values):
            seen["sppb_tandem_s"] = Decimal(0)
        return score.rule(seen)

    rule = renamed(score.expression, CLASSIC) if score.expression else by_algorithm
    return replace(score, name=CLASSIC[score.name], rule=rule, note=f"As {score.name}. {score.note}")


def lower_bound(values: Values) -> int | None:
    return int(_stopped_before_tandem(values)) if values.has(CLASSIC["sppb_balance"]) else None


def seconds_held(values: Values) -> Decimal | None:
    due = [SIDE, *(trial for trial, condition in GIVEN.items() if holds(condition, values))]
    if not all(values.has(f"{trial}_s") or values.has(f"{trial}_reason") for trial in due):
        return None
    best = (max(values[f"{trial}_s"] or 0 for trial in trials) for trials in POSITIONS)
    return Decimal(sum(min(seconds, HELD_S) for seconds in best))


_BALANCE_RATIO = quotient_of(f"{KEY}_held_s", HELD_S * len(POSITIONS))
_SHARE_OF_FULL_SPEED = quotient_of(first_given(CLASSIC["sppb_walk_speed"], 0), FULL_SPEED)
_GAIT_RATIO = as_decimal(if_(answered(CLASSIC["sppb_gait"]), smallest(_SHARE_OF_FULL_SPEED, 1)))
_STANDS_A_SECOND = quotient_of(RISES, f"{FIVE}_s")
_CHAIR_RATIO = as_decimal(
    if_(
        at_least(CLASSIC["sppb_chair"], 1),
        smallest(_STANDS_A_SECOND, 1),
        if_(answered(CLASSIC["sppb_chair"]), 0),
    )
)

RATIOS = [
    Score(
        f"{KEY}_stand_ratio",
        "Balance, 0 to 1",
        range=(0, 1),
        rule=_BALANCE_RATIO,
        provisional=True,
        note="The seconds held over 90.",
    ),
    Score(
        f"{KEY}_gait_ratio",
        "Gait, 0 to 1",
        range=(0, 1),
        rule=_GAIT_RATIO,
        provisional=True,
        note="The speed over 2 m/s, and at most 1. 0 with no time and a reason for the first walk.",
    ),
    Score(
        f"{KEY}_chair_ratio",
        "Chair stands, 0 to 1",
        range=(0, 1),
        rule=_CHAIR_RATIO,
        provisional=True,
        note="Stands a second, and at most 1. 0 wherever the classic chair score is 0, so also past 60 s.",
    ),
]

_SUMMED_RATIOS = sum_of(*(score.name for score in RATIOS))


def _stand(trial: str, title: str, directions: str) -> Section:
    return sppb.stand(trial, title, directions, seconds=HELD_S, when=GIVEN[trial])


def _walk(test: str, **more: Any) -> list[Item]:
    which = Text(f"{test}_device", "Which aid?", when=equals(f"{test}_aid", 3), can_be_missing=False)
    return [*walk.timed_walk(test, aids=AIDS, **more), which]


# The participant's code, the visit and the date belong to the record. The acrostic is made from a name.
HEADER = [
    Choice(
        f"{KEY}_mode",
        "How it was given",
        options(
            1, "By the participant", "By post", "By telephone", "By an assessor", "At home", "To a proxy"
        ),
    ),
    Choice(f"{KEY}_spoken", "Language", options(1, "English", "Spanish", "Navajo", "Another")),
    Text(f"{KEY}_spoken_other", "Which language?", when=equals(f"{KEY}_spoken", 4), can_be_missing=False),
    Text(f"{KEY}_staff", "Given by (staff ID)", hint="If someone else is entering it.", optional=True),
    Text(f"{KEY}_reviewer", "Reviewed by (staff ID)", optional=True),
]
# A file to score names no visit, so there a dual task counts if it is given.
COUNTS_TOO = all_of(not_(no("replaces_sppb")), any_of(answered(f"{WALK_1}_s"), answered(f"{WALK_2}_s")))
MAY_REPEAT = all_of(sppb.may_repeat(CHAIR), not_(answered(f"{CHAIR}_reason")))
MAY_BE_TIMED = all_of(MAY_REPEAT, not_(no(f"{FIVE}_safe")))

SPPB_EXPANDED = Instrument(
    key=KEY,
    title="Expanded SPPB",
    citation="Guralnik et al. 1994, in an expanded form with 30-second stands",
    rights=f"{walk.WALK.rights}. The expanded form names no rights holder",
    directions=sppb.SPPB.directions,
    sections=[
        Section("About this test", HEADER),
        sppb.stand(SIDE, "Side-by-side stand", f"{sppb.SIDE_BY_SIDE} Under 10 s ends the balance tests."),
        _stand(SEMI, "Semi-tandem stand", f"{sppb.SEMI_TANDEM} Under 30 s ends the balance tests."),
        _stand(
            TANDEM_1,
            "Tandem stand",
            f"{sppb.TANDEM} From 1 s to just under 30 s, give a second trial. Under 1 s ends the balance "
            "tests; enter 0 if they could not get into position.",
        ),
        _stand(TANDEM_2, "Tandem stand, second trial", "The same again. Under 30 s ends the balance tests."),
        _stand(
            LEG_1,
            "One-leg stand",
            "On either leg. Putting the raised foot down ends the trial. From 1 s to just "
            "under 30 s, give a second trial. Enter 0 if they could not get into position.",
        ),
        _stand(LEG_2, "One-leg stand, second trial", "The same again. This is the last balance test."),
        sppb.course(
            KEY,
            walk.directions(
                start="when they lift a foot to set off",
                stop="when the leading heel is fully over the far line",
            ),
        ),
        Section("First walk", _walk(WALK_1)),
        Section("Second walk", _walk(WALK_2, when=not_(answered(f"{WALK_1}_reason")))),
        Section(
            "Walk while counting",
            _walk(
                DUAL,
                likely=sppb.DUAL_LIKELY_S,
                when=COUNTS_TOO,
            ),
            directions=sppb.COUNTING,
        ),
        Section(
            "Single chair stand",
            [*sppb.single_stand(CHAIR), *sppb.why_no_rise(CHAIR, when=not_(equals(f"{CHAIR}_single", 1)))],
            directions=sppb.ONE_RISE,
        ),
        Section(
            "Five chair stands",
            [
                YesNo(f"{FIVE}_safe", "Safe to do five stands", when=equals(f"{CHAIR}_single", 1)),
                sppb.five_stands(FIVE, when=MAY_BE_TIMED),
                *sppb.why_no_rise(FIVE, when=all_of(MAY_REPEAT, not_(answered(f"{FIVE}_s")))),
            ],
            directions=f"Time {sppb.FIVE_RISES}",
        ),
    ],
    headline=(CLASSIC["sppb_total"], LOWER_BOUND, f"{KEY}_score"),
    scores=[
        *map(_classic, sppb.SPPB.scores),
        Score(
            LOWER_BOUND,
            "Lower bound (balance, total)",
            options=YES_NO,
            rule=lower_bound,
            note="1 if semi-tandem was held for 10 to 29.99 s. The tandem stand is then not given, though "
            "the classic form would give it, so up to 2 points are untested. Otherwise the classic scores "
            "read the first tandem trial.",
        ),
        Score(
            f"{KEY}_held_s",
            "Time held in the three longer stands",
            range=(0, 90),
            unit="s",
            rule=seconds_held,
            note="Semi-tandem + the better tandem trial + the better one-leg trial, each up to 30 s. A "
            "stand not reached, or with a reason and no time, adds 0. One that is due and blank: no score.",
        ),
        *RATIOS,
        Score(
            f"{KEY}_score",
            "Expanded score, 0 to 3",
            range=(0, 3),
            rule=_SUMMED_RATIOS,
            provisional=True,
            note="The sum of the three ratios. The form gives no rule, and this one has not been checked "
            "against a publisher's manual.",
        ),
    ],
)

# Earlier releases offered these rules as functions.
balance_ratio = _BALANCE_RATIO.as_function()
gait_ratio = _GAIT_RATIO.as_function()
chair_ratio = _CHAIR_RATIO.as_function()
summed_ratios = _SUMMED_RATIOS.as_function()
