"""When the study was last backed up and verified, and how that went."""

from core import clock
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
