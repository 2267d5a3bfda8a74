"""After a restore: the hold on a site, and the codes that were lost there."""

from collections.abc import Iterable

from django.db.models import Max
from django.utils.translation import gettext as _

from core.audit import Trail
from core.errors import Refused
from study import access
from study.models import Reconciliation, Site
from study.roles import RoleName


def of_site(site: Site) -> Reconciliation | None:
    """None unless the study was restored."""
    return Reconciliation.objects.filter(site=site).first()


def has_pi(site_code: str) -> bool:
    return bool(access.holders(RoleName.PI, site=site_code))


def why_held(reconciliation: Reconciliation | None) -> str:
    """Empty if people can be registered and allocated at its site."""
    if reconciliation is None or reconciliation.finished_at or not reconciliation.site_id:
        return ""
    if has_pi(reconciliation.site_id):
        message = _(
            "The study was restored from a backup. Nobody can be registered or allocated at %(site)s until "
            "its PI has checked the site's records. That task is on the PI's Home page."
        )
    else:
        message = _(
            "The study was restored from a backup. Nobody can be registered or allocated at %(site)s until "
            "the site's records are checked. It has no PI, so that task is on the coordinator's Home page."
        )
    return message % {"site": reconciliation.site_id}


def require_not_held(reconciliation: Reconciliation | None) -> None:
    if why := why_held(reconciliation):
        raise Refused(why)


def hold_new_site(trail: Trail, site: Site) -> None:
    """One that is added while a restore is being checked may have been lost in it, with its codes."""
    if study := Reconciliation.objects.filter(site=None, finished_at=None).first():
        held = Reconciliation(site=site, backup_made_at=study.backup_made_at, restored_at=study.restored_at)
        trail.create(held, "reconciliation.opened")


def code_of(site_code: str, number: int) -> str:
    return f"{site_code}-{number:03}"


def last_registered(site: Site) -> int:
    return int(site.participants.aggregate(last=Max("number"))["last"] or 0)


def next_number(site: Site, reconciliation: Reconciliation | None) -> int:
    """For a new person. It lies beyond every lost code."""
    lost = reconciliation.lost_numbers if reconciliation else []
    return int(max([last_registered(site), *lost])) + 1


def lost_codes(reconciliation: Reconciliation | None) -> dict[str, int]:
    """Those that nobody has been registered under again, with their numbers."""
    if reconciliation is None or reconciliation.site is None or not reconciliation.lost_numbers:
        return {}
    site = reconciliation.site
    registered = set(site.participants.values_list("number", flat=True))
    unused = sorted(set(reconciliation.lost_numbers) - registered)
    return {code_of(site.code, number): number for number in unused}


def awaited_codes(reconciliations: Iterable[Reconciliation]) -> list[str]:
    """The lost codes that their sites still expect to register again."""
    return [code for one in reconciliations for code in lost_codes(one) if code not in one.given_up]
