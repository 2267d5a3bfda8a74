"""Which version of the protocol each site runs on, and how long its approval lasts."""

from datetime import date
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _

from study import locks
from study.models import Amendment, Approval, Consent, SettingsVersion, Site
from study.settings import Settings

EXPIRY_WARNING_DAYS = 60


def name_of(values: Settings) -> str:
    if values.protocol_version:
        return _("Protocol version %(version)s") % {"version": values.protocol_version}
    return _("Original protocol")


def draft() -> Amendment | None:
    return Amendment.objects.filter(state=Amendment.State.DRAFT).first()


def issued() -> QuerySet[Amendment]:
    """Oldest first, without those that were withdrawn."""
    return Amendment.objects.filter(state=Amendment.State.ISSUED)


def changes_need_amendment() -> bool:
    """From the first consent on, or from the first amendment if that came sooner."""
    return Consent.objects.exists() or draft() is not None or issued().exists()


def pending_at(site: Site) -> list[Amendment]:
    """Those issued since the last that the site approved. A site with no first approval awaits none."""
    if not site.ethics_approved_on:
        return []
    last = site.approvals.filter(voided=False).last()
    return list(issued().filter(pk__gt=last.amendment_id if last else 0))


def was_taken_back(site: str, values: Settings) -> bool:
    """The site ran on this version of the protocol only through an approval that was entered in error."""
    if not values.protocol_version:
        return False
    approvals = Approval.objects.filter(site=site)
    voided = approvals.filter(voided=True, amendment__protocol_version=values.protocol_version).last()
    if voided is None:
        return False
    return not approvals.filter(voided=False, amendment__gte=voided.amendment_id).exists()


def is_awaiting_approval(site: Site) -> bool:
    return site.held_settings_id is not None and not locks.is_closed(site)


def without(amendments: list[Amendment], values: Settings) -> Settings:
    """Take the newest amendments, given oldest first, back out of the newest settings."""
    for amendment in reversed(amendments):
        values = values.with_changes(amendment.replaced)
    return values


def as_amended_by(amendment: Amendment) -> Settings:
    """Today's settings at a site that has this amendment and no later one."""
    newest = SettingsVersion.current().values
    if amendment.state == Amendment.State.DRAFT:
        return newest.with_changes(amendment.changes)
    return without(list(issued().filter(pk__gt=amendment.pk)), newest)


def before_and_after(amendment: Amendment) -> tuple[Settings, Settings]:
    """To compare: they differ by this amendment alone."""
    newest = SettingsVersion.current().values
    return newest.with_changes(amendment.replaced), newest.with_changes(amendment.changes)


def with_expiry(sites: QuerySet[Site, Any]) -> QuerySet[Site, Any]:
    """Adds what `near_expiry` reads: the latest date on any of the site's approvals."""
    dated = Approval.objects.filter(site=OuterRef("pk"), voided=False).exclude(expires_on=None)
    last = dated.order_by("-expires_on").values("expires_on")[:1]
    return sites.annotate(amendment_expires_on=Subquery(last))


def near_expiry(site: Site) -> date | None:
    """The last day of an open site's approval, once it is near or past. `site` comes from `with_expiry`."""
    days: list[date | None] = [site.ethics_expires_on, vars(site)["amendment_expires_on"]]
    last_day = max(filter(None, days), default=None)
    if last_day is None or locks.is_closed(site) or (last_day - site.today()).days > EXPIRY_WARNING_DAYS:
        return None
    return last_day
