"""Screening checklist (protocol appendix 4 and Table 1)."""

from collections.abc import Iterator

from instruments.kit import (
    Choice,
    Finding,
    Impossible,
    Instrument,
    Number,
    Section,
    Text,
    Values,
    YesNo,
    _,
    options,
    yes,
)
from instruments.kit.context import EDUCATION_YEARS

ABILITIES = [
    YesNo("can_walk", "Stands and walks without help"),
    YesNo("can_consent", "Has the legal capacity to consent"),
    YesNo("understands_directions", "Follows directions well enough to take part"),
]

CONDITIONS = [
    YesNo(
        "mobility_limit",
        "A condition that limits balance and mobility",
        hint="Amputation, spinal stenosis, or pain from arthritis or foot lesions.",
    ),
    YesNo(
        "neurodegenerative",
        "Significant degenerative disease of the brain or spinal cord",
        hint="Such as a dementia (Alzheimer's, Lewy body, frontotemporal), Parkinson's, Huntington's, "
        "MS, ALS, progressive supranuclear palsy, hydrocephalus or prion disease.",
    ),
    YesNo(
        "neuromuscular",
        "Severe disease of peripheral nerves or muscles",
        hint="Such as myasthenia gravis, polymyositis, CIDP or MS.",
    ),
    YesNo("stroke", "Stroke in the last 2 years", hint="By history or clinical signs."),
    YesNo("tia", "Transient ischaemic attack in the last 6 months", hint="By history or clinical signs."),
    YesNo(
        "head_injury",
        "Significant head injury in the last 2 years",
        hint="One that caused unconsciousness, a fractured skull or lasting cognitive problems.",
    ),
    YesNo("epilepsy", "Epilepsy", hint="One past seizure does not count."),
    YesNo(
        "psychiatric",
        "An excluding DSM-5 diagnosis",
        hint="Major depression now; psychosis ever, schizophrenia included; bipolar disorder in the last "
        "5 years; an alcohol or other substance disorder in the last 2 years.",
    ),
    YesNo("language_deficit", "A language problem that would hamper testing"),
    YesNo("visual_impairment", "Significantly impaired sight"),
    YesNo("hearing_loss", "Significantly impaired hearing"),
    YesNo(
        "cardiovascular",
        "Significant cardiovascular disease",
        hint="A pacemaker; uncontrolled atrial fibrillation; a hospital stay for heart attack or unstable "
        "angina; or signs of angina or heart failure in the last 12 months.",
    ),
    YesNo(
        "respiratory",
        "Signs of respiratory failure, now or earlier",
        hint="From COPD, asthma, lung fibrosis or another lung disease.",
    ),
    YesNo("untreated_hypertension", "High blood pressure that is not being treated"),
    YesNo("cancer_immunosuppression", "Cancer that has spread, or immunosuppressive treatment"),
    YesNo(
        "systemic_disease",
        "Significant immune, liver or endocrine disease",
        hint="Acute or chronic. Liver: with ascites or encephalopathy, say. Endocrine: not well treated.",
    ),
    YesNo("unstable_condition", "Any other acute or unstable medical condition"),
]

MEDICATION = [
    YesNo(
        "other_medication",
        "Takes prescription medicine for anything not listed above",
        hint="If so, the Medical Supervisor must clear it before allocation.",
    ),
    Text(
        "checklist_medication",
        "Which medicines, and what for",
        when=yes("other_medication"),
        long=True,
        can_be_missing=False,
    ),
]


def _pressures(posture: str) -> list[Number]:
    return [
        Number(f"sbp_{posture}", f"Systolic, {posture}", (40, 300), likely=(80, 210), unit="mmHg"),
        Number(f"dbp_{posture}", f"Diastolic, {posture}", (20, 200), likely=(40, 125), unit="mmHg"),
    ]


ACCESS = [
    YesNo("uses_device", "Can use a smartphone or tablet"),
    YesNo("has_wifi", "Has Wi-Fi at home"),
    YesNo("has_internet_plan", "Has an internet plan with a provider"),
]

OWNS_DEVICE, MOBILE_PLAN, NET_PLAN = map(
    yes, ("checklist_owns_device", "checklist_mobile_plan", "has_internet_plan")
)
SYSTEMS = options(1, "Android", "Windows", "Apple", "Other")
DEVICES = [
    YesNo("checklist_owns_device", "Owns a smartphone or tablet", optional=True),
    Text("checklist_device_model", "Model", when=OWNS_DEVICE, optional=True),
    Choice("checklist_device_os", "Operating system", SYSTEMS, when=OWNS_DEVICE, optional=True),
    YesNo("checklist_mobile_plan", "Has a mobile phone plan", optional=True),
    Text("checklist_mobile_provider", "Mobile provider", when=MOBILE_PLAN, optional=True),
    Text("checklist_mobile_data", "Mobile data a month", when=MOBILE_PLAN, optional=True),
    Text("checklist_net_provider", "Internet provider", when=NET_PLAN, optional=True),
    Text("checklist_net_data", "Internet data a month", when=NET_PLAN, optional=True),
]


def diastolic_is_lower(values: Values) -> Iterator[Finding]:
    for posture in ("sitting", "standing"):
        systolic, diastolic = f"sbp_{posture}", f"dbp_{posture}"
        if values.has(systolic, diastolic) and values[diastolic] >= values[systolic]:
            yield Impossible(diastolic, _("Diastolic pressure must be below systolic. Are they swapped?"))


CHECKLIST = Instrument(
    key="checklist",
    title="Screening checklist",
    citation="My-AHA trial protocol, appendix 4",
    rights="The My-AHA consortium",
    directions="Interview the participant. Age and sex come from registration.",
    sections=[
        Section("Taking part", [*ABILITIES, EDUCATION_YEARS]),
        Section("Health conditions", CONDITIONS, directions="Does the participant have any of these?"),
        Section("Medication", MEDICATION),
        Section(
            "Blood pressure",
            [*_pressures("sitting"), *_pressures("standing")],
            directions="Measure while seated, then again after standing up.",
            layout="columns",
        ),
        Section("Technology", ACCESS),
        Section("Device details", DEVICES, directions="These do not affect eligibility."),
    ],
    checks=[diastolic_is_lower],
)
