"""The stored forms and decisions that an earlier version made. Withdrawn data is never among them."""

from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

import instruments
from assessments.models import FormRecord
from screening.models import Frailty, Screening
from screening.rules import versions
from study.models import Participant

RULES = "(rules)"  # stands where an instrument's key would


@dataclass(frozen=True)
class Update:
    """An instrument, or the rules, of which the study holds work by an earlier version."""

    key: str
    title: str
    version: int
    changes: list[str]  # since the oldest version in use
    count: int


def current_versions() -> dict[str, int]:
    """Of the rules, and of each instrument that has had an earlier one."""
    found = {key: one.version for key, one in instruments.catalogue().items() if one.version > 1}
    return found | {RULES: versions.CURRENT.version}


def forms(instrument: str = "") -> QuerySet[FormRecord]:
    earlier = Q(pk__in=[])
    for key, version in current_versions().items():
        if instrument in ("", key):
            earlier |= Q(instrument=key, instrument_version__lt=version)
    return FormRecord.objects.filter(earlier, visit__participant__data_withdrawn_on=None)


def decisions() -> list[QuerySet[Frailty] | QuerySet[Screening]]:
    kept = Q(participant__data_withdrawn_on=None)
    return [
        Frailty.objects.filter(Frailty.by_earlier_rules(), kept),
        Screening.objects.filter(Screening.by_earlier_rules(), kept),
    ]


def exists(key: str) -> bool:
    if key == RULES:
        return any(rows.exists() for rows in decisions())
    return forms(key).exists()


def participants(instrument: str = "") -> QuerySet[Participant]:
    """With an instrument, only those who have such a form of it."""
    concerned = Q(pk__in=forms(instrument).values("visit__participant"))
    if not instrument:
        for rows in decisions():
            concerned |= Q(pk__in=rows.values("participant"))
    return Participant.objects.filter(concerned)


def updates() -> list[Update]:
    return [*_of_rules(), *_of_instruments()]


def _of_rules() -> list[Update]:
    stored = [
        version or 1 for rows in decisions() for version in rows.values_list("rules_version", flat=True)
    ]
    if not stored:
        return []
    changes = [str(rules.change) for rules in versions.VERSIONS.values() if rules.version > min(stored)]
    title = _("Eligibility and frailty rules")
    return [Update(RULES, title, versions.CURRENT.version, changes, len(stored))]


def _of_instruments() -> list[Update]:
    counts: dict[str, dict[int, int]] = {}
    grouped = forms().values_list("instrument", "instrument_version").annotate(Count("pk"))
    for key, version, count in grouped.order_by("instrument"):
        counts.setdefault(key, {})[version] = count
    found = []
    for key, by_version in counts.items():
        current = instruments.catalogue()[key]
        steps = sorted(current.earlier, key=lambda step: step.version)
        changes = [step.change for step in steps if step.version >= min(by_version)]
        found.append(Update(key, current.title, current.version, changes, sum(by_version.values())))
    return found
