"""The net effect of some audit entries on one participant's rows."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import Any, TypeVar

from core.models import Audited, AuditEntry

Row = TypeVar("Row", bound=Audited)


class Changes:
    """A value that was changed and changed back is no change."""

    def __init__(self, entries: list[AuditEntry]) -> None:
        self._values: dict[str, dict[str, tuple[Any, Any]]] = defaultdict(dict)
        for entry in entries:
            values = self._values[entry.subject]
            for name, (old, new) in entry.changes.items():
                first, _between = values.get(name, (old, None))
                values[name] = first, new

    def to(self, row: Audited) -> dict[str, tuple[Any, Any]]:
        """Old and new by field, as the audit trail writes them: an empty value is None."""
        values = self._values.get(row.audit_subject, {})
        return {name: (old, new) for name, (old, new) in values.items() if old != new}

    def keys(self, model: type[Audited]) -> list[str]:
        """Of the rows of this model that were written."""
        subjects = (subject.partition(":") for subject in self._values)
        return [key for label, _colon, key in subjects if label == model._meta.label_lower]

    def before(self, row: Row, *fields: str) -> Row:
        """A copy of the row with these fields as they were."""
        earlier, changed = copy(row), self.to(row)
        for field in row._meta.concrete_fields:
            if field.name in fields and field.name in changed:
                old, _new = changed[field.name]
                setattr(earlier, field.attname, field.get_default() if old is None else field.to_python(old))
        return earlier


def by_participant(written: list[AuditEntry]) -> Iterator[tuple[str, Changes]]:
    """Of those entries that still stand: the action may itself have rolled some back."""
    chains: dict[str, list[AuditEntry]] = defaultdict(list)
    for entry in written:
        if entry.changes:
            chains[entry.chain].append(entry)
    for chain, entries in sorted(chains.items()):
        hashes = {entry.hash for entry in entries}
        first = min(entry.sequence for entry in entries)
        stored = AuditEntry.objects.filter(chain=chain, sequence__gte=first).order_by("sequence")
        yield chain, Changes([entry for entry in stored if entry.hash in hashes])
