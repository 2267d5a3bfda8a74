"""Starting the record of chain heads afresh, for chains that have lost it."""

from core.audit import chain, checking, writing
from core.errors import Refused
from core.models import STUDY_CHAIN, AuditEntry

_ACTION = "audit.heads_restarted"


def restart(*, by: writing.Actor, reason: str) -> list[str]:
    """Gives the chains. No head that survives is removed, so a cut that shows now goes on showing."""
    writing.require_reason(reason)
    lost = checking.chains_without_heads()
    if not lost:
        raise Refused("No record of chain heads is lost, so there is nothing to start afresh.")
    ends = [AuditEntry.objects.filter(chain=name).latest("sequence") for name in lost]
    # The entry commits first, so that no crash can leave new heads with no word of it in the trail.
    with writing.trail(by) as trail:
        trail.note(STUDY_CHAIN, _ACTION, reason=reason, lengths={end.chain: end.sequence for end in ends})
    for end in ends:
        chain.record_head(end)
        chain.begin(end.chain)
    return lost


def last_restart() -> AuditEntry | None:
    return AuditEntry.objects.filter(action=_ACTION).order_by("at").last()
