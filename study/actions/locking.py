"""Locking and unlocking a visit, a participant or the study, and closing a site or the study."""

from django.utils.translation import gettext as _

from core import audit, db, notices
from core.audit import Trail
from core.errors import Refused
from study import access, unsaved
from study.locks import GATE, PARTICIPANT, Scope
from study.models import Participant, Site, User
from study.roles import Permission, RoleName


def _set(trail: Trail, row: Participant | Site, key: str, *, by: User, locked: bool, reason: str) -> bool:
    if (key in row.locks) == locked:
        return False
    locks = {other: lock for other, lock in row.locks.items() if other != key}
    if locked:
        locks[key] = {"by": by.full_name, "at": trail.at.isoformat(), "reason": reason}
    return trail.change(row, "lock.set" if locked else "lock.lifted", reason=reason, locks=locks)


def _require(by: User, reason: str) -> None:
    by.access.require(Permission.LOCK)
    audit.require_reason(reason)


def lock_participant(
    *, by: User, participant: Participant, locked: bool, reason: str, visit: str = ""
) -> None:
    """Or, given its key, just one visit. Each lock is lifted on its own."""
    _require(by, reason)
    with audit.trail(by) as trail:
        participant = participant.for_update(despite_locks=True)
        if visit and not participant.visits.filter(key=visit).exists():
            raise Refused(_("That visit has not begun."))
        if locked and (visit or PARTICIPANT) not in participant.locks:
            unsaved.require_none(unsaved.of_participant(participant, visit))
        _set(trail, participant, visit or PARTICIPANT, by=by, locked=locked, reason=reason)


def lock_sites(*, by: User, scope: Scope, locked: bool, reason: str, site: Site | None = None) -> None:
    """`site` goes with `Scope.SITE_CLOSED`. Saves under way finish first."""
    _require(by, reason)
    if (scope == Scope.SITE_CLOSED) != bool(site):
        raise ValueError("A site is named to close or reopen it, and only then.")
    with audit.trail(by) as trail:
        db.lock(GATE)
        sites = Site.objects.filter(pk=site.pk) if site else Site.objects.all()
        if locked:
            still_open = sites.exclude(locks__has_key=scope.value)
            unsaved.require_none(unsaved.everywhere().filter(participant__site__in=still_open))
        for one in sites:
            if _set(trail, one, scope.value, by=by, locked=locked, reason=reason):
                text = _("%(site)s: %(state)s.") if locked else _("%(site)s: no longer so: %(state)s.")
                notices.notify(
                    access.holders(RoleName.PI, RoleName.ASSESSOR, site=one.code),
                    text=text % {"site": one.code, "state": scope.label.lower()},
                    url="/",
                )
