import re
from datetime import date
from zoneinfo import available_timezones

from django.utils.translation import gettext as _

from core import audit, db, keys
from core.errors import Refused
from instruments.kit.digits import plain_digits
from study import identities, reconciliation
from study.consents import refuse_future
from study.locks import Scope
from study.models import Consent, ConsentKind, ConsentVersion, Site, User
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


def record_ethics_approval(
    *, by: User, site: Site, committee: str, reference: str, date: date, consent_label: str = "1.0"
) -> None:
    """The first approval also puts the three consent forms in force, as version `consent_label`."""
    by.access.require(Permission.RECORD_APPROVALS, site.code)
    refuse_future(date, site)
    with audit.trail(by) as trail:
        earlier = _locked(site).ethics_approved_on
        if Consent.objects.filter(participant__site=site, date__lt=date).exists():
            raise Refused(_("A participant consented before this date."), field="date")
        trail.change(
            site,
            "site.ethics_recorded",
            ethics_committee=committee,
            ethics_reference=reference,
            ethics_approved_on=date,
        )
        for kind in ConsentKind:
            first = site.consent_versions.filter(kind=kind).first()
            if first is None:
                version = ConsentVersion(site=site, kind=kind, label=consent_label, effective_on=date)
                trail.create(version, "consent_version.added")
            else:
                trail.change(first, "consent_version.corrected", effective_on=date)
        if earlier and site.consent_versions.filter(effective_on__lt=date).exists():
            raise Refused(_("A later version of a consent form was in force before this date."), field="date")
