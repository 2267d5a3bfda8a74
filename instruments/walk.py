"""The timed walk at screening: the SPPB's gait speed test (Guralnik et al. 1994; protocol appendix 10)."""

from decimal import Decimal

from instruments.kit import (
    Choice,
    Instrument,
    Item,
    Number,
    Option,
    Score,
    Section,
    Text,
    Values,
    all_of,
    answered,
    equals,
    not_,
    options,
)
from instruments.kit.conditions import Condition
from instruments.kit.expressions import Expression, first_given, quotient_of, smallest
from instruments.kit.items import with_former_labels

REASONS = with_former_labels(
    options(
        1,
        "Tried, but could not",
        "Could not without help",
        "Assessor judged it unsafe",
        "Participant felt unsafe",
        "Could not understand the directions",
        "Another reason",
        "Declined",
    ),
    [Option(5, "Did not follow the directions")],
)
UNABLE = {1, 2}
AIDS = options(0, "None", "Cane", "Other aid")
COURSES = (Option(4, "4 metres"), Option(3, "3 metres"))
_WALKS = (
    "Two walks at everyday pace, on past the far line, with a walking aid if they need one. Show it first. "
    "They stand with both feet at the near line until you say “begin”. Stay just behind and to one side."
)


def directions(*, start: str, stop: str) -> str:
    return f"{_WALKS} Start the watch {start}. Stop it {stop}."


DIRECTIONS = directions(start="when they start to walk", stop="when one foot is fully over the far line")


def why_not(test: str, label: str, *, when: Condition, optional: bool = True) -> list[Item]:
    """Items `<test>_reason` and `<test>_other`: appendix 10's reasons for a test failed or not tried."""
    reason = f"{test}_reason"
    return [
        Choice(reason, label, REASONS, when=when, optional=optional, can_be_missing=optional),
        Text(f"{test}_other", "What was the reason?", when=equals(reason, 6), can_be_missing=False),
    ]


def timed_walk(
    test: str,
    *,
    longest: int = 300,
    likely: tuple[int, int] = (2, 30),
    when: Condition | None = None,
    unless: tuple[str, ...] = (),
    aids: tuple[Option, ...] = AIDS,
) -> list[Item]:
    """Items `<test>_s` and `<test>_aid`, or the reason for having no time."""
    time = f"{test}_s"
    untimed = not_(answered(time))
    return [
        Number(
            time,
            "Time",
            (1, longest),
            likely=likely,
            unit="s",
            stopwatch=True,
            when=when,
            unless=(f"{test}_reason", *unless),
            can_be_missing=False,
        ),
        *why_not(test, "Why was it not timed?", when=all_of(when, untimed) if when else untimed),
        Choice(f"{test}_aid", "Walking aid", aids, when=answered(time), optional=True),
    ]


def faster_walk(prefix: str) -> Expression:
    return smallest(f"{prefix}_1_s", f"{prefix}_2_s", fewest=1)


def course_length(prefix: str) -> Expression:
    """A file that names no course was walked on the protocol's 4 metres."""
    return first_given(f"{prefix}_course_m", 4)


def faster(values: Values, prefix: str = "walk") -> Decimal | None:
    seconds: Decimal | None = faster_walk(prefix)(values)
    return seconds


def course_m(values: Values, prefix: str = "walk") -> int:
    return int(course_length(prefix)(values))


_SPEED = quotient_of(course_length("walk"), "walk_s")

WALK = Instrument(
    key="walk",
    title="Timed walk",
    citation="Guralnik et al. 1994",
    rights="US National Institute on Aging; free to use",
    directions=DIRECTIONS,
    sections=[
        Section("Course", [Choice("walk_course_m", "Length", COURSES, default=4, can_be_missing=False)]),
        Section("First walk", timed_walk("walk_1")),
        Section("Second walk", timed_walk("walk_2", unless=("walk_1_reason",))),
    ],
    scores=[
        Score("walk_s", "Faster walk", range=(1, 300), unit="s", rule=faster_walk("walk")),
        Score("walk_speed", "Speed", unit="m/s", rule=_SPEED),
    ],
)

# Earlier releases offered these rules as functions.
speed = _SPEED.as_function()
