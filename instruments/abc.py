"""Activities-specific Balance Confidence scale (Powell and Myers 1995; protocol 6.6.9 and appendix 12)."""

from instruments.kit import (
    YES_NO,
    Instrument,
    Number,
    Prompt,
    Score,
    Section,
    Values,
    mean_of_answered,
    named_options,
)
from instruments.kit.text import gettext_noop

ITEMS = [
    Number(f"abc_{number}", f"{number}. {label}", (0, 100), unit="%", quick=tuple(range(0, 101, 10)))
    for number, label in enumerate(
        [
            "Walking about at home",
            "Taking the stairs, up or down",
            "Stooping to pick something off the floor",
            "Taking a small tin from a shelf at eye height",
            "Reaching overhead on tiptoe",
            "Reaching while standing on a chair",
            "Sweeping a floor",
            "Walking out to a car parked by your home",
            "Entering or leaving a car",
            "Crossing a car park on foot",
            "Taking a ramp on foot, up or down",
            "Walking in a fast-moving crowd of shoppers",
            "Being jostled while walking among shoppers",
            "Getting on or off an escalator, with a hand on the rail",
            "Getting on or off an escalator, with hands too full for the rail",
            "Walking on icy pavements",
        ],
        1,
    )
]


def band(values: Values) -> str | None:
    if (mean := values["abc_mean"]) is None:
        return None
    return "low" if mean < 50 else "high" if mean > 80 else "moderate"


ABC = Instrument(
    key="abc",
    title="Balance confidence (ABC)",
    citation="Powell and Myers 1995",
    rights="Anita M. Myers",
    directions="From 0 (not sure at all) to 100 (wholly sure). If you do not do an activity now, "
    "imagine it. If you usually have a walking aid or someone's arm, answer as with that help.",
    self_completed=True,
    sections=[Section("How sure of staying steady", ITEMS)],
    scores=[
        Score(
            "abc_mean",
            "Balance confidence",
            range=(0, 100),
            unit="%",
            rule=lambda values: mean_of_answered(values, ITEMS, at_least=12),
            note="The mean of the answered items, given at least 12 of the 16.",
        ),
        Score(
            "abc_band",
            "Confidence band",
            options=named_options(low="Low", moderate="Moderate", high="High"),
            rule=band,
            note="Low under 50 and high over 80, from the unrounded mean.",
        ),
        Score(
            "abc_fall_risk",
            "Fall risk",
            options=YES_NO,
            rule=lambda values: int(values["abc_mean"] < 67) if values.has("abc_mean") else None,
            note="Yes when the unrounded mean is under 67. A flag, not a diagnosis.",
        ),
    ],
    prompts=[
        Prompt(
            gettext_noop("Balance confidence is under 67%, which points to a risk of falling."),
            lambda values: values["abc_fall_risk"],
        )
    ],
)
