"""The risk profile of a visit, and the plan that it suggests. Pure functions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.kit.numbers import write_against, write_number
from interventions.programmes import USUAL, Dose, Programme


class Domain(models.TextChoices):
    PHYSICAL = "physical", _("Physical")
    COGNITIVE = "cognitive", _("Cognitive")
    MOOD = "mood", _("Mood")
    SOCIAL = "social", _("Social")
    NUTRITION = "nutrition", _("Nutrition")


class Marker(NamedTuple):
    domain: Domain
    label: StrOrPromise
    flags: str  # "below" the threshold, or "from" it upward
    highest: int
    threshold: str  # the default; a blank is off
    basis: StrOrPromise


_MMSE = "mmse_adjusted"
_NO_BAND = _("Off until the study chooses a threshold.")
MARKERS = {
    "fried_count": Marker(
        Domain.PHYSICAL, _("Fried criteria met"), "from", 5, "1", _("The protocol's pre-frailty.")
    ),
    "sppb_total": Marker(
        Domain.PHYSICAL, _("SPPB"), "below", 12, "10", _("Published bands: 10 to 12 is the best.")
    ),
    "abc_mean": Marker(
        Domain.PHYSICAL,
        _("Balance confidence"),
        "below",
        100,
        "67",
        _("The form's mark for a risk of falls."),
    ),
    "tug_time": Marker(Domain.PHYSICAL, _("Timed Up and Go, s"), "from", 900, "", _NO_BAND),
    _MMSE: Marker(
        Domain.COGNITIVE,
        _("Adjusted MMSE"),
        "below",
        30,
        "27",
        _("The protocol's screening form marks 26 or less."),
    ),
    "hvlt_total": Marker(
        Domain.COGNITIVE,
        _("Verbal memory (HVLT)"),
        "below",
        36,
        "25",
        _("The protocol's cut-off at screening."),
    ),
    "hads_anxiety": Marker(Domain.MOOD, _("Anxiety (HADS)"), "from", 21, "8", _("The scale's mild band.")),
    "hads_depression": Marker(
        Domain.MOOD, _("Depression (HADS)"), "from", 21, "8", _("The scale's mild band.")
    ),
    "lsns_total": Marker(
        Domain.SOCIAL,
        _("Social network (LSNS-R)"),
        "below",
        60,
        "20",
        _("Isolation on the original ten-item scale. Check that it suits the revised one."),
    ),
    "ucla_total": Marker(Domain.SOCIAL, _("Loneliness (UCLA)"), "from", 80, "", _NO_BAND),
    "mna_total": Marker(
        Domain.NUTRITION,
        _("Nutrition (MNA)"),
        "below",
        14,
        "12",
        _("The form's band for a risk of malnutrition."),
    ),
}
ANSWERED_BY = {
    Domain.PHYSICAL: (Programme.OTAGO, Programme.FAME, Programme.ENDURANCE),
    Domain.COGNITIVE: (Programme.NBACK,),
    Domain.MOOD: (Programme.ATTENTION,),
    Domain.SOCIAL: (Programme.ACTIVITIES, Programme.SUPPORT),
    Domain.NUTRITION: (Programme.NUTRITION,),
}


@dataclass(frozen=True)
class Reading:
    """A score against its threshold. Both are kept as text, as a plan stores them."""

    score: str
    value: str | None
    threshold: str
    is_lower_bound: bool = False  # it is judged as it stands, and shown as what it is
    is_perfect_raw: bool = False  # an MMSE of 30, which never flags, however far its correction lowers it

    @property
    def marker(self) -> Marker:
        return MARKERS[self.score]

    @property
    def flagged(self) -> bool | None:
        if self.value is None:
            return None
        if self.is_perfect_raw:
            return False
        return (Decimal(self.value) < Decimal(self.threshold)) == (self.marker.flags == "below")

    @property
    def shown(self) -> str:
        if self.value is None:
            return ""
        if self.score == _MMSE:
            return write_against(Decimal(self.value), 1, limit=Decimal(self.threshold))
        number = write_number(Decimal(self.value))
        return str(_("at least %(number)s") % {"number": number}) if self.is_lower_bound else number


@dataclass(frozen=True)
class Risk:
    domain: Domain
    readings: list[Reading]

    @property
    def flagged(self) -> bool | None:
        """A missing score never clears a domain."""
        results = {reading.flagged for reading in self.readings}
        return True if True in results else False if results == {False} else None


def thresholds(chosen: Mapping[str, str]) -> dict[str, str]:
    return {name: chosen.get(name, marker.threshold) for name, marker in MARKERS.items()}


def readings(
    scores: Mapping[str, Any], chosen: Mapping[str, str], lower_bounds: Collection[str] = ()
) -> list[Reading]:
    has_perfect_mmse = scores.get("mmse_total") == MARKERS[_MMSE].highest
    return [
        Reading(
            name,
            None if scores.get(name) is None else str(scores[name]),
            threshold,
            is_lower_bound=name in lower_bounds,
            is_perfect_raw=name == _MMSE and has_perfect_mmse,
        )
        for name, threshold in thresholds(chosen).items()
        if threshold
    ]


def profile(found: list[Reading]) -> list[Risk]:
    return [Risk(domain, [one for one in found if one.marker.domain == domain]) for domain in Domain]


def proposal(risks: list[Risk], current: Mapping[str, Dose]) -> dict[str, Dose]:
    """A flagged domain gets its programmes. One that could not be judged keeps those that it has."""
    return {
        programme.value: current.get(programme, USUAL[programme])
        for risk in risks
        for programme in ANSWERED_BY[risk.domain]
        if risk.flagged or (risk.flagged is None and programme in current)
    }
