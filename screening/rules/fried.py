"""The five Fried frailty criteria (protocol Table 2)."""

from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments import cesd, ipaq, walk
from instruments.kit.numbers import write_number
from instruments.kit.values import Values
from screening.rules.verdict import Verdict, never_rounded_up

CRITERIA = ("fried_weight_loss", "fried_weakness", "fried_exhaustion", "fried_slowness", "fried_low_activity")
SECTION = gettext_lazy("Table 2")

# (highest BMI, cut-off in kg)
GRIP_CUT_OFFS = {
    "male": [("24.0", "29"), ("28.0", "30"), ("Infinity", "32")],
    "female": [("23.0", "17"), ("26.0", "17.3"), ("29.0", "18"), ("Infinity", "21")],
}
SHORTER_UP_TO_CM = {"male": 173, "female": 159}
SLOW_IF_SHORTER_S, SLOW_IF_TALLER_S = Decimal("6.13"), Decimal("5.25")
WEIGHT_LOSS_SHARE = Decimal("0.05")
LOW_ACTIVITY_KCAL = {"male": 383, "female": 270}


class FrailtyClass(models.TextChoices):
    ROBUST = "robust", gettext_lazy("Robust")
    PRE_FRAIL = "pre_frail", gettext_lazy("Pre-frail")
    FRAIL = "frail", gettext_lazy("Frail")
    UNDETERMINED = "undetermined", gettext_lazy("Undetermined")


@dataclass(frozen=True)
class Fried:
    verdicts: list[Verdict]

    @property
    def count(self) -> int:
        return sum(verdict.result is True for verdict in self.verdicts)

    @property
    def unknown(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.result is None]

    @property
    def frailty(self) -> FrailtyClass:
        """Decided only if every way of filling the gaps gives the same class."""
        fewest, most = _class_of(self.count), _class_of(self.count + len(self.unknown))
        return fewest if fewest == most else FrailtyClass.UNDETERMINED

    @property
    def criteria(self) -> dict[str, int]:
        return {v.key: int(v.result) for v in self.verdicts if v.result is not None}


def _class_of(count: int) -> FrailtyClass:
    if count == 0:
        return FrailtyClass.ROBUST
    return FrailtyClass.PRE_FRAIL if count <= 2 else FrailtyClass.FRAIL


def assess(facts: Values) -> Fried:
    return Fried([rule(facts) for rule in (weight_loss, weakness, exhaustion, slowness, low_activity)])


def weight_cut_off(facts: Values) -> Decimal | None:
    return (
        facts["reference_weight_kg"] * (1 - WEIGHT_LOSS_SHARE) if facts.has("reference_weight_kg") else None
    )


def _measured_loss(facts: Values) -> tuple[bool | None, str]:
    """Whether the scales show an unintended loss of 5%, and what they show."""
    cut_off, deliberate = weight_cut_off(facts), facts["weight_loss_deliberate"]
    if cut_off is None or not facts.has("weight_kg"):
        return (False if deliberate else None), _("no weights to compare")
    reference, weight = facts["reference_weight_kg"], facts["weight_kg"]
    shown = _("%(reference)s to %(kg)s kg") % {
        "reference": write_number(reference),
        "kg": write_number(weight),
    }
    if weight < reference:
        shown += f" (−{never_rounded_up(100 * Decimal(reference - weight) / reference, 1)}%)"
    if weight > cut_off:
        return False, shown
    if deliberate:
        return False, _("%(loss)s, on purpose") % {"loss": shown}
    return (None if deliberate is None else True), shown


def weight_loss(facts: Values) -> Verdict:
    reported = facts["weight_loss"]
    result = None if reported is None else bool(reported)
    value = {1: _("Reported"), 0: _("None reported"), None: ""}[reported]
    threshold = _("4.5 kg or more in 12 months, unintended")
    if facts["follow_up"]:
        measured, shown = _measured_loss(facts)
        result = True if result or measured else None if None in (result, measured) else False
        value = "; ".join(filter(None, (value, shown if facts.has("weight_kg") else "")))
        threshold = _("4.5 kg reported or 5% measured, unintended")
    return Verdict("fried_weight_loss", _("Weight loss"), result, value, threshold, str(SECTION), ("body",))


def grip_cut_off(facts: Values) -> Decimal | None:
    if not facts.has("sex", "bmi"):
        return None
    return next(Decimal(kg) for bmi, kg in GRIP_CUT_OFFS[facts["sex"]] if facts["bmi"] <= Decimal(bmi))


def weakness(facts: Values) -> Verdict:
    result, threshold = None, _("Depends on sex and BMI")
    if cut_off := grip_cut_off(facts):
        threshold = _("%(kg)s kg or less, at BMI %(bmi)s") % {
            "kg": cut_off,
            "bmi": write_number(facts["bmi"]),
        }
        if facts.has("grip_kg"):
            result = facts["grip_kg"] <= cut_off
    value = _("Grip %(kg)s kg") % {"kg": write_number(facts["grip_kg"])} if facts.has("grip_kg") else ""
    if facts["grip_unable"]:
        result, value = True, _("Unable to grip")
    return Verdict("fried_weakness", _("Weakness"), result, value, threshold, str(SECTION), ("grip", "body"))


def exhaustion(facts: Values) -> Verdict:
    exhausted = facts["cesd_exhausted"]
    return Verdict(
        "fried_exhaustion",
        _("Exhaustion"),
        None if exhausted is None else bool(exhausted),
        "; ".join(item.show(facts[item.name], {}) for item in cesd.ITEMS if facts.has(item.name)),
        _("3 days or more on either item"),
        str(SECTION),
        ("cesd",),
    )


def walk_cut_off(facts: Values) -> Decimal | None:
    if not facts.has("sex", "height_cm"):
        return None
    return SLOW_IF_SHORTER_S if facts["height_cm"] <= SHORTER_UP_TO_CM[facts["sex"]] else SLOW_IF_TALLER_S


def seconds_for_4_m(facts: Values) -> Decimal | None:
    return Decimal(facts["walk_s"]) * 4 / walk.course_m(facts) if facts.has("walk_s") else None


def slowness(facts: Values) -> Verdict:
    result, value, threshold = None, "", _("Depends on sex and height")
    if cut_off := walk_cut_off(facts):
        threshold = _("%(s)s s or more, at %(cm)s cm") % {
            "s": cut_off,
            "cm": write_number(facts["height_cm"]),
        }
    reasons = {facts["walk_1_reason"], facts["walk_2_reason"]} - {None}
    if seconds := seconds_for_4_m(facts):
        value = _("4 m in %(s)s s") % {"s": never_rounded_up(seconds, 2)}
        if walk.course_m(facts) != 4:
            value += " " + _("(scaled from 3 m)")
        result = None if cut_off is None else seconds >= cut_off
    elif reasons & walk.UNABLE:
        result, value = True, _("Unable to walk the course")
    elif reasons:
        value = _("Not walked")
    return Verdict("fried_slowness", _("Slowness"), result, value, threshold, str(SECTION), ("walk", "body"))


def low_activity(facts: Values) -> Verdict:
    kcal, cut_off = ipaq.kcal(facts), LOW_ACTIVITY_KCAL.get(facts["sex"])
    return Verdict(
        "fried_low_activity",
        _("Low activity"),
        None if kcal is None or cut_off is None else kcal < cut_off,
        "" if kcal is None else _("%(kcal)s kcal a week") % {"kcal": never_rounded_up(kcal, 0)},
        _("Depends on sex") if cut_off is None else _("Under %(kcal)s kcal a week") % {"kcal": cut_off},
        str(SECTION),
        ("ipaq", "body"),
    )
