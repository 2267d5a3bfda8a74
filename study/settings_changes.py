"""What differs between two versions of the settings, in words."""

from dataclasses import fields
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import instruments
from study.settings import AllocationMethod, MmseMethod, Settings, SiteSettings

_LABELS = {
    "protocol_number": gettext_lazy("Protocol number"),
    "mmse_method": gettext_lazy("MMSE method"),
    "mmse_cutoff": gettext_lazy("Lowest MMSE that passes"),
    "balance_filter_hz": gettext_lazy("Standing Balance: low-pass cut-off in Hz"),
    "age_on_sae_reports": gettext_lazy("Reports of serious events give only the age"),
    "blind_assessors": gettext_lazy("The arm is hidden from assessors"),
    "outcomes_by_arm": gettext_lazy("The dashboard shows outcomes by arm"),
    "recruit_by": gettext_lazy("Planned end of recruitment"),
    "weight_change_kg": gettext_lazy("Change in weight that needs confirming, in kg"),
    "grip_change_kg": gettext_lazy("Change in grip that needs confirming, in kg"),
    "walk_change_m_s": gettext_lazy("Change in walking speed that needs confirming, in m/s"),
    "mmse_change_points": gettext_lazy("Change in MMSE that needs confirming, in points"),
}
_SITE_LABELS = {
    "target": gettext_lazy("%(site)s: allocation target"),
    "representative_signs": gettext_lazy("%(site)s: a representative also signs each consent"),
    "method": gettext_lazy("%(site)s: allocation method"),
}


def between(before: Settings, after: Settings, *, sites: list[str] | None = None) -> list[str]:
    """One line a change. `sites` are those whose own settings the reader may see."""
    lines = []
    for name, label in _LABELS.items():
        lines += _line(str(label), _shown(name, before), _shown(name, after))
    lines += after.schedule.changes_since(before.schedule)
    lines += _threshold_changes(before.risk_thresholds, after.risk_thresholds)
    for code in sites or []:
        for field in fields(SiteSettings):
            old = _shown(field.name, before.at(code))
            new = _shown(field.name, after.at(code))
            lines += _line(_SITE_LABELS[field.name] % {"site": code}, old, new)
    return lines


def _line(label: str, old: str, new: str) -> list[str]:
    if old == new:
        return []
    return [_("%(setting)s: from %(old)s to %(new)s") % {"setting": label, "old": old, "new": new}]


def _shown(name: str, settings: Settings | SiteSettings) -> str:
    value: Any = getattr(settings, name)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if value == "":
        return _("not set")
    if name == "mmse_method":
        return f"“{MmseMethod(value).label}”"
    if name == "method":
        return f"“{AllocationMethod(value).label}”"
    if name == "recruit_by":
        return date_format(date.fromisoformat(value))
    return str(value)


def _threshold_changes(before: dict[str, str], after: dict[str, str]) -> list[str]:
    if before == after:
        return []
    titles = {"fried_count": _("Fried criteria met")}
    for instrument in instruments.catalogue().values():
        for score in instrument.scores:
            titles.setdefault(score.name, f"{instrument.title}, {score.title()}")
    lines = []
    for name in sorted(before | after):
        label = _("Risk threshold for “%(score)s”") % {"score": titles.get(name, name)}
        old = before.get(name, _("the default")) or _("off")
        new = after.get(name, _("the default")) or _("off")
        lines += _line(label, old, new)
    return lines
