from collections.abc import Collection, Sequence
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch
from django.utils.translation import gettext as _

from core import audit, db, notices
from core.audit import Trail
from core.errors import Refused
from core.templatetags.ui import moment
from randomization import lost
from safety import deaths
from safety.models import Outcome
from study import access
from study import reconciliation as restored
from study.access import Access
from study.actions.staff import close_account
from study.models import Reconciliation, Role, Site, Status, User
from study.roles import Permission, RoleName

MOST_LOST = 500  # codes at one site; more is a slip in typing


def open_all(trail: Trail, *, backup_made_at: datetime) -> None:
    """Hold every site, and tell everyone who has a role."""
    for site in [None, *Site.objects.all()]:
        _open(trail, site, backup_made_at)
    lead = _("The study was restored from a backup of %(time)s. Work done after that is lost.")
    lead %= {"time": moment(backup_made_at)}
    ended = _("Your password is the one you had then. API tokens and portal sign-ins have ended.")
    tasks = {
        RoleName.PI: _("Nobody can be registered or allocated until you have checked your site's records."),
        RoleName.COORDINATOR: _("Each site now checks its records. Check the accounts, settings and locks."),
        RoleName.ADMIN: _("Accounts that were closed since then are open again. Check them now."),
    }
    for user in _with_roles():
        held = {role.name for role in user.roles.all()}
        if held:
            text = " ".join([lead, *(task for name, task in tasks.items() if name in held), ended])
            notices.notify([user.pk], text=text, url="/")


def _open(trail: Trail, site: Site | None, backup_made_at: datetime) -> None:
    values = {"backup_made_at": backup_made_at, "restored_at": trail.at}
    ends = {}
    if site:
        ends["last_number_in_backup"] = restored.last_registered(site)
        ends["last_position_in_backup"] = lost.last_allocated(site)
    earlier = Reconciliation.objects.filter(site=site).first()
    if earlier is None:
        trail.create(Reconciliation(site=site, **values, **ends), "reconciliation.opened")
        return
    if not earlier.finished_at:  # what the earlier restore lost is still unchecked
        values["backup_made_at"] = earlier.backup_made_at
    reopened = {"finished_at": None, "finished_by": None, **values, **ends}
    trail.change(earlier, "reconciliation.opened", reason="", **reopened)


def _with_roles() -> list[User]:
    roles = Prefetch("roles", Role.objects.filter(revoked=False).order_by("pk"))
    return list(User.objects.filter(is_active=True).prefetch_related(roles).order_by("full_name"))


def may_answer(rights: Access, reconciliation: Reconciliation) -> bool:
    """The coordinator stands in where there is no PI, and may correct any site's answers."""
    coordinates = rights.can(Permission.CHANGE_SETTINGS)
    if not reconciliation.site_id:
        return coordinates or rights.can(Permission.MANAGE_ACCOUNTS)
    if rights.can(Permission.DELEGATE, reconciliation.site_id):
        return True
    return coordinates and bool(reconciliation.finished_at or not restored.has_pi(reconciliation.site_id))


def accounts_to_check(reconciliation: Reconciliation, *, by: User) -> list[User]:
    """A site checks those who work there alone. The study checks the rest, and every PI."""
    found = []
    for user in _with_roles():
        sites = {role.site_id for role in user.roles.all()}
        if reconciliation.site_id:
            belongs = sites == {reconciliation.site_id}
        else:
            names = {role.name for role in user.roles.all()}
            belongs = len(sites) != 1 or names != {RoleName.ASSESSOR}
        if belongs and user != by:
            found.append(user)
    return found


def _locked(by: User, site: Site | None) -> Reconciliation:
    db.lock(f"site:{site.code}" if site else "accounts")
    reconciliation = Reconciliation.objects.filter(site=site).first()
    if reconciliation is None:
        raise Refused(_("There is no restore to check."))
    if not may_answer(by.access, reconciliation):
        raise PermissionDenied(_("Your role does not allow this."))
    return reconciliation


def _finish(trail: Trail, reconciliation: Reconciliation, *, by: User, close: Collection[User]) -> None:
    if reconciliation.finished_at:
        message = _("%(name)s has already finished this check. Nothing was changed.")
        raise Refused(message % {"name": reconciliation.finished_by})
    db.lock("accounts")
    allowed = accounts_to_check(reconciliation, by=by)
    for user in User.objects.filter(pk__in=[one.pk for one in close], is_active=True):
        if user not in allowed:
            raise Refused(_("You cannot close the account of %(name)s here.") % {"name": user}, field="close")
        close_account(trail, user, reason=_("Closed again after a restore."))
    trail.change(reconciliation, "reconciliation.finished", finished_at=trail.at, finished_by=by)


def _closed(close: Collection[User]) -> str:
    names = ", ".join(user.username for user in close)
    return _("Accounts closed again: %(names)s.") % {"names": names or _("none")}


def finish_accounts(*, by: User, close: Collection[User] = ()) -> None:
    with audit.trail(by) as trail:
        _finish(trail, _locked(by, None), by=by, close=close)
        roles = Role.objects.held().filter(name__in=[RoleName.ADMIN, RoleName.COORDINATOR])
        text = _("%(name)s has checked the accounts after the restore.") % {"name": by}
        others = roles.exclude(user=by).values_list("user", flat=True)
        notices.notify(others, text=f"{text} {_closed(close)}", url="/")


def finish_site(
    *, by: User, site: Site, last_number: int, allocated: Sequence[str] = (), close: Collection[User] = ()
) -> None:
    """Lift the site's hold. No lock on the data stands in its way.

    `last_number` is of the last code on the site's own records. `allocated` has the codes of those who were
    allocated after the backup, in their order.
    """
    with audit.trail(by) as trail:
        reconciliation = _locked(by, site)
        _finish(trail, reconciliation, by=by, close=close)
        if last_number < (known := max(reconciliation.lost_numbers, default=0)):
            message = _("After an earlier restore the site gave %(code)s. Enter that, or a later code.")
            raise Refused(message % {"code": restored.code_of(site.code, known)}, field="last_number")
        _keep_codes(trail, site, reconciliation, last_number, reason="")
        lost.keep_positions(
            trail, by=by, site=site, reconciliation=reconciliation, codes=list(allocated), reason=""
        )
        text = _("%(site)s has checked its records after the restore, and is no longer on hold.")
        summary = _summary(site, reconciliation)
        _tell(by, site, reconciliation, f"{text % {'site': site}} {summary} {_closed(close)}")
        assessors = set(access.holders(RoleName.ASSESSOR, site=site.code)) - {by.pk}
        notices.notify(assessors, text=text % {"site": site}, url="/")
    _end_screenings_of_the_dead(by, site)


def _end_screenings_of_the_dead(by: User, site: Site) -> None:
    """Those that were left open in case of a lost allocation. A participant is locked before their site."""
    dead = site.participants.filter(status=Status.SCREENING, adverseevents__outcome=Outcome.FATAL)
    for participant in dead.distinct():
        with audit.trail(by) as trail:
            deaths.end_if_dead(trail, participant.for_update(despite_locks=True))


def correct_site(
    *,
    by: User,
    site: Site,
    last_number: int,
    allocated: Sequence[str] = (),
    given_up: Collection[str] = (),
    reason: str,
) -> list[str]:
    """Gives the codes that now turn out to be lost ones, but that newcomers were given meanwhile."""
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        reconciliation = _locked(by, site)
        if not reconciliation.finished_at:
            raise Refused(_("This check is not finished yet."))
        before = set(reconciliation.lost_numbers)
        _keep_codes(trail, site, reconciliation, last_number, reason=reason)
        lost.keep_positions(
            trail, by=by, site=site, reconciliation=reconciliation, codes=list(allocated), reason=reason
        )
        still_lost = set(given_up) & set(not_entered(site, reconciliation))
        trail.change(reconciliation, "reconciliation.corrected", reason=reason, given_up=sorted(still_lost))
        twice = site.participants.filter(number__in=set(reconciliation.lost_numbers) - before)
        codes = [participant.code for participant in twice]
        if codes:
            trail.note(reconciliation, "reconciliation.codes_issued_twice", codes=codes)
        if trail.written:
            text = _("The check of %(site)s after the restore was corrected.") % {"site": site}
            parts = [text, _summary(site, reconciliation), issued_twice(codes)]
            _tell(by, site, reconciliation, " ".join(filter(None, parts)))
    _end_screenings_of_the_dead(by, site)
    return codes


def issued_twice(codes: list[str]) -> str:
    if not codes:
        return ""
    message = _(
        "Already given to new people, who keep them: %(codes)s. Register the people who had these codes "
        "before as new, and correct the code on all of their papers."
    )
    return message % {"codes": ", ".join(codes)}


def not_entered(site: Site, reconciliation: Reconciliation) -> list[str]:
    """Codes whose registration or allocation is still lost, in an order that tells nothing of the arms."""
    unallocated = lost.not_entered(site).exclude(code="").values_list("code", flat=True)
    return sorted({*restored.lost_codes(reconciliation), *unallocated})


def _keep_codes(
    trail: Trail, site: Site, reconciliation: Reconciliation, last_number: int, *, reason: str
) -> None:
    held = reconciliation.last_number_in_backup
    words = {"code": restored.code_of(site.code, held), "count": last_number - held}
    if last_number < held:
        message = _("The backup already holds %(code)s. Enter that, or a later code.")
        raise Refused(message % words, field="last_number")
    if last_number - held > MOST_LOST:
        raise Refused(_("That would be %(count)s lost codes. Check it.") % words, field="last_number")
    numbers = [number for number in reconciliation.lost_numbers if number <= held]
    numbers += range(held + 1, last_number + 1)
    trail.change(reconciliation, "reconciliation.codes_kept", reason=reason, lost_numbers=numbers)


def _summary(site: Site, reconciliation: Reconciliation) -> str:
    counts = {
        "codes": len(restored.lost_codes(reconciliation)),
        "allocations": lost.not_entered(site).count(),
    }
    return _("Lost registrations: %(codes)s. Lost allocations: %(allocations)s.") % counts


def _tell(by: User, site: Site, reconciliation: Reconciliation, text: str) -> None:
    others = set(access.holders(RoleName.COORDINATOR, RoleName.PI, site=site.code)) - {by.pk}
    notices.notify(others, text=text, url=reconciliation.get_absolute_url())
