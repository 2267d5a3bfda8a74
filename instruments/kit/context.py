"""What scorers may read from outside their own form.

More names are set by the visit, for skips and checks: `follow_up` (1 from six months on), `last_height_cm`
and `replaces_sppb` (1 where the expanded SPPB stands in for the classic one).
The study's settings supply `mmse_method`.

A visit also supplies `compare_visits`, a check that is called with the instrument's key and its values.
"""

from instruments.kit.items import Choice, Item, Number, Option

SEX = Choice("sex", "Sex", (Option("male", "Male", also=("m",)), Option("female", "Female", also=("f",))))
AGE = Number("age", "Age", (0, 120), unit="years", whole=True)
EDUCATION_YEARS = Number(
    "education_years",
    "Years of formal education",
    (0, 40),
    likely=(0, 25),
    unit="years",
    hint="School and all later study together. It corrects the MMSE at every visit.",
)
HEIGHT = Number("height_cm", "Height", (100, 250), likely=(135, 205), unit="cm")
WEIGHT = Number("weight_kg", "Weight", (20, 350), likely=(35, 160), unit="kg")

CONTEXT_ITEMS: dict[str, Item] = {item.name: item for item in (SEX, AGE, EDUCATION_YEARS, HEIGHT, WEIGHT)}
