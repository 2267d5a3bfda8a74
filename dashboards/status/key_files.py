"""Which of the study's keys this process cannot read."""

from core import keys
from core.models import AuditEntry
from randomization import sequence
from randomization.models import Allocation
from study import identities
from study.models import Site


def missing() -> list[str]:
    return [name for name in _needed() if not _is_readable(name)]


def _needed() -> list[str]:
    names = ["django"]
    if AuditEntry.objects.exists():
        names.append("audit")
    if Allocation.objects.exclude(seed_fingerprint="").exists():
        names.append(sequence.KEY)
    names += map(identities.key_name, Site.objects.values_list("code", flat=True))
    return sorted(names)


def _is_readable(name: str) -> bool:
    try:
        keys.load(name)
    except (keys.MissingKey, OSError):
        return False
    return True
