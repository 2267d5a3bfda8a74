"""Activities-specific Balance Confidence scale (Powell and Myers 1995; protocol 6.6.9 and appendix 12)."""

from instruments.kit import (
    YES_NO,
    Instrument,
    Number,
    Prompt,
    Score,
    Section,
    item_mean,
    named_options,
)
from instruments.kit.expressions import band_of, code, compare, if_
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

_BAND = if_(compare("abc_mean", ">", 80), code("high"), band_of("abc_mean", (None, "low"), (50, "moderate")))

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
            rule=item_mean(ITEMS, at_least=12),
            note="The mean of the answered items, given at least 12 of the 16.",
        ),
        Score(
            "abc_band",
            "Confidence band",
            options=named_options(low="Low", moderate="Moderate", high="High"),
            rule=_BAND,
            note="Low under 50 and high over 80, from the unrounded mean.",
        ),
        Score(
            "abc_fall_risk",
            "Fall risk",
            options=YES_NO,
            rule=band_of("abc_mean", (None, 1), (67, 0)),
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

# Earlier releases offered these rules as functions.
band = _BAND.as_function()
