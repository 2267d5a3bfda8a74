"""Six-minute walk test (protocol 6.6.6)."""

from collections.abc import Iterator

from instruments import walk
from instruments.kit import (
    Choice,
    Countdown,
    Finding,
    Impossible,
    Instrument,
    Item,
    Number,
    Prompt,
    Score,
    Section,
    Text,
    Ticks,
    Unlikely,
    Values,
    YesNo,
    _,
    all_of,
    any_of,
    at_least,
    equals,
    named_options,
    no,
    not_,
    options,
    points,
    rows,
    yes,
)
from instruments.kit.conditions import Condition, holds
from instruments.kit.expressions import as_decimal, first_given, product_of, sum_of
from instruments.kit.numbers import write_number
from instruments.kit.text import gettext_noop

FULL_S = 360
FULL_TIME, SYMPTOMS = 1, 2  # two of the ways in which a walk ends
LIKELY_M, POSSIBLE_M = 800, 1200
RESTING_LIMITS = {"walk6_pre_pulse": 120, "walk6_pre_sbp": 180, "walk6_pre_dbp": 100}

BARRED = any_of(yes("walk6_angina"), yes("walk6_infarction"))
NEEDS_CLEARANCE = any_of(*(at_least(name, limit + 1) for name, limit in RESTING_LIMITS.items()))
OPEN = all_of(not_(BARRED), any_of(not_(NEEDS_CLEARANCE), yes("walk6_cleared")))
STOPPED_FOR_SYMPTOMS = equals("walk6_ending", SYMPTOMS)
WARNING_SIGNS = options(
    1,
    "Angina",
    "Light-headed",
    "Confused",
    "Ataxia",
    "Staggering",
    "Pale",
    "Cyanosis",
    "Nausea",
    "Very breathless",
    "Unusually tired",
    "Claudication or other marked pain",
    "Looks distressed",
    "Another symptom",
)


def _circulation(prefix: str, when: Condition | None = None) -> list[Item]:
    return [
        Number(
            f"{prefix}pulse", "Heart rate", (20, 250), likely=(40, 170), unit="/min", whole=True, when=when
        ),
        Number(f"{prefix}sbp", "Systolic", (40, 300), likely=(80, 210), unit="mmHg", whole=True, when=when),
        Number(f"{prefix}dbp", "Diastolic", (20, 200), likely=(40, 125), unit="mmHg", whole=True, when=when),
    ]


def _vital_signs(prefix: str, when: Condition) -> list[Item]:
    return [
        *_circulation(prefix, when),
        Number(f"{prefix}spo2", "Oxygen saturation", (50, 100), likely=(88, 100), unit="%", when=when),
        YesNo(f"{prefix}regular", "Heart rhythm is regular", when=when),
    ]


ABSOLUTE = [
    YesNo("walk6_angina", "Unstable angina in the past month", can_be_missing=False),
    YesNo("walk6_infarction", "Heart attack in the past month", can_be_missing=False),
]
CLEARANCE = [
    YesNo("walk6_cleared", "A doctor has cleared this walk", when=NEEDS_CLEARANCE, can_be_missing=False),
    Text("walk6_clearance", "Who cleared it, and when", when=yes("walk6_cleared"), can_be_missing=False),
]
COUNTED = ("walk6_course_m", "walk6_lengths", "walk6_extra_m")
MEASURED = ("walk6_distance_m",)
WALKING = [
    Number("walk6_course_m", "Distance between the cones", (2, 100), unit="m", when=OPEN, unless=MEASURED),
    Number(
        "walk6_s",
        "Time, with rests",
        (0, 600),
        hint="Six minutes is 360 s.",
        likely=(0, FULL_S + 10),
        unit="s",
        countdown=Countdown(FULL_S, counts=("walk6_lengths", "walk6_rests")),
        when=OPEN,
    ),
    Number(
        "walk6_lengths",
        "Lengths finished",
        (0, 300),
        hint="Count one at each cone, here or on the timer.",
        whole=True,
        quick=tuple(range(1, 25)),
        when=OPEN,
        unless=MEASURED,
    ),
    Number("walk6_rests", "Rests taken", (0, 30), whole=True, quick=tuple(range(6)), when=OPEN),
    Number("walk6_extra_m", "Distance past the last cone", (0, 100), unit="m", when=OPEN, unless=MEASURED),
    Number(
        "walk6_distance_m",
        "Whole distance",
        (0, POSSIBLE_M),
        hint="Only if it was measured instead of counted in lengths.",
        unit="m",
        when=OPEN,
        optional=True,
    ),
]
ENDING = [
    Choice(
        "walk6_ending",
        "How it ended",
        options(1, "Six minutes were up", "Stopped for symptoms", "Stopped for another reason"),
        when=OPEN,
        can_be_missing=False,
    ),
    Ticks("walk6_symptoms", "Which symptoms?", WARNING_SIGNS, when=STOPPED_FOR_SYMPTOMS),
    Text(
        "walk6_other", "What happened?", when=any_of(equals("walk6_ending", 3), equals("walk6_symptoms", 13))
    ),
    Choice("walk6_aid", "Walking aid", walk.AIDS, when=OPEN),
    YesNo("walk6_oxygen", "Used oxygen", when=OPEN),
]
RATINGS = [
    Choice("walk6_exertion", "Exertion (Borg)", points(20, 6), hint="6 is none, 20 the utmost.", when=OPEN),
    Number(
        "walk6_dyspnoea",
        "Breathlessness (Borg)",
        (0, 10),
        hint="0 is none, 10 the utmost. Type 0.5 for barely any.",
        quick=tuple(range(11)),
        when=OPEN,
    ),
    Text("walk6_limit", "What held them back, if anything", when=OPEN, optional=True),
]
RECHECKS = rows(
    "walk6_recheck",
    "Reading",
    Number("min", "Time since the walk", (0, 240), unit="min", whole=True),
    *_circulation(""),
    up_to=8,
    when=yes("walk6_unexpected"),
)

_COURSE, _LENGTHS, _LAST_PART = COUNTED
_COUNTED_M = as_decimal(sum_of(product_of(_COURSE, _LENGTHS), _LAST_PART))
_DISTANCE = first_given(_COUNTED_M, "walk6_distance_m")
counted_m = _COUNTED_M.as_function()
distance = _DISTANCE.as_function()


def outcome(values: Values) -> str | None:
    if holds(BARRED, values):
        return "contraindicated"
    if holds(no("walk6_cleared"), values):
        return "not_cleared"
    return {None: None, FULL_TIME: "completed", SYMPTOMS: "symptoms"}.get(values["walk6_ending"], "stopped")


def distance_adds_up(values: Values) -> Iterator[Finding]:
    counted, metres = counted_m(values), distance(values)
    if metres is None:
        return
    box, shown = "walk6_distance_m" if counted is None else "walk6_lengths", {"metres": write_number(metres)}
    if counted is not None and values["walk6_extra_m"] >= values["walk6_course_m"]:
        yield Impossible("walk6_extra_m", _("This is a whole length or more. Count it with the lengths."))
    elif values["walk6_distance_m"] not in (None, metres):
        yield Impossible("walk6_distance_m", _("The lengths come to %(metres)s m. Correct one.") % shown)
    elif metres > POSSIBLE_M:
        yield Impossible(box, _("%(metres)s m is too far for a six-minute walk.") % shown)
    elif metres > LIKELY_M:
        yield Unlikely(box, _("%(metres)s m is unusually far for a six-minute walk.") % shown)


def ending_fits(values: Values) -> Iterator[Finding]:
    if values["walk6_ending"] == FULL_TIME and values.has("walk6_s") and values["walk6_s"] < FULL_S - 10:
        yield Unlikely("walk6_s", _("This is short of six minutes (360 s). Was the walk stopped early?"))
    if values["walk6_symptoms"] == []:
        yield Impossible("walk6_symptoms", _("The walk was stopped for symptoms, so tick at least one."))
    if values.has("walk6_ending") and any(name in values.missing for name in RESTING_LIMITS):
        message = _(
            "The walk went ahead with no resting heart rate or blood pressure to show that it was safe."
        )
        yield Unlikely("walk6_ending", message)


def diastolic_is_lower(values: Values) -> Iterator[Finding]:
    for diastolic in (name for name in WALK6.items if name.endswith("_dbp")):
        systolic = diastolic.replace("_dbp", "_sbp")
        if values.has(systolic, diastolic) and values[diastolic] >= values[systolic]:
            yield Impossible(diastolic, _("Diastolic pressure must be below systolic. Are they swapped?"))


WALK6 = Instrument(
    key="walk6",
    title="Six-minute walk",
    citation="My-AHA trial protocol, 6.6.6; American Thoracic Society 2002; Borg 1982",
    rights="The walk is not licensed; the Borg scales belong to BorgPerception AB",
    directions="Have ready an oximeter, a pressure cuff, the two Borg scales, a tape measure and a chair.",
    sections=[
        Section("Contraindications", ABSOLUTE, directions="Either of these rules the walk out."),
        Section("Before, at rest", _vital_signs("walk6_pre_", not_(BARRED)), layout="columns"),
        Section(
            "Medical clearance",
            CLEARANCE,
            directions="With a resting heart rate over 120, systolic over 180 or diastolic over 100, the "
            "walk must not start until a doctor clears it.",
        ),
        Section(
            "The walk",
            WALKING,
            directions="Ask for as much distance as they can cover in six minutes, to and fro round the "
            "cones, without talking. Show a brisk turn. They may slow down, or rest until able to go on, "
            "and use their usual aid or oxygen. Start the watch on your “go”, and let it run through rests. "
            "Stop at once for angina, light-headedness, confusion, ataxia, staggering, pallor, "
            "cyanosis, nausea, marked breathlessness, unusual tiredness, claudication or other marked pain, "
            "or a look of distress.",
        ),
        Section("The end", [*ENDING, *RATINGS], directions="Seat the participant, then ask for the ratings."),
        Section("After the walk", _vital_signs("walk6_post_", OPEN), layout="columns"),
        Section(
            "Recovery",
            [YesNo("walk6_unexpected", "The vital signs responded unexpectedly", when=OPEN), *RECHECKS],
            directions="If they did, measure every 5 minutes until heart rate and systolic pressure are "
            "within 10 to 20 of their resting values. Watch for a rhythm that has turned irregular.",
        ),
    ],
    scores=[
        Score(
            "walk6_m",
            "Distance",
            unit="m",
            rule=_DISTANCE,
            note="Lengths × the course + the last part, or else the measured distance. A walk stopped "
            "early keeps its distance: see walk6_outcome. Blank if the walk was ruled out.",
        ),
        Score(
            "walk6_outcome",
            "Outcome",
            options=named_options(
                completed="Completed",
                symptoms="Stopped for symptoms",
                stopped="Stopped for another reason",
                not_cleared="No medical clearance",
                contraindicated="Contraindicated",
            ),
            rule=outcome,
            note="How the walk ended, or why it was not given.",
        ),
    ],
    checks=[distance_adds_up, ending_fits, diastolic_is_lower],
    prompts=[
        Prompt(
            gettext_noop("The six-minute walk was stopped for symptoms. Record an adverse event."),
            lambda values: holds(STOPPED_FOR_SYMPTOMS, values),
            adverse_event=True,
        ),
        Prompt(
            gettext_noop("Tell the participant's treating doctor why the six-minute walk was stopped."),
            lambda values: holds(STOPPED_FOR_SYMPTOMS, values),
        ),
    ],
)
