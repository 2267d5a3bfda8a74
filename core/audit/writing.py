"""Writing rows and their audit entries in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core import clock, db, tentative
from core.audit import chain
from core.errors import Refused
from core.models import Audited, AuditEntry
from core.prepared import prepared

Row = TypeVar("Row", bound=Audited)
SYSTEM = "(system)"


class Actor(Protocol):
    def get_username(self) -> str: ...


@prepared
def _last_link(*, name: str) -> QuerySet[AuditEntry, tuple[int, str]]:
    return AuditEntry.objects.filter(chain=name).order_by("-sequence").values_list("sequence", "hash")[:1]


class Trail:
    """Collects what one action does. Get one from `trail()`."""

    def __init__(self, actor: str) -> None:
        self.actor = actor
        self.at = clock.now()
        self._entries: dict[str, list[AuditEntry]] = {}

    @property
    def written(self) -> int:
        return sum(map(len, self._entries.values()))

    def create(self, row: Row, action: str, *, reason: str = "") -> Row:
        row.save(force_insert=True)
        self._add(row.audit_chain, action, row.audit_subject, _diff({}, row.audit_state()), {}, reason)
        return row

    def change(self, row: Audited, action: str, /, *, reason: str = "", **values: Any) -> bool:
        """Set and save these fields. False if that changed nothing, which leaves no entry."""
        before = row.audit_state()
        for name, value in values.items():
            setattr(row, name, value)
        changes = _diff(before, row.audit_state())
        if changes:
            row.save(update_fields=values)
            self._add(row.audit_chain, action, row.audit_subject, changes, {}, reason)
        return bool(changes)

    def note(self, about: Audited | str, action: str, /, *, reason: str = "", **details: Any) -> None:
        """Record an event that changes no row, about a row or in a named chain."""
        if isinstance(about, str):
            self._add(about, action, "", {}, details, reason)
        else:
            self._add(about.audit_chain, action, about.audit_subject, {}, details, reason)

    def _add(
        self,
        chain_name: str,
        action: str,
        subject: str,
        changes: dict[str, Any],
        details: dict[str, Any],
        reason: str,
    ) -> None:
        self._entries.setdefault(chain_name, []).append(
            AuditEntry(
                chain=chain_name,
                at=self.at,
                actor=self.actor,
                action=action,
                subject=subject,
                changes=changes,
                details=details,
                reason=reason,
            )
        )

    def _append(self) -> None:
        # Chains are locked last and in one order, so that two actions cannot deadlock on them.
        for name, entries in sorted(self._entries.items()):
            db.lock(f"audit:{name}")
            sequence, previous = next(iter(_last_link(name=name)), (0, ""))
            key = chain.signing_key()
            if not sequence:
                tentative.unless_rolled_back(partial(chain.begin, name))
            for entry in entries:
                sequence = entry.sequence = sequence + 1
                previous = entry.hash = chain.link(entry, previous, key)
            AuditEntry.objects.bulk_create(entries)
            tentative.note_written(entries)
        transaction.on_commit(self._record_heads, robust=True)

    def _record_heads(self) -> None:
        for entries in self._entries.values():
            chain.record_head(entries[-1])


@contextmanager
def trail(by: Actor | None) -> Iterator[Trail]:
    """A transaction whose writes are audited as done by `by`, or by the system."""
    with transaction.atomic():
        opened = Trail(by.get_username() if by else SYSTEM)
        yield opened
        opened._append()


def require_reason(reason: str) -> None:
    """For a correction, whose entry must say why."""
    if not reason.strip():
        raise Refused(_("Say why this is being changed."), field="reason")


def _diff(before: dict[str, Any], after: dict[str, Any]) -> dict[str, list[Any]]:
    return {
        name: [before.get(name), after.get(name)]
        for name in before | after
        if before.get(name) != after.get(name)
    }
