"""A transaction over both databases that is rolled back unless it is told to stay. Previews run in one.

Jobs, notices and audit heads need no care here: they are rows, or wait for the commit.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from django.db import DEFAULT_DB_ALIAS, connections, transaction

if TYPE_CHECKING:
    from core.models import AuditEntry


@dataclass
class Tentative:
    keep: bool = False
    written: list["AuditEntry"] = field(default_factory=list)  # also those that an inner block rolled back
    deferred: list[Callable[[], object]] = field(default_factory=list)


_open: ContextVar[Tentative | None] = ContextVar("tentative", default=None)


@contextmanager
def begin() -> Iterator[Tentative]:
    """Set `keep` on what it gives, and the block commits."""
    # As in every action, the study database is locked first and commits last.
    aliases = sorted(connections, key=lambda alias: alias != DEFAULT_DB_ALIAS)
    opened = Tentative()
    with ExitStack() as transactions:
        for alias in aliases:
            transactions.enter_context(transaction.atomic(alias))
        token = _open.set(opened)
        try:
            yield opened
        finally:
            _open.reset(token)
        if opened.keep:
            note_written(opened.written)
            for step in opened.deferred:
                unless_rolled_back(step)
        else:
            for alias in aliases:
                transaction.set_rollback(True, alias)


def note_written(entries: Iterable["AuditEntry"]) -> None:
    if opened := _open.get():
        opened.written.extend(entries)


def unless_rolled_back(step: Callable[[], object]) -> None:
    """For a step outside the databases that must come before the commit. Usually it is taken at once."""
    if opened := _open.get():
        opened.deferred.append(step)
    else:
        step()


def forbid(what: str) -> None:
    """For a step that can neither wait nor be undone."""
    if _open.get():
        raise RuntimeError(f"An action that {what} cannot be previewed.")
