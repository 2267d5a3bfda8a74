"""Which version of its instrument a form had at each of its audit entries."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import instruments
from core.models import AuditEntry
from dashboards.audit.places import FORM, Place
from instruments.kit import Instrument, UnknownVersion


class FormVersions:
    def __init__(self, entries: list[AuditEntry], places: Mapping[str, Place]) -> None:
        """One query, and none unless a form's instrument has more than one version."""
        revised = {key for key, one in instruments.catalogue().items() if one.version > 1}
        forms = {subject for subject, place in places.items() if place.form in revised}
        subjects = {one.subject for one in entries if one.subject.startswith(f"{FORM}:")} & forms
        changes = AuditEntry.objects.filter(subject__in=subjects, changes__has_key="instrument_version")
        self._steps: dict[str, list[tuple[int, int]]] = defaultdict(list)
        steps = changes.order_by("sequence").values_list("subject", "sequence", "changes__instrument_version")
        for subject, sequence, (_old, new) in steps:
            self._steps[subject].append((sequence, new))

    def around(self, entry: AuditEntry, current: Instrument) -> tuple[Instrument, Instrument]:
        """Before the entry, and after it."""
        return self._at(entry.subject, entry.sequence - 1, current), self._at(
            entry.subject, entry.sequence, current
        )

    def _at(self, subject: str, sequence: int, current: Instrument) -> Instrument:
        so_far = [version for since, version in self._steps[subject] if since <= sequence]
        if not so_far:
            return current
        try:
            return instruments.declaration(current.key, so_far[-1])
        except UnknownVersion:
            return replace(current, sections=(), scores=(), earlier=())  # its values are shown as stored
