"""Height, weight and reported weight loss (protocol 6.6.1, 6.6.2 and 6.10.1)."""

from collections.abc import Iterator

from instruments.kit import Finding, Instrument, Score, Section, Unlikely, Values, YesNo, _, yes
from instruments.kit.context import HEIGHT, WEIGHT
from instruments.kit.expressions import product_of, quotient_of, rounded
from instruments.kit.numbers import write_number

HEIGHT_SLIP_CM = 5

EXACT_BMI = quotient_of(product_of("weight_kg", 10_000), product_of("height_cm", "height_cm"))
_BMI = rounded(EXACT_BMI, 1)


def height_is_steady(values: Values) -> Iterator[Finding]:
    last = values["last_height_cm"]
    if values.has("height_cm", "last_height_cm") and abs(values["height_cm"] - last) >= HEIGHT_SLIP_CM:
        message = _("This is 5 cm or more off the last visit's height of %(height)s cm.")
        yield Unlikely("height_cm", message % {"height": write_number(last)})


BODY = Instrument(
    key="body",
    title="Height and weight",
    citation="My-AHA trial protocol, 6.6.1 and 6.6.2; Fried et al. 2001",
    rights="Not a licensed instrument",
    directions="Use the site's own stadiometer and calibrated scales, the same at every visit.",
    sections=[
        Section("Measurements", [HEIGHT, WEIGHT], layout="columns"),
        Section(
            "Weight loss",
            [
                YesNo(
                    "weight_loss",
                    "Reports losing 4.5 kg or more in the last 12 months without meaning to",
                    hint="Weight lost by dieting or fasting does not count.",
                ),
                YesNo(
                    "weight_loss_deliberate",
                    "Any weight lost since earlier visits was lost on purpose",
                    hint="Answer no if no weight was lost.",
                    when=yes("follow_up"),
                ),
            ],
        ),
    ],
    scores=[Score("bmi", "BMI", unit="kg/m²", rule=_BMI)],
    checks=[height_is_steady],
)

# Earlier releases offered these rules as functions.
exact_bmi = EXACT_BMI.as_function()
bmi = _BMI.as_function()
