"""When the study was last backed up and verified, and how that went."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import DatabaseError

from core import clock
from core.errors import Refused
from core.models import LastRun

BACKUP, VERIFY = "backup", "verify"


def last(kind: str) -> LastRun | None:
    return LastRun.objects.filter(kind=kind).first()


def record(kind: str, *, problem: str = "") -> None:
    """The administrator reads `problem`, so it must say nothing about a participant."""
    now = clock.now()
    outcome = {"at": now, "problem": problem}
    if not problem:
        outcome["succeeded_at"] = now
    LastRun.objects.update_or_create(kind=kind, defaults=outcome)


@contextmanager
def recording_failure(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        with suppress(DatabaseError):  # it may be what failed
            record(kind, problem=cause_of(error))
        raise


def cause_of(error: Exception) -> str:
    """An unforeseen error's own words are left out, as they might quote data."""
    if isinstance(error, Refused):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"Something went wrong ({type(error).__name__}). The server's log has the details."
