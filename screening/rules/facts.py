"""What the rules read, and which form each fact comes from."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from instruments.checklist import ABILITIES, ACCESS, CONDITIONS
from instruments.grip import TRIES
from instruments.kit.values import Values

PRESSURES = ("sbp_sitting", "dbp_sitting", "sbp_standing", "dbp_standing")
MEDICATION = ("other_medication", "checklist_medication")

# Items and scores by instrument. `age` and `sex` come from the visit.
FRIED_SOURCES = {
    "body": ("height_cm", "weight_kg", "bmi", "weight_loss"),
    "grip": ("grip_kg", "grip_unable"),
    "cesd": ("cesd_1", "cesd_2", "cesd_exhausted"),
    "walk": ("walk_s", "walk_course_m", "walk_1_reason", "walk_2_reason"),
    "ipaq": ("ipaq_met_minutes",),
}
# From baseline on, the SPPB's two single-task walks take the place of the screening walk.
_SPPB_WALK = {f"sppb_{name}": name for name in ("walk_s", "walk_1_reason", "walk_2_reason")} | {
    "sppb_course_m": "walk_course_m"
}
LATER_FRIED_SOURCES = {key: names for key, names in FRIED_SOURCES.items() if key != "walk"} | {
    "body": (*FRIED_SOURCES["body"], "weight_loss_deliberate"),
    "sppb": tuple(_SPPB_WALK),
}
ELIGIBILITY_SOURCES = FRIED_SOURCES | {
    "checklist": (
        *(item.name for item in (*ABILITIES, *CONDITIONS, *ACCESS)),
        *PRESSURES,
        *MEDICATION,
        "education_years",
    ),
    "mmse": ("mmse_total",),
    "hvlt": ("hvlt_total",),
    "hads": ("hads_anxiety", "hads_depression"),
}
_TEXT = {"sex", "checklist_medication"}


def with_grip_unable(
    grip: Mapping[str, Any], missing: Mapping[str, str], not_done: str = ""
) -> dict[str, Any]:
    """The grip form's values, with `grip_unable` if nothing was measured because the person was unable.

    That may be the reason for a blank try of the dominant hand, or for the whole form.
    """
    reasons = {not_done, *(missing.get(item.name) for item in TRIES)}
    if grip.get("grip_kg") is None and "unable" in reasons:
        return {**grip, "grip_unable": 1}
    return dict(grip)


def gather(
    forms: Mapping[str, Mapping[str, Any]], sources: Mapping[str, tuple[str, ...]], **more: Any
) -> Values:
    """The facts in these forms, each given as its answers and scores together."""
    found = {name: forms[key].get(name) for key, names in sources.items() if key in forms for name in names}
    return Values({name: value for name, value in (found | more).items() if value is not None})


def gather_later(forms: Mapping[str, Mapping[str, Any]], **more: Any) -> Values:
    """The Fried facts of a visit after screening."""
    found = gather(forms, LATER_FRIED_SOURCES, **more)
    return Values({_SPPB_WALK.get(name, name): value for name, value in found.items()})


def load(stored: Mapping[str, Any]) -> Values:
    return Values(
        {
            name: Decimal(value) if isinstance(value, str) and name not in _TEXT else value
            for name, value in stored.items()
        }
    )
