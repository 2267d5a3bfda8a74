"""NIH Toolbox Standing Balance Test (technical manual, 2012)."""

from collections.abc import Iterator
from decimal import Decimal

from instruments.kit import (
    Choice,
    Countdown,
    Earlier,
    Finding,
    Impossible,
    Instrument,
    Item,
    Number,
    ParameterKind,
    Score,
    Section,
    Values,
    YesNo,
    _,
    all_of,
    answered,
    any_of,
    irt,
    named_options,
    no,
    options,
    parameters_used,
    yes,
)
from instruments.kit.conditions import Condition, holds
from instruments.kit.expressions import quotient_of
from instruments.kit.items import Recording
from instruments.kit.parameters import Rows
from instruments.kit.scores import Rule, carried
from instruments.kit.values import BadValue
from instruments.support.balance_norms import Norm, norm_for

POSE_S = 50
# What a recording must be. These limits are the app's own: the manual sets none.
MIN_RECORDING_S, MAX_GAP_S, MIN_RATE_HZ = 49.5, 0.25, 10
AXES = ("x", "y", "z")
POSES = {
    1: "eyes open, firm floor",
    2: "eyes closed, firm floor",
    3: "eyes open, on foam",
    4: "eyes closed, on foam",
    5: "heel to toe, eyes open, firm floor",
}
TRIALS = (1, 2)
# The longest path in categories 5, 4, 3 and 2.
LIMITS = tuple(map(Decimal, ("0.005", "0.015", "0.025", "0.045")))


def passed(pose: int) -> Condition:
    return any_of(*(yes(f"balance_{pose}_{trial}_held") for trial in TRIALS))


def failed(pose: int) -> Condition:
    return no(f"balance_{pose}_2_held")


GIVEN = {
    1: None,
    2: passed(1),
    3: passed(1),
    4: all_of(passed(2), passed(3)),
    5: any_of(passed(2), passed(3)),
}
# Not simply the opposite: a pose that is left out after a refusal has no category.
RULED_OUT = {
    1: any_of(),
    2: failed(1),
    3: failed(1),
    4: any_of(failed(1), failed(2), failed(3)),
    5: any_of(failed(1), all_of(failed(2), failed(3))),
}

APP_THETA = Number("balance_app_theta", "Theta, from that app", (-6, 6), likely=(-4, 4), optional=True)
APP_SCORES = [
    Number(f"balance_app_{name}", label, limits, optional=True, when=answered(APP_THETA.name))
    for name, label, limits in (
        ("se", "Standard error", (0, 10)),
        ("uncorrected", "Uncorrected standard score", (0, 250)),
        ("age_corrected", "Age-corrected standard score", (0, 250)),
        ("percentile", "National percentile, for age", (0, 100)),
        ("t", "Fully corrected T-score", (0, 120)),
        ("fully_adjusted", "Fully adjusted scale score", (0, 250)),
        ("computed", "Computed score", (200, 800)),
    )
]
RECORDED = any_of(*(answered(f"balance_{pose}_recording") for pose in POSES))
AXIS = Choice(
    "balance_axis",
    "The device's front-to-back axis",
    named_options(x="x: across the screen", y="y: along the screen", z="z: through the screen"),
    hint="It is z for a device worn upright, flat against the belly or the back.",
    default="z",
    when=RECORDED,
    optional=True,
    on_paper=False,
)
FILTER = Number(
    "balance_filter_hz", "Low-pass cut-off", (0, 5), unit="Hz", when=RECORDED, optional=True, on_paper=False
)


def _trial(pose: int, trial: int) -> list[Item]:
    when = GIVEN[pose] if trial == 1 else no(f"balance_{pose}_1_held")
    return [
        Number(
            f"balance_{pose}_{trial}_s",
            f"Trial {trial}: time held",
            (0, POSE_S),
            unit="s",
            countdown=Countdown(POSE_S),
            when=when,
            optional=True,
        ),
        YesNo(
            f"balance_{pose}_{trial}_held",
            f"Trial {trial}: held for {POSE_S} s",
            hint="No, too, if they were unable to try." if trial == 2 else "",
            when=when,
            unless=(APP_THETA.name,) if (pose, trial) == (1, 1) else (),
        ),
    ]


def _pose(pose: int) -> Section:
    recording = f"balance_{pose}_recording"
    sway = [
        Recording(recording, "Recording", when=passed(pose), optional=True, on_paper=False),
        Number(
            f"balance_{pose}_from_s",
            "Start of the pose in the recording",
            (0, 600),
            unit="s",
            hint="Left blank, the first 50 s count.",
            when=answered(recording),
            optional=True,
            on_paper=False,
        ),
        Number(
            f"balance_{pose}_path",
            "Normalized path length (provisional)",
            (0, 99),
            likely=(0, 1),
            unit="g/s",
            places=6,
            hint="Front to back, as the measuring device gives it.",
            when=passed(pose),
            unless=(recording,),
        ),
    ]
    return Section(
        f"Pose {pose}: {POSES[pose]}", [*_trial(pose, 1), *_trial(pose, 2), *sway], layout="columns"
    )


def times_agree(values: Values) -> Iterator[Finding]:
    for name in (f"balance_{pose}_{trial}" for pose in POSES for trial in TRIALS):
        seconds, held = values[f"{name}_s"], values[f"{name}_held"]
        if None not in (seconds, held) and held != (seconds >= POSE_S):
            message = _("This does not agree with the time held, %(seconds)s s.")
            yield Impossible(f"{name}_held", message % {"seconds": seconds})


def category_of(path: Decimal) -> int:
    return 5 - sum(path > limit for limit in LIMITS)


def category(pose: int) -> Score:
    def rule(values: Values) -> int | None:
        if holds(any_of(failed(pose), RULED_OUT[pose]), values):
            return 1
        path = values[f"balance_{pose}_path"]
        return None if path is None else category_of(path)

    note = (
        "5 for a path up to 0.005, 4 to 0.015, 3 to 0.025, 2 to 0.045, else 1. Failed, or ruled out by a "
        "failure, is 1. The manual names no unit or filter."
    )
    return Score(
        f"balance_{pose}_category",
        f"Pose {pose}, category",
        rule=rule,
        range=(1, 5),
        provisional=True,
        note=note,
    )


def _categories(values: Values) -> dict[str, int]:
    return {f"balance_{pose}": one for pose in POSES if (one := values[f"balance_{pose}_category"])}


def profile(values: Values) -> str | None:
    found = _categories(values)
    return " · ".join(str(found.get(f"balance_{pose}", "?")) for pose in POSES) if found else None


def ratio(pose: int) -> Score:
    rule = quotient_of(f"balance_{pose}_path", "balance_1_path")
    note = "Of the path lengths. Blank if either pose was not held."
    return Score(f"balance_ratio_{pose}_1", f"Ratio {pose}/1", rule=rule, provisional=True, note=note)


def estimate(part: str) -> Rule:
    def rule(values: Values) -> Decimal | None:
        if not values["parameters"] or len(found := _categories(values)) < len(POSES):
            return None
        return Decimal(getattr(irt.eap(values["parameters"].values, found), part))

    return rule


def _norm(values: Values) -> Norm | None:
    return norm_for(values["age"], values["sex"], values["balance_norm_language"])


def quarter(name: str, label: str, *, of: str, provisional: bool) -> Score:
    def rule(values: Values) -> int | None:
        return norm.quarter(values[of]) if values.has(of) and (norm := _norm(values)) else None

    return Score(
        name,
        label,
        rule=rule,
        options=options(1, "Lowest quarter", "Second quarter", "Third quarter", "Highest quarter"),
        reads=("age", "sex"),
        provisional=provisional,
        note="Among the manual's US sample of that age, sex and language. On a quartile counts as above it.",
    )


def norm_group(values: Values) -> str | None:
    if values.has("age", "sex") and (values.has("balance_theta") or values.has(APP_THETA.name)):
        return str(_norm(values) or "No norms: they cover adults up to 85")
    return None


def read_parameters(rows: Rows) -> irt.Bank:
    wanted = {f"balance_{pose}": 5 for pose in POSES}
    bank = irt.read_bank(rows, wanted)
    if lacking := [name for name in wanted if name not in bank]:
        raise BadValue(_("The file has no row for %(names)s.") % {"names": ", ".join(lacking)})
    return bank


BALANCE = Instrument(
    key="balance",
    title="Standing Balance (NIH Toolbox)",
    citation="Slotkin et al. 2012, NIH Toolbox technical manual",
    rights="NIH Toolbox; the item parameters are not public",
    directions="Up to five poses of 50 s, with the sensor worn at the waist. Stay within reach, ready to "
    "catch them. Start the watch once they are in the pose. "
    "A pose that is not held gets a second trial; two failures rule out harder poses.",
    sections=[
        *map(_pose, POSES),
        Section("Recordings", [AXIS, FILTER]),
        Section(
            "Scores from the Toolbox app",
            [APP_THETA, *APP_SCORES],
            directions="Only if the test was given in that app. With its theta, the poses may stay blank.",
            layout="columns",
        ),
        Section(
            "Norms",
            [
                Choice(
                    "balance_norm_language",
                    "Language of the test",
                    named_options(english="English", spanish="Spanish", other="Another"),
                    hint="With another or none, the manual's two samples count together.",
                    optional=True,
                )
            ],
        ),
    ],
    checks=[times_agree],
    scores=[
        *map(category, POSES),
        Score("balance_categories", "Poses 1–5", rule=profile, is_text=True, provisional=True),
        ratio(2),
        ratio(4),
        Score(
            "balance_theta",
            "Theta",
            rule=estimate("theta"),
            range=(-4, 4),
            reads=("parameters",),
            provisional=True,
            note="EAP with a standard normal prior, from all five categories. Needs uploaded parameters.",
        ),
        Score("balance_se", "Theta's standard error", rule=estimate("se"), provisional=True),
        quarter("balance_quarter", "Theta against the norms", of="balance_theta", provisional=True),
        carried(
            "balance_toolbox_theta", "Toolbox app's theta", of=APP_THETA, note="As typed in or imported."
        ),
        quarter(
            "balance_toolbox_quarter",
            "Toolbox app's theta against the norms",
            of=APP_THETA.name,
            provisional=False,
        ),
        Score("balance_norms", "Norms and their quartiles", rule=norm_group, is_text=True),
        parameters_used("balance_parameters", built_in="none"),
    ],
    headline=["balance_categories", "balance_theta", "balance_toolbox_theta"],
    parameters=ParameterKind(
        key="balance_items",
        title="Standing Balance: item parameters",
        about="A row for each pose, with its slope and four rising thresholds in the graded response model "
        "(logistic, D = 1). None are built in: without them, theta comes only from the Toolbox app.",
        columns=irt.COLUMNS,
        read=read_parameters,
        example=lambda: [[f"balance_{pose}", *[""] * 5] for pose in POSES],
    ),
    version=2,
    earlier=[
        Earlier(
            1,
            "It has room for the Toolbox app's computed score and fully adjusted scale score.",
            without=["balance_app_fully_adjusted", "balance_app_computed"],
        )
    ],
)
