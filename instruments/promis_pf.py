"""PROMIS Physical Function v2.0: six short forms and the adaptive test, from one bank of 165 items."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import groupby

from instruments.kit import (
    Choice,
    Instrument,
    Option,
    ParameterKind,
    Score,
    Section,
    Values,
    _,
    answered,
    irt,
    parameters_used,
)
from instruments.kit.adaptive import ENDS, Adaptive, Order
from instruments.kit.expressions import Expression, band_of, sum_of
from instruments.kit.items import with_former_labels
from instruments.kit.parameters import Rows
from instruments.kit.values import BadValue
from instruments.support.tables import data_rows

CITATION = "Rose et al. 2014; PROMIS item bank v2.0, Physical Function"
RIGHTS = "PROMIS Health Organization; licence needed"
DIRECTIONS = "Think of your health as it is now. For an activity that you cannot do, choose the last answer."


def _best_first(*labels: str) -> tuple[Option, ...]:
    return tuple(map(Option, range(5, 0, -1), labels))


EASE = with_former_labels(
    _best_first("Easy", "Slightly hard", "Somewhat hard", "Very hard", "Not possible"),
    [Option(3, "Fairly hard")],
)
SCALES = {
    "ease": ("How hard is this for you?", EASE),
    "limit": (
        "How far does your health hold you back in this?",
        _best_first("No limit", "Slight limit", "Moderate limit", "Strong limit", "Not possible"),
    ),
    "daily": ("How hard is this, all in all?", EASE),
    "extent": (
        "How far can you do this?",
        _best_first("Fully", "For the most part", "In part", "Only slightly", "Not possible"),
    ),
}
ROWS = {row["item_id"].lower(): row for row in data_rows("promis_pf_items")}
BANK = {name: Choice(name, row["label"], SCALES[row["scale"]][1]) for name, row in ROWS.items()}
CATEGORIES = {name: int(row["categories"]) for name, row in ROWS.items()}
FORMS = {
    "4a": "pfa11 pfa21 pfa23 pfa53",
    "6b": "pfa11 pfa21 pfa23 pfa53 pfc12 pfb1",
    "8b": "pfa11 pfa21 pfa23 pfa53 pfc12 pfb1 pfa5 pfa4",
    "10a": "pfa1 pfc36r1 pfc37 pfa5 pfa3 pfa11 pfa16r1 pfb26 pfa55 pfc45r1",
    "10b": "pfa11 pfa56 pfa21 pfa53 pfa9 pfb28r1 pfa1 pfa6 pfb3 pfb44",
    "20a": "pfa11 pfa12 pfa16r1 pfa34 pfa38 pfa51 pfa55 pfa56 pfb19r1 pfb22 pfb24 pfb26 pfc45r1 pfc46 "
    "pfa1 pfa3 pfa5 pfc12 pfc36r1 pfc37",
}
T_TABLES = {
    form: {int(row["raw"]): row for row in rows}
    for form, rows in groupby(data_rows("promis_pf_raw_to_t"), lambda row: row["form"])
}


@cache
def stand_in() -> irt.Bank:
    """Model-fitted to 1,597 US adults (C. Y. Plessen's multiverseDIF-OSF data, MIT licence)."""
    return irt.read_bank(list(enumerate(data_rows("promis_pf_stand_in_calibration"), 2)), CATEGORIES)


TEST = Adaptive(
    prefix="promis_pf",
    categories=CATEGORIES,
    highest_answer=5,
    built_in=stand_in,
    short_form=FORMS["4a"].split(),
    fewest=4,
    most=12,
    precise=0.3,
)


def read_parameters(rows: Rows) -> irt.Bank:
    """A row of the sheet that was left empty is an item that the licence does not cover."""
    filled = [
        (number, cells)
        for number, cells in rows
        if any(cells[column] for column in irt.COLUMNS[1:]) or cells["item_id"].lower() not in BANK
    ]
    bank = irt.read_bank(filled, CATEGORIES)
    if len(bank) < TEST.fewest:
        raise BadValue(_("The file needs parameters for at least %(count)s items.") % {"count": TEST.fewest})
    if bank.items() <= stand_in().items():
        raise BadValue(_("These are the built-in stand-in's parameters, which cannot give PROMIS T-scores."))
    return bank


PARAMETERS = ParameterKind(
    key="promis_pf_items",
    title="PROMIS Physical Function: item parameters",
    about="An item a row: its slope a and rising thresholds b1 to b4, on the logistic metric with D = 1. "
    "Items that merge their lowest answers have fewer thresholds. Until they are uploaded, the adaptive test "
    "runs on a stand-in calibration, whose result is provisional and is not a PROMIS T-score.",
    columns=irt.COLUMNS,
    read=read_parameters,
    example=lambda: [[row["item_id"], "", "", "", "", ""] for row in ROWS.values()],
)


def _sections(items: Iterable[Choice]) -> list[Section]:
    runs = groupby(items, lambda item: ROWS[item.name]["scale"])
    return [Section(SCALES[scale][0], list(run), layout="grid") for scale, run in runs]


def _points(name: str) -> Expression:
    boxes = range(1, TEST.highest_answer + 1)
    return band_of(name, *((box, TEST.category(name, box)) for box in boxes))


def _by_sum(form: str, applies: Callable[[Values], bool] | None = None) -> list[Score]:
    names = FORMS[form].split()
    raw = sum_of(*map(_points, names))

    def raw_if_it_applies(values: Values) -> object:
        return raw(values) if applies and applies(values) else None

    def looked_up(column: str) -> Callable[[Values], Decimal | None]:
        return lambda values: (
            values["promis_pf_raw"] and Decimal(T_TABLES[form][values["promis_pf_raw"]][column])
        )

    scores = [
        Score(
            "promis_pf_raw",
            "Raw score",
            rule=raw_if_it_applies if applies else raw,
            range=(len(names), sum(CATEGORIES[name] for name in names)),
            note="The sum of a PROMIS short form's items. Sums of different forms cannot be compared.",
        ),
        Score(
            "promis_pf_t",
            "PROMIS T-score",
            rule=looked_up("t_score"),
            range=(0, 100),
            note="From the raw score of short form 4a or 20a, by the publisher's table.",
        ),
        Score("promis_pf_se", "Standard error of the T-score", rule=looked_up("se"), range=(0, 40)),
    ]
    return scores if form in T_TABLES else scores[:1]


def _estimate(values: Values) -> irt.Estimate | None:
    return TEST.estimate(values) if TEST.has_result(values) else None


def _licensed(values: Values) -> irt.Estimate | None:
    return _estimate(values) if values["parameters"] else None


def _stood_in(values: Values) -> irt.Estimate | None:
    return None if values["parameters"] or values["promis_pf_t"] else _estimate(values)


def _either(values: Values) -> irt.Estimate | None:
    return _licensed(values) or _stood_in(values)


Estimator = Callable[[Values], irt.Estimate | None]


def _scaled(estimator: Estimator, part: str, *, times: int = 10, plus: int = 0) -> Callable[[Values], object]:
    return lambda values: (found := estimator(values)) and plus + times * Decimal(getattr(found, part))


def _is_estimated(values: Values) -> bool:
    return values.has("promis_pf_irt_t") or values.has("promis_pf_stand_in")


def _unscored(values: Values) -> str | None:
    if not _is_estimated(values):
        return None
    bank = TEST.bank(values)
    return " ".join(name for name in BANK if values[name] and name not in bank) or None


BY_PARAMETERS = [
    Score(
        "promis_pf_irt_t",
        "PROMIS T-score by item parameters",
        rule=_scaled(_licensed, "theta", plus=50),
        range=(10, 90),
        reads=("parameters",),
        note="50 + 10 × the EAP theta of whichever items were answered. Blank with no uploaded parameters.",
    ),
    Score(
        "promis_pf_irt_se", "Standard error by item parameters", rule=_scaled(_licensed, "se"), range=(0, 40)
    ),
]
COVERAGE = [
    Score(
        "promis_pf_items",
        "Items in the estimate",
        rule=lambda values: len(TEST.responses(values)) if _is_estimated(values) else None,
        range=(1, len(BANK)),
    ),
    Score("promis_pf_unscored", "Items left out, having no parameters", rule=_unscored, is_text=True),
]
SET_USED = parameters_used("promis_pf_parameters")


def _short_form(form: str) -> Instrument:
    return Instrument(
        key=f"promis_pf_{form}",
        title=f"PROMIS Physical Function, short form {form}",
        citation=CITATION,
        rights=RIGHTS,
        directions=DIRECTIONS,
        sections=_sections(BANK[name] for name in FORMS[form].split()),
        scores=[*_by_sum(form), *BY_PARAMETERS, *COVERAGE, SET_USED],
        headline=["promis_pf_raw", *["promis_pf_t"] * (form in T_TABLES), "promis_pf_irt_t"],
        self_completed=True,
        parameters=PARAMETERS,
    )


SHORT_4A, SHORT_6B, SHORT_8B, SHORT_10A, SHORT_10B, SHORT_20A = map(_short_form, FORMS)


def _set_of_the_test(values: Values) -> object:
    used_stand_in = values.has("promis_pf_stand_in") or values.has("promis_pf_item_1")
    return "stand-in" if used_stand_in and not values["parameters"] else SET_USED.rule(values)


HOW_IT_RAN: Sequence[Order | Choice] = [
    Order(TEST.order, "Items in the order asked", BANK.keys(), optional=True, can_be_missing=False),
    Choice(TEST.end, "How the test ended", ENDS, when=answered(TEST.order), can_be_missing=False),
]

ADAPTIVE = Instrument(
    key="promis_pf_cat",
    title="PROMIS Physical Function, adaptive test",
    citation=CITATION,
    rights=RIGHTS,
    directions=DIRECTIONS,
    sections=[
        *_sections(replace(item, optional=True) for item in BANK.values()),
        Section("How the test ran", HOW_IT_RAN),
    ],
    scores=[
        *_by_sum("4a", lambda values: TEST.turned_to_short_form(values, values.missing)),
        *BY_PARAMETERS,
        Score(
            "promis_pf_stand_in",
            "Stand-in score",
            rule=_scaled(_stood_in, "theta", plus=50),
            range=(10, 90),
            provisional=True,
            note="50 + 10 × theta on a model-fitted calibration, used until parameters are uploaded. "
            "Not a PROMIS T-score: it reads about 2.3 lower, and about 4 lower under 30.",
        ),
        Score(
            "promis_pf_stand_in_se",
            "Standard error of the stand-in score",
            rule=_scaled(_stood_in, "se"),
            range=(0, 40),
            provisional=True,
        ),
        Score(
            "promis_pf_theta",
            "Theta",
            rule=_scaled(_either, "theta", times=1),
            range=(-4, 4),
            provisional="without_upload",
        ),
        *COVERAGE,
        *TEST.step_scores(),
        replace(SET_USED, rule=_set_of_the_test),
    ],
    headline=["promis_pf_t", "promis_pf_irt_t", "promis_pf_stand_in"],
    self_completed=True,
    parameters=PARAMETERS,
    adaptive=TEST,
)
