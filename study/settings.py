"""What the study coordinator can change. A stored version lacking a setting gets its default."""

from dataclasses import asdict, dataclass, field
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from study.schedule import Schedule

# After the first consent, a change to one of these is an amendment. The rest is housekeeping.
PROTOCOL_SETTINGS = (
    "mmse_method",
    "mmse_cutoff",
    "balance_filter_hz",
    "age_on_sae_reports",
    "blind_assessors",
    "risk_thresholds",
    "schedule",
)


class MmseMethod(models.TextChoices):
    MUNGAS = "mungas", _("Corrected for age and education (Mungas)")
    RAW = "raw", _("Raw score")
    EDUCATION = "education", _("Raw score, cut-off by education")


class AllocationMethod(models.TextChoices):
    ALTERNATING = "alternating", _("Alternating")
    BLOCKS = "blocks", _("Permuted blocks")
    MINIMIZATION = "minimization", _("Minimization")


@dataclass(frozen=True)
class SiteSettings:
    target: int = 50
    representative_signs: bool = False
    method: str = AllocationMethod.ALTERNATING.value

    @property
    def method_label(self) -> str:
        return str(AllocationMethod(self.method).label)


@dataclass(frozen=True)
class Settings:
    protocol_number: str = ""
    mmse_method: str = MmseMethod.MUNGAS.value
    mmse_cutoff: int = 24
    balance_filter_hz: str = "1.25"
    age_on_sae_reports: bool = False  # in place of initials and birth date
    blind_assessors: bool = False  # ask `access.sees_arm`, which knows the exceptions
    outcomes_by_arm: bool = False  # on the dashboard and in its report
    recruit_by: str = ""  # the ISO date by which the targets should be met
    sites: dict[str, SiteSettings] = field(default_factory=dict)
    risk_thresholds: dict[str, str] = field(default_factory=dict)  # by score; see interventions/risk.py
    schedule: Schedule = field(default_factory=Schedule)
    demo: bool = False  # fixed when the study is set up
    # A change between visits of this much or more needs confirming.
    weight_change_kg: str = "8"
    grip_change_kg: str = "8"
    walk_change_m_s: str = "0.3"
    mmse_change_points: str = "5"
    # Of the last amendment that these settings include. Blank under the original protocol.
    protocol_version: str = ""
    protocol_date: str = ""

    def at(self, site_code: str) -> SiteSettings:
        return self.sites.get(site_code, SiteSettings())

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def with_changes(self, changes: dict[str, Any]) -> "Settings":
        """`changes` holds whole settings by name, as `to_json` gives them."""
        return self.from_json(self.to_json() | changes)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Settings":
        sites = {code: SiteSettings(**values) for code, values in stored.get("sites", {}).items()}
        values: dict[str, Any] = stored | {"sites": sites, "schedule": Schedule(**stored.get("schedule", {}))}
        return cls(**values)
