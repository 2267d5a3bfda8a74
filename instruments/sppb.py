"""Short Physical Performance Battery (Guralnik et al. 1994), with a dual task: protocol appendix 10."""

from decimal import Decimal

from instruments import walk
from instruments.kit import (
    Choice,
    Countdown,
    Instrument,
    Item,
    Number,
    Score,
    Section,
    Text,
    Values,
    YesNo,
    all_of,
    answered,
    any_of,
    at_least,
    equals,
    no,
    not_,
    options,
)
from instruments.kit.conditions import Condition
from instruments.kit.expressions import difference_of, product_of, quotient_of, sum_of

HELD_S = 10
# Each stand, with the times that earn a point each.
STANDS = {"sppb_side": (HELD_S,), "sppb_semi": (HELD_S,), "sppb_tandem": (3, HELD_S)}
# By course: a walk gets 4 points under the first time, 3 under the second, 2 up to the third, else 1.
GAIT_S = {
    4: (Decimal("4.82"), Decimal("6.21"), Decimal("8.70")),
    3: (Decimal("3.62"), Decimal("4.66"), Decimal("6.52")),
}
# Five stands get 4 points under the first time, 3 under the second, 2 under the third, else 1.
CHAIR_S = (Decimal("11.20"), Decimal("13.70"), Decimal("16.70"))
CHAIR_LIMIT_S = 60
PARTS = ("sppb_balance", "sppb_gait", "sppb_chair")
DUAL_LIKELY_S = (2, 45)

SIDE_BY_SIDE = "Feet together, with no cane or frame. In every stand, arms, knees and trunk may move."
SEMI_TANDEM = "One heel beside the other foot's big toe and touching it. Either foot may lead."
TANDEM = "Heel to toe in one line, touching. Either foot may lead."
COUNTING = (
    "The same walk, counting aloud down from 200 in sevens (193, 186, 179, 172, 165…) from the first step "
    "until both feet are past the line. Start the watch and stop it as in the other walks."
)
ONE_RISE = (
    "First one rise with arms crossed on the chest. If that fails, let them try with their arms, and end "
    "there."
)
FIVE_RISES = (
    "five rises at top speed with no pause, arms still crossed. Start the watch as you say “stand”, while "
    "they are seated, and count each rise aloud. Stop it when they are fully upright the fifth time. Call "
    "it off if they use their arms, are too tired or breathless to go on, seem at risk, or reach 60 s."
)


def stand(
    test: str, title: str, directions: str, *, seconds: int = HELD_S, when: Condition | None = None
) -> Section:
    """Items `<test>_s` and, unless it was held to the end, the reason."""
    time = Number(
        f"{test}_s",
        "Time held",
        (0, 60),
        hint=f"Tap {seconds} if it was held to the end.",
        unit="s",
        countdown=Countdown(seconds),
        quick=(seconds,),
        when=when,
        unless=(f"{test}_reason",),
        can_be_missing=False,
    )
    not_held = all_of(*([when] if when else []), not_(at_least(time.name, seconds)))
    reason = walk.why_not(test, "If not tried or not held, why?", when=not_held)
    timing = (
        "Steady them by the arm. Start the watch as you let go and say “begin”. "
        f"Stop it at {seconds} s, or when they leave the position or take hold of you."
    )
    return Section(title, [time, *reason], directions=f"{directions} {timing}")


def course(prefix: str, directions: str = walk.DIRECTIONS) -> Section:
    return Section(
        "Walking course",
        [Choice(f"{prefix}_course_m", "Length", walk.COURSES, default=4, can_be_missing=False)],
        directions=directions,
    )


def single_stand(test: str) -> list[Item]:
    return [
        YesNo(f"{test}_safe", "Safe to stand up unaided"),
        Choice(
            f"{test}_single",
            "Result",
            options(1, "Stood without arms", "Used arms", "Not completed"),
            when=not_(no(f"{test}_safe")),
            unless=(f"{test}_reason",),
            can_be_missing=False,
        ),
    ]


def may_repeat(single: str) -> Condition:
    return all_of(not_(no(f"{single}_safe")), not_(equals(f"{single}_single", 2, 3)))


def five_stands(test: str, *, when: Condition) -> Number:
    return Number(
        f"{test}_s",
        "Time for five stands",
        (1, 300),
        hint="Leave it empty unless all five were done.",
        likely=(5, CHAIR_LIMIT_S),
        unit="s",
        stopwatch=True,
        when=when,
        unless=(f"{test}_reason",),
        can_be_missing=False,
    )


def why_no_rise(test: str, *, when: Condition) -> list[Item]:
    return walk.why_not(test, "If not tried or not finished, why?", when=when, optional=False)


CHAIR_STANDS = [
    *single_stand("sppb_chair"),
    YesNo("sppb_chair_five_safe", "Safe to do five stands", when=equals("sppb_chair_single", 1)),
    five_stands("sppb_chair", when=all_of(may_repeat("sppb_chair"), not_(no("sppb_chair_five_safe")))),
    # Failing the single stand ends the test, so one reason serves whichever of the two was failed.
    *why_no_rise("sppb_chair", when=not_(answered("sppb_chair_s"))),
]


def balance(values: Values) -> int | None:
    points = 0
    for test, marks in STANDS.items():
        seconds = values[f"{test}_s"]
        if seconds is None:
            return points if values.has(f"{test}_reason") else None
        points += sum(seconds >= mark for mark in marks)
        if seconds < HELD_S:
            break
    return points


def gait(values: Values) -> int | None:
    seconds = values["sppb_walk_s"]
    if seconds is None:
        return 0 if values.has("sppb_walk_1_reason") else None
    fast, middling, slow = GAIT_S[walk.course_m(values, "sppb")]
    return 1 + sum((seconds < fast, seconds < middling, seconds <= slow))


def chair(values: Values) -> int | None:
    seconds = values["sppb_chair_s"]
    if seconds is not None:
        return 0 if seconds > CHAIR_LIMIT_S else 1 + sum(seconds < mark for mark in CHAIR_S)
    unsafe = 0 in (values["sppb_chair_safe"], values["sppb_chair_five_safe"])
    return 0 if unsafe or values["sppb_chair_single"] in (2, 3) or values.has("sppb_chair_reason") else None


_TOTAL = sum_of(*PARTS)
_SPEED = quotient_of(walk.course_length("sppb"), "sppb_walk_s")
_DUAL_COST = product_of(100, difference_of(1, quotient_of("sppb_walk_s", "sppb_dual_s")))

SPPB = Instrument(
    key="sppb",
    title="Physical performance (SPPB)",
    citation="Guralnik et al. 1994",
    rights=walk.WALK.rights,
    directions="Keep to this order, and show each movement first. Nobody should try what feels unsafe.",
    sections=[
        stand(
            "sppb_side", "Side-by-side stand", f"{SIDE_BY_SIDE} Any stand under 10 s ends the balance tests."
        ),
        stand("sppb_semi", "Semi-tandem stand", SEMI_TANDEM, when=at_least("sppb_side_s", HELD_S)),
        stand("sppb_tandem", "Tandem stand", TANDEM, when=at_least("sppb_semi_s", HELD_S)),
        course("sppb"),
        Section("First walk", walk.timed_walk("sppb_walk_1")),
        Section("Second walk", walk.timed_walk("sppb_walk_2", unless=("sppb_walk_1_reason",))),
        Section(
            "Walk while counting",
            walk.timed_walk(
                "sppb_dual",
                likely=DUAL_LIKELY_S,
                when=any_of(answered("sppb_walk_1_s"), answered("sppb_walk_2_s")),
            ),
            directions=COUNTING,
        ),
        Section("Chair stands", CHAIR_STANDS, directions=f"{ONE_RISE} Otherwise time {FIVE_RISES}"),
        Section(
            "Comments",
            [
                Text("sppb_balance_comment", "On the balance tests", optional=True),
                Text("sppb_walk_comment", "On the walks", optional=True),
            ],
        ),
    ],
    headline=("sppb_total", "sppb_balance", "sppb_gait", "sppb_chair"),
    scores=[
        Score(
            "sppb_balance",
            "Balance",
            range=(0, 4),
            rule=balance,
            note="A point each for 10 s side by side, 10 s semi-tandem, 3 s tandem and 10 s tandem. A stand "
            "under 10 s ends the tests. A stand with no time earns 0 with a reason; without one, no score.",
        ),
        Score(
            "sppb_walk_s",
            "Faster walk",
            range=(1, 300),
            unit="s",
            rule=walk.faster_walk("sppb_walk"),
            note="The faster single-task walk as timed, on 4 or 3 m. One timed walk is enough.",
        ),
        Score(
            "sppb_walk_speed",
            "Speed",
            unit="m/s",
            rule=_SPEED,
            note="The course's length over the faster walk. With no course given, it is 4 m.",
        ),
        Score(
            "sppb_gait",
            "Gait",
            range=(0, 4),
            rule=gait,
            note="4 points under 4.82 s, 3 under 6.21 s, 2 up to 8.70 s, else 1. On 3 m: 3.62, 4.66 and "
            "6.52 s. 0 with no time and a reason for the first walk.",
        ),
        Score(
            "sppb_chair",
            "Chair stands",
            range=(0, 4),
            rule=chair,
            note="4 points under 11.20 s, 3 under 13.70 s, 2 under 16.70 s, 1 up to 60 s. 0 if slower, "
            "unsafe, done with arms, not completed, or not timed for a stated reason.",
        ),
        Score("sppb_total", "Total", range=(0, 12), rule=_TOTAL, note="Balance + gait + chair stands."),
        Score(
            "sppb_dual_cost",
            "Dual-task cost",
            unit="%",
            rule=_DUAL_COST,
            note="100 × (1 − faster single-task time / dual-task time): the share of speed lost to counting. "
            "It is negative if the counting walk was faster, and is no part of the total.",
        ),
    ],
)

# Earlier releases offered these rules as functions.
summed = _TOTAL.as_function()
speed = _SPEED.as_function()
dual_cost = _DUAL_COST.as_function()
