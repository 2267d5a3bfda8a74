"""The programmes of the protocol's section 7, and its Table 7."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.kit.numbers import round_half_up


class Programme(models.TextChoices):
    OTAGO = "otago", _("Otago exercises at home")
    FAME = "fame", _("FAME exercise class")
    ENDURANCE = "endurance", _("Endurance training")
    NBACK = "nback", _("Memory training")
    ATTENTION = "attention", _("Attention training")
    ACTIVITIES = "activities", _("Group activities")
    SUPPORT = "support", _("Support group")
    NUTRITION = "nutrition", _("Nutrition app")
    WRISTBAND = "wristband", _("Wristband activity")  # measured only; it is in no plan


PHYSICAL = (Programme.OTAGO, Programme.FAME, Programme.ENDURANCE)  # what a pause takes out
UNTIMED = (Programme.NUTRITION, Programme.WRISTBAND)  # staff and files need give no minutes


class Exercise(models.TextChoices):
    WALKING = "walking", _("Walking")
    NORDIC_WALKING = "nordic_walking", _("Nordic walking")
    CYCLING = "cycling", _("Cycling")
    EXERCISE_BIKE = "exercise_bike", _("Exercise bike")
    TREADMILL = "treadmill", _("Treadmill")


class Timing(models.TextChoices):
    """How long an n-back stimulus is shown."""

    FIXED = "fixed", _("Always 2 s")
    FROM_2000 = "from_2000", _("From 2 s, in steps of 0.1 s")
    FROM_500 = "from_500", _("From 0.5 s, in steps of 0.05 s")


@dataclass(frozen=True)
class Dose:
    """A programme's place in a plan."""

    days: tuple[int, ...] = ()  # Monday is 0. With none, nothing is scheduled, and what is done still counts
    minutes: int = 0  # a session; endurance training takes Table 7's
    exercise: str = ""  # endurance training only
    timing: str = ""  # n-back only, as is the pause between stimuli
    pause_ms: int = 0


ATTENTION_A_DAY, ATTENTION_IN_ALL = 2, 28
USUAL: dict[str, Dose] = {
    Programme.OTAGO.value: Dose((0,), 45),
    Programme.FAME.value: Dose((2,), 45),
    Programme.ENDURANCE.value: Dose((4,), exercise=Exercise.WALKING.value),
    Programme.NBACK.value: Dose((0, 3, 5), 20, timing=Timing.FIXED.value, pause_ms=2000),
    Programme.ATTENTION.value: Dose(tuple(range(7))),
    Programme.ACTIVITIES.value: Dose(),
    Programme.SUPPORT.value: Dose(),
    Programme.NUTRITION.value: Dose(),
}

# From this month: the share of the highest heart rate, in per cent, and the minutes a session.
TABLE_7 = {1: (50, 30), 3: (55, 35), 5: (60, 40), 9: (65, 40), 13: (65, 45), 17: (70, 45)}


class Effort(NamedTuple):
    percent: int
    minutes: int
    heart_rate: int


def month_of(day: date, began: date) -> int:
    """The first month is 1. Each begins on the same day of the month or, in a shorter one, on its last."""
    has_begun = day.day >= began.day or (day + timedelta(1)).day == 1
    return 12 * (day.year - began.year) + day.month - began.month + has_begun


@cache
def effort(month: int, age: int) -> Effort:
    percent, minutes = TABLE_7[max(start for start in TABLE_7 if start <= month)]
    return Effort(percent, minutes, int(round_half_up(Decimal((220 - age) * percent) / 100, 0)))
