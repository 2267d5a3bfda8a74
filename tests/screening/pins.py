"""A digest of what the rules store and decide for seeded people, who stand at and around every limit."""

import json
from decimal import Decimal
from hashlib import sha256
from random import Random

from instruments.checklist import ABILITIES, ACCESS, CONDITIONS
from instruments.kit.values import stored
from screening.rules import facts
from study.settings import Settings

PEOPLE = 1500


def decimals(text):
    return [Decimal(number) for number in text.split()]


CHOICES = {
    "sex": ["male", "female"],
    "age": [59, 60, 70, 84],
    "education_years": decimals("3 8 8.5 9 12 12.5 13 22"),
    "height_cm": decimals("159 159.1 173 173.1"),
    "weight_kg": decimals("60 60 57 57.01"),
    "reference_weight_kg": decimals("60"),
    "weight_loss": [0, 0, 1],
    "weight_loss_deliberate": [0, 1],
    "cesd_1": [0, 1, 2, 3],
    "cesd_2": [0, 1, 2, 3],
    "cesd_exhausted": [0, 0, 1],
    "walk_s": [None, None, *decimals("3.93 3.94 4.59 4.6 5.24 5.25 6.12 6.13")],
    "walk_course_m": [3, 4],
    "walk_1_reason": [None, None, *range(1, 8)],
    "walk_2_reason": [None] * 7 + list(range(1, 8)),
    "ipaq_met_minutes": decimals("269.9 270 382.9 383"),
    "sbp_sitting": [140],
    "dbp_sitting": [90],
    "sbp_standing": [109, 110, 140],
    "dbp_standing": [69, 70, 90],
    "other_medication": [0, 1],
    "checklist_medication": ["A synthetic tablet"],
    "mmse_total": list(range(18, 31)),
    "hvlt_total": [24, 25, 30],
    "hads_anxiety": [0, 14, 15],
    "hads_depression": [0, 14, 15],
    "grip_reason": ["unable", "refused", None],
}
BMI = {"male": decimals("24 24.1 28 28.1"), "female": decimals("23 23.1 26 26.1 29 29.1")}
GRIP = {"male": decimals("29 29.1 30 30.1 32 32.1"), "female": decimals("17 17.1 17.3 17.4 18 18.1 21 21.1")}


def person(draw):
    values = {name: draw.choice(choices) for name, choices in CHOICES.items()}
    values["bmi"] = draw.choice(BMI[values["sex"]])
    values["grip_kg"] = draw.choice([None, *GRIP[values["sex"]]])
    values |= {item.name: 1 for item in (*ABILITIES, *ACCESS)}
    values |= {item.name: 0 for item in CONDITIONS}
    if draw.random() < 0.3:
        name = draw.choice(sorted(item.name for item in (*ABILITIES, *ACCESS, *CONDITIONS)))
        values[name] = 1 - values[name]
    if draw.random() < 0.4:
        values[draw.choice(sorted(values))] = None
    for name in ("walk_s", "walk_1_reason", "walk_2_reason"):
        values[f"sppb_{name}"] = values[name]
    values["sppb_course_m"] = values["walk_course_m"]
    return values


def results(rules, grip_form, draw):
    values = person(draw)
    forms = dict.fromkeys([*facts.ELIGIBILITY_SOURCES, "sppb"], values)
    forms["grip"] = grip_form(values, {"grip_1_kg": values["grip_reason"]})
    screening = facts.gather(forms, facts.ELIGIBILITY_SOURCES, sex=values["sex"], age=values["age"])
    follow_up = facts.gather_later(
        forms, sex=values["sex"], follow_up=1, reference_weight_kg=values["reference_weight_kg"]
    )
    settings = Settings(
        mmse_method=draw.choice(["mungas", "raw", "education"]), mmse_cutoff=draw.choice([24, 27])
    )
    decided = rules.eligibility(screening, settings, medication_cleared=draw.random() < 0.5)
    return [
        [stored(rules.facts(known)) for known in (screening, follow_up)],
        [decided.outcome, decided.failed, decided.unknown],
        [[one.criteria, one.count, one.frailty] for one in (decided.fried, rules.frailty(follow_up))],
    ]


def digest(rules, grip_form):
    draw = Random(1)
    decided = [results(rules, grip_form, draw) for _ in range(PEOPLE)]
    return sha256(json.dumps(decided, sort_keys=True).encode()).hexdigest()[:16]
