"""A site's part: recording its approval, which puts an amendment into effect there, and correcting it."""

from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.actions.visits import apply_site_settings
from core import audit, db, notices
from core.errors import Refused
from screening.models import Screening
from study import access, alerts, protocol
from study.actions.settings import hold_sites_back
from study.actions.sites import check_expiry
from study.consents import refuse_before, refuse_future
from study.models import Amendment, Approval, SettingsVersion, Site, User
from study.roles import Permission, RoleName


def why_not_approved(site: Site, amendment: Amendment) -> str:
    """Blank if the site awaits it."""
    if amendment.state != Amendment.State.ISSUED:
        return _("This amendment is not issued, or was withdrawn. It needs no approval.")
    if not site.ethics_approved_on:
        return _("Record the site's first ethics approval before this one.")
    if amendment not in protocol.pending_at(site):
        return _("%(site)s already runs on this version, or on a later one.") % {"site": site.code}
    return ""


def record_approval(
    *,
    by: User,
    site: Site,
    amendment: Amendment,
    committee: str = "",
    reference: str = "",
    documents: str = "",
    approved_on: date | None = None,
    expires_on: date | None = None,
    not_needed_because: str = "",
) -> Approval:
    """Give the committee's letter, or why none was needed. It also covers any earlier amendment."""
    by.access.require(Permission.RECORD_APPROVALS, site.code)
    with audit.trail(by) as trail:
        db.lock("settings")
        site = Site.objects.get(pk=site.pk)
        amendment = Amendment.objects.get(pk=amendment.pk)
        if why := why_not_approved(site, amendment):
            raise Refused(why)
        approval = Approval(
            site=site,
            amendment=amendment,
            committee=committee,
            reference=reference,
            documents=documents,
            approved_on=approved_on,
            expires_on=expires_on,
            not_needed_because=not_needed_because.strip(),
            recorded_at=trail.at,
            recorded_by=by,
        )
        _check(approval)
        if expires_on and expires_on < site.today():
            raise Refused(_("This approval has already run out."), field="expires_on")
        trail.create(approval, "approval.recorded")
        hold_sites_back(trail, by=by, reason=amendment.summary)
        _apply_and_tell(trail, approval, _("%(site)s now runs on: %(protocol)s."), by=by)
        return approval


def _check(approval: Approval) -> None:
    letter = {
        "committee": approval.committee.strip(),
        "documents": approval.documents.strip(),
        "approved_on": approval.approved_on,
    }
    if approval.not_needed_because:
        if any(letter.values()) or approval.reference or approval.expires_on:
            raise Refused(_("Give the committee's approval, or why none was needed, but not both."))
        return
    for name, value in letter.items():
        if not value:
            raise Refused(_("Copy this from the committee's letter."), field=name)
    day, protocol_date = approval.approved_on, approval.amendment.protocol_date
    assert day and protocol_date
    refuse_future(day, approval.site, field="approved_on")
    refuse_before(day, protocol_date, _("this version of the protocol, which was made"), field="approved_on")
    check_expiry(day, approval.expires_on)


def _locked(approval: Approval) -> Approval:
    db.lock("settings")
    approval = Approval.objects.get(pk=approval.pk)
    if approval.voided:
        raise Refused(_("This record was taken back already."))
    return approval


def correct_approval(
    *,
    by: User,
    approval: Approval,
    reason: str,
    committee: str = "",
    reference: str = "",
    documents: str = "",
    approved_on: date | None = None,
    expires_on: date | None = None,
    not_needed_because: str = "",
) -> None:
    """Also for a renewal. The site has run on the amendment since the record was made, whatever it says."""
    by.access.require(Permission.RECORD_APPROVALS, approval.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        approval = _locked(approval)
        trail.change(
            approval,
            "approval.corrected",
            reason=reason,
            committee=committee,
            reference=reference,
            documents=documents,
            approved_on=approved_on,
            expires_on=expires_on,
            not_needed_because=not_needed_because.strip(),
        )
        _check(approval)


def void_approval(*, by: User, approval: Approval, reason: str) -> None:
    """For one entered in error. The site goes back; visits and allocations made meanwhile stand."""
    by.access.require(Permission.RECORD_APPROVALS, approval.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        approval = _locked(approval)
        trail.change(approval, "approval.voided", reason=reason, voided=True, void_reason=reason)
        hold_sites_back(trail, by=by, reason=reason)
        text = _("An approval at %(site)s was entered in error. The site runs on: %(protocol)s.")
        _apply_and_tell(trail, approval, text, by=by)


def _open_outcomes(site: str) -> dict[str, str]:
    screenings = Screening.objects.filter(participant__site=site, ended_on=None)
    return dict(screenings.values_list("participant", "outcome"))


def _apply_and_tell(trail: audit.Trail, approval: Approval, text: str, *, by: User) -> None:
    code = approval.site_id
    before = _open_outcomes(code)
    apply_site_settings(trail, by=by, sites=[code])
    changed = [one for one, outcome in _open_outcomes(code).items() if outcome != before.get(one, outcome)]
    text %= {"site": code, "protocol": protocol.name_of(SettingsVersion.at_site(code).values)}
    if changed:
        text += " " + _("This changed the eligibility of %(codes)s.") % {"codes": ", ".join(sorted(changed))}
    url = approval.amendment.get_absolute_url()
    alerts.send(RoleName.PI, RoleName.COORDINATOR, site=code, text=text, url=url)
    # Assessors may not open the amendment's page.
    others = access.holders(RoleName.PI, RoleName.COORDINATOR, site=code)
    assessors = set(access.holders(RoleName.ASSESSOR, site=code)) - set(others)
    notices.notify(assessors, text=text, url=reverse("participants"))
