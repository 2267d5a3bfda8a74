"""Self Mini Nutritional Assessment (Nestlé Nutrition Institute 2012; protocol 6.10.2 and appendix 23)."""

from dataclasses import replace

from instruments.body import EXACT_BMI
from instruments.kit import (
    Choice,
    Instrument,
    Number,
    Option,
    Prompt,
    Score,
    Section,
    all_of,
    answered,
    banded,
    not_,
    options,
    total,
)
from instruments.kit.expressions import band_of, first_given, sum_of
from instruments.kit.items import with_former_labels
from instruments.kit.text import gettext_noop

# The stored code is the number printed beside the answer, which is also its points.
ITEMS = [
    Choice("mna_a", "A. Eating, over the last 3 months", options(0, "Much less", "Somewhat less", "No less")),
    Choice(
        "mna_b",
        "B. Weight lost in the last 3 months",
        options(0, "Over 3 kg", "Unsure how much", "1 to 3 kg", "None, or under 1 kg"),
    ),
    Choice(
        "mna_c",
        "C. Getting about now",
        with_former_labels(
            options(
                0,
                "Cannot leave a bed, chair or wheelchair without someone's help",
                "Can get up, but cannot leave home",
                "Can go out",
            ),
            options(0, "Needs someone's help to get up", "Gets up, but stays indoors", "Goes out"),
        ),
    ),
    Choice("mna_d", "D. Stress or serious illness in the last 3 months", (Option(0, "Yes"), Option(2, "No"))),
    Choice(
        "mna_e",
        "E. Dementia or long, deep sadness now",
        options(0, "Severe dementia, or such sadness", "Mild dementia only", "Neither"),
    ),
]
CALF = Number(
    "mna_calf_cm",
    "F2. Around the left calf",
    (10, 80),
    likely=(22, 55),
    unit="cm",
    hint="Asked because this visit has no height or no weight.",
    when=not_(all_of(answered("height_cm"), answered("weight_kg"))),
)
A_TO_E = total(ITEMS)
BANDS = [(0, "malnourished", "Malnourished"), (8, "at_risk", "At risk"), (12, "normal", "Normal")]

_BODY_POINTS = first_given(
    band_of(EXACT_BMI, (None, 0), (19, 1), (21, 2), (23, 3)), band_of(CALF.name, (None, 0), (31, 3))
)
_TOTAL = sum_of(A_TO_E, _BODY_POINTS)

MNA = Instrument(
    key="mna",
    title="Nutrition (Self-MNA)",
    citation="Nestlé Nutrition Institute 2012",
    rights="Société des Produits Nestlé S.A.",
    directions="Best given by the assessor. Question F is worked out from this visit's height and weight.",
    self_completed=True,
    sections=[Section("Screening", [*ITEMS, CALF])],
    scores=[
        Score(
            "mna_total",
            "Nutrition",
            range=(0, 14),
            rule=_TOTAL,
            reads=("height_cm", "weight_kg"),
            note="A to E, plus F from the unrounded BMI: 0 under 19, 1 under 21, 2 under 23, else 3. "
            "With no BMI, F is 0 for a calf under 31 cm, else 3. The paper's chart rounds, so it can differ.",
        ),
        replace(
            banded("mna_band", "Nutrition band", of="mna_total", bands=BANDS),
            note="Normal from 12, at risk of malnutrition from 8 to 11, malnourished up to 7.",
        ),
    ],
    prompts=[
        Prompt(
            gettext_noop(
                "The nutrition score is 11 or less. Refer the participant to a health professional."
            ),
            lambda values: values.has("mna_total") and values["mna_total"] <= 11,
        )
    ],
)

# Earlier releases offered these rules as functions.
body_points = _BODY_POINTS.as_function()
screening_score = _TOTAL.as_function()
