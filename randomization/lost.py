"""Allocations that a restore lost. Each position is kept until its person is entered there again."""

from itertools import zip_longest

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from core import audit, db
from core.audit import Trail
from core.errors import Refused
from randomization.models import Allocation, LostAllocation
from study import alerts
from study import reconciliation as restored
from study.models import Participant, Reconciliation, Site, User
from study.roles import Permission, RoleName


def at_site(site: Site) -> QuerySet[LostAllocation]:
    return LostAllocation.objects.filter(site=site, voided=False)


def not_entered(site: Site) -> QuerySet[LostAllocation]:
    entered = Allocation.objects.filter(site=site, position=OuterRef("position"))
    return at_site(site).filter(~Exists(entered))


def of_participant(participant: Participant) -> LostAllocation | None:
    return at_site(participant.site).filter(code=participant.code).first()


def awaited(site: Site, reconciliation: Reconciliation) -> QuerySet[LostAllocation]:
    """Those that the site still expects to enter again."""
    return not_entered(site).exclude(code__in=["", *reconciliation.given_up])


def listed(site: Site, reconciliation: Reconciliation) -> list[LostAllocation]:
    """Those beyond the end of the latest backup's sequence."""
    return list(at_site(site).filter(position__gt=reconciliation.last_position_in_backup))


def last_allocated(site: Site) -> int:
    return max(site.allocations.values_list("position", flat=True), default=0)


def keep_positions(
    trail: Trail, *, by: User, site: Site, reconciliation: Reconciliation, codes: list[str], reason: str
) -> None:
    """`codes` were allocated after the backup, in this order; an unknown one is empty. The site is locked.

    If newcomers have already taken the positions that a longer list needs, it gets the next free ones.
    """
    rows = listed(site, reconciliation)
    _check_codes(site, reconciliation, codes, rows)
    if not by.access.can(Permission.CHANGE_SETTINGS):
        _refuse_newcomers(site, reconciliation, set(codes) - {row.code for row in rows})
    entered = set(site.allocations.values_list("position", flat=True))
    spent = max([0, *entered, *(row.position for row in rows if row.revealed)])
    last = max([spent, *(row.position for row in rows)])
    for row, code in zip_longest(rows, codes):
        if row is None:
            last += 1
            added = LostAllocation(site=site, position=last, code=code)
            trail.create(added, "lost_allocation.listed", reason=reason)
        elif code is None and row.position > spent:
            trail.change(row, "lost_allocation.voided", reason=reason, voided=True)
        elif row.code != (code or ""):
            _require_changeable(row, by=by, is_entered=row.position in entered)
            values = {"code": code or "", "differing_arm": "", "accepted": False}
            trail.change(row, "lost_allocation.corrected", reason=reason, **values)
    kept_for = list(at_site(site).exclude(code="").values_list("code", flat=True))
    trail.change(reconciliation, "reconciliation.allocations_listed", reason=reason, allocated_codes=kept_for)


def _check_codes(
    site: Site, reconciliation: Reconciliation, codes: list[str], rows: list[LostAllocation]
) -> None:
    arms = dict(site.participants.values_list("code", "arm"))
    known = arms.keys() | restored.lost_codes(reconciliation).keys()
    placed = {code for code, arm in arms.items() if arm} | set(at_site(site).values_list("code", flat=True))
    placed -= {row.code for row in rows}
    for code in filter(None, codes):
        if codes.count(code) > 1:
            message = _("%(code)s is in the list twice.")
        elif code not in known:
            message = _("%(code)s is not a code that this site has issued. Check it, and the last code.")
        elif code in placed:
            message = _("%(code)s already has a place in the sequence. Leave it out.")
        else:
            continue
        raise Refused(message % {"code": code}, field="allocated")


def _refuse_newcomers(site: Site, reconciliation: Reconciliation, codes: set[str]) -> None:
    """Someone whose lost code had already gone to another person does have a new one."""
    if newcomer := site.participants.filter(code__in=codes, number__gt=reconciliation.last_number).first():
        message = _("%(code)s is a code from after the restore. Only the study coordinator can list it here.")
        raise Refused(message % {"code": newcomer}, field="allocated")


def _require_changeable(row: LostAllocation, *, by: User, is_entered: bool) -> None:
    if is_entered:
        message = _("%(code)s is already entered again as number %(position)s. Keep it in that place.")
        raise Refused(message % vars(row), field="allocated")
    if row.revealed and not by.access.can(Permission.CHANGE_SETTINGS):
        message = _(
            "Number %(position)s was checked against the sequence. Only the study coordinator can change it."
        )
        raise Refused(message % vars(row), field="allocated")


def report_difference(trail: Trail, row: LostAllocation, *, arm: str, url: str) -> None:
    if trail.change(row, "lost_allocation.differs", differing_arm=arm, revealed=True):
        text = _("The lost allocation of %(code)s does not agree with the sequence. Check it with the site.")
        alerts.send(RoleName.COORDINATOR, site=row.site_id, text=text % vars(row), url=url)


def accept_difference(*, by: User, site: Site, position: int, code: str, reason: str) -> None:
    """The person keeps the arm that they were really given, although the sequence now gives the other."""
    by.access.require(Permission.CHANGE_SETTINGS)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        db.lock(f"site:{site.code}")
        row = not_entered(site).filter(position=position, code=code).exclude(differing_arm="").first()
        if row is None:
            raise Refused(_("This allocation is no longer waiting for your decision."))
        if trail.change(row, "lost_allocation.accepted", reason=reason, accepted=True):
            text = _("The coordinator has accepted your record of %(code)s. Enter the allocation again.")
            url = Participant(code=row.code).get_absolute_url()
            alerts.send(RoleName.PI, site=site.code, text=text % vars(row), url=url)
