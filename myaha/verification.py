"""Everything that `myaha verify` checks, in order."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial

from django.db import DatabaseError

from assessments import consequences, revisions
from assessments.actions import parameters
from assessments.recordings import paths
from assessments.sign_off import signatures as visit_signatures
from core import db, upkeep
from core.audit import checking, heads
from core.models import AuditEntry
from myaha import needed_keys
from randomization import sequence
from safety import sealed
from study import identities, signatures
from study.actions import erasure


@dataclass(frozen=True)
class Findings:
    faults: dict[str, list[str]]  # by kind
    checked: str

    @property
    def first(self) -> str | None:
        return next((faults[0] for faults in self.faults.values()), None)

    @property
    def summary(self) -> str:
        """Kinds and counts. A fault's own words can give away an answer or an arm."""
        if not self.faults:
            return ""
        counts = ", ".join(f"{kind.lower()} ({len(faults)})" for kind, faults in self.faults.items())
        return f"Faults found: {counts}."

    def __str__(self) -> str:
        lines = []
        for kind, faults in self.faults.items():
            lines += [f"{kind}:", *(f"  {fault}" for fault in faults), ""]
        lines.append(f"{self.summary or 'No fault found.'} {self.checked}")
        return "\n".join(lines)


def _checks(known: checking.Heads) -> list[tuple[str, Callable[[], Iterable[str]]]]:
    return [
        ("Keys", needed_keys.faults),
        ("Audit chains", partial(checking.chain_faults, known)),
        ("Audit heads", checking.head_faults),
        ("Stored rows", checking.row_faults),
        ("Triggers", checking.trigger_faults),
        ("Revisions", revisions.faults),
        ("Scoring parameters", parameters.faults),
        ("Recordings", paths.faults),
        ("Scores and decisions", consequences.faults),
        ("Signed visits", visit_signatures.faults),
        ("Allocations", sequence.faults),
        ("Identities", identities.faults),
        ("Consents", signatures.faults),
        ("Safety records", sealed.faults),
        ("Erasures", erasure.faults),
    ]


def _faults(known: checking.Heads) -> Generator[tuple[str, str], None, None]:
    seen = set()  # a missing key is met by every check that needs it
    for kind, check in _checks(known):
        for fault in checking.or_failure(f"The rest of the {kind.lower()}", check):
            if fault not in seen:
                seen.add(fault)
                yield kind, fault


def _checked(known: checking.Heads) -> str:
    checked = f"{AuditEntry.objects.count()} audit entries in {len(known)} chains were checked."
    if restart := heads.last_restart():
        checked += f" Lost heads were started afresh on {restart.at:%Y-%m-%d}: an earlier cut may not show."
    return checked


def verify() -> Findings:
    """Finds every fault, and keeps the outcome for the administrator."""
    known = checking.committed_heads()
    faults: dict[str, list[str]] = {}
    with db.snapshot():
        for kind, fault in _faults(known):
            faults.setdefault(kind, []).append(fault)
        findings = Findings(faults, _checked(known))
    with suppress(DatabaseError):  # an auditor's copy may be read-only
        upkeep.record(upkeep.VERIFY, problem=findings.summary)
    return findings


def first_fault() -> tuple[str | None, str]:
    """And what was checked."""
    known = checking.committed_heads()
    # A search that stops at a fault holds open cursors, which must close before the snapshot does.
    with db.snapshot(), closing(_faults(known)) as faults:
        return next((fault for _kind, fault in faults), None), _checked(known)
