import re
from datetime import date
from enum import Enum, auto
from typing import Any
from zoneinfo import available_timezones

from django.utils.translation import gettext as _

from core import audit, db, keys
from core.audit import Trail
from core.errors import Refused
from instruments.kit.digits import plain_digits
from study import identities, protocol, reconciliation
from study.actions.settings import hold_sites_back
from study.consents import refuse_before, refuse_future
from study.locks import Scope
from study.models import Approval, Consent, ConsentKind, ConsentVersion, Site, User
from study.roles import Permission


def _check_zone(time_zone: str) -> None:
    if time_zone not in available_timezones():
        raise Refused(_("That is not a time zone."), field="time_zone")


def create_site(*, by: User, code: str, name: str, time_zone: str, language: str = "en") -> Site:
    by.access.require(Permission.MANAGE_SITES)
    code = plain_digits(code).upper()
    if not re.fullmatch(r"[A-Z][A-Z0-9]{1,4}", code):
        raise Refused(_("Use 2 to 5 letters or digits, starting with a letter."), field="code")
    _check_zone(time_zone)
    with audit.trail(by) as trail:
        db.lock("sites")
        if Site.objects.filter(code=code).exists():
            raise Refused(_("Another site has this code."), field="code")
        keys.create(identities.key_name(code))
        held = Site.objects.values_list("locks", flat=True).first() or {}
        locks = {scope: lock for scope, lock in held.items() if scope != Scope.SITE_CLOSED}  # the study's
        site = Site(code=code, name=name, time_zone=time_zone, language=language, locks=locks)
        trail.create(site, "site.created")
        reconciliation.hold_new_site(trail, site)
        return site


def change_site(*, by: User, site: Site, name: str, time_zone: str, language: str) -> None:
    by.access.require(Permission.MANAGE_SITES)
    _check_zone(time_zone)
    with audit.trail(by) as trail:
        trail.change(_locked(site), "site.changed", name=name, time_zone=time_zone, language=language)


def _locked(site: Site) -> Site:
    db.lock(f"site:{site.code}")
    site.refresh_from_db()
    return site


def check_expiry(approved_on: date, expires_on: date | None) -> None:
    if expires_on:
        refuse_before(expires_on, approved_on, _("the approval"), field="expires_on")


class _Unchanged(Enum):
    UNCHANGED = auto()


def record_ethics_approval(
    *,
    by: User,
    site: Site,
    committee: str,
    reference: str,
    date: date,
    consent_label: str = "1.0",
    protocol_version: str | _Unchanged = _Unchanged.UNCHANGED,
    protocol_date: date | _Unchanged | None = _Unchanged.UNCHANGED,
    documents: str | _Unchanged = _Unchanged.UNCHANGED,
    expires_on: date | _Unchanged | None = _Unchanged.UNCHANGED,
    amendment: int | None = None,
) -> None:
    """The first approval also puts the three consent forms in force, as version `consent_label`.

    It covers the amendment whose key is `amendment` (0 for none), or else the newest by that date.
    """
    by.access.require(Permission.RECORD_APPROVALS, site.code)
    refuse_future(date, site)
    letter: dict[str, Any] = {
        "ethics_protocol_version": protocol_version,
        "ethics_protocol_date": protocol_date,
        "ethics_documents": documents,
        "ethics_expires_on": expires_on,
    }
    with audit.trail(by) as trail:
        db.lock("settings")
        earlier = _locked(site).ethics_approved_on
        if Consent.objects.filter(participant__site=site, date__lt=date).exists():
            raise Refused(_("A participant consented before this date."), field="date")
        trail.change(
            site,
            "site.ethics_recorded",
            ethics_committee=committee,
            ethics_reference=reference,
            ethics_approved_on=date,
            **{name: value for name, value in letter.items() if value is not _Unchanged.UNCHANGED},
        )
        check_expiry(date, site.ethics_expires_on)
        if site.ethics_protocol_date:
            refuse_before(date, site.ethics_protocol_date, _("that version of the protocol, which was made"))
        if not earlier:
            _begin_on_amendment(trail, site, by=by, day=date, key=amendment)
        for kind in ConsentKind:
            first = site.consent_versions.filter(kind=kind).first()
            if first is None:
                version = ConsentVersion(site=site, kind=kind, label=consent_label, effective_on=date)
                trail.create(version, "consent_version.added")
            else:
                trail.change(first, "consent_version.corrected", effective_on=date)
        if earlier and site.consent_versions.filter(effective_on__lt=date).exists():
            raise Refused(_("A later version of a consent form was in force before this date."), field="date")


def _begin_on_amendment(trail: Trail, site: Site, *, by: User, day: date, key: int | None) -> None:
    """For a site that opens after the protocol was amended. It has no screening yet to decide again."""
    if key is None:
        amendment = protocol.issued().filter(protocol_date__lte=day).last()
    else:
        amendment = protocol.issued().filter(pk=key).first()
    if key and amendment is None:
        raise Refused(_("This amendment was withdrawn."), field="amendment")
    if amendment and amendment.protocol_date:
        refuse_before(day, amendment.protocol_date, _("that version of the protocol, which was made"))
        approval = Approval(
            amendment=amendment,
            site=site,
            committee=site.ethics_committee,
            reference=site.ethics_reference,
            documents=site.ethics_documents,
            approved_on=day,
            recorded_at=trail.at,
            recorded_by=by,
        )
        trail.create(approval, "approval.recorded")
    hold_sites_back(trail, by=by, reason=_("First ethics approval of %(site)s") % {"site": site.code})
    site.refresh_from_db()
