"""The coordinator's part: a draft is changed, then issued or discarded, and may be withdrawn."""

import json
from datetime import date
from hashlib import sha256

from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.actions.corrections import change_settings
from core import audit, db
from core.audit import Trail
from core.errors import Refused
from study import alerts, locks, protocol
from study.actions.settings import require_latest, store_newest
from study.models import Amendment, SettingsVersion, Site, User
from study.roles import Permission, RoleName
from study.settings import PROTOCOL_SETTINGS, Settings


def fingerprint(draft: Amendment | None) -> str:
    """A page carries it, so that nobody overwrites or issues changes that they have not seen."""
    changes = draft.changes if draft else {}
    return sha256(json.dumps(changes, sort_keys=True).encode()).hexdigest()


def _require_seen(draft: Amendment | None, seen: str) -> None:
    if seen and seen != fingerprint(draft):
        raise Refused(_("Someone changed the draft amendment meanwhile. Open the page again to see it."))


def propose_settings(
    *, by: User, values: Settings, based_on: int, reason: str, draft_seen: str = ""
) -> Amendment | None:
    """Housekeeping takes effect at once, and so does anything before the first consent.

    The rest becomes the changes of the draft amendment, which is returned if they are new.
    """
    by.access.require(Permission.CHANGE_SETTINGS)
    audit.require_reason(reason)
    values.schedule.check()
    with audit.trail(by) as trail:
        db.lock("settings")
        if not protocol.changes_need_amendment():
            change_settings(by=by, values=values, based_on=based_on, reason=reason)
            return None
        now = SettingsVersion.current().values.to_json()
        wanted = values.to_json()
        changes = {name: wanted[name] for name in PROTOCOL_SETTINGS if wanted[name] != now[name]}
        draft = protocol.draft()
        redrafted = None
        if changes != (draft.changes if draft else {}):
            require_latest(based_on)
            _require_seen(draft, draft_seen)
            redrafted = draft or trail.create(Amendment(), "amendment.drafted")
            summary = redrafted.summary
            if reason not in summary.splitlines():
                summary = f"{summary}\n{reason}".strip()
            trail.change(redrafted, "amendment.changed", reason=reason, changes=changes, summary=summary)
        housekeeping = values.with_changes({name: now[name] for name in PROTOCOL_SETTINGS})
        change_settings(by=by, values=housekeeping, based_on=based_on, reason=reason)
        return redrafted


def draft_amendment(*, by: User) -> Amendment:
    """There is one draft at a time, so asking again returns it. It need change no setting."""
    by.access.require(Permission.CHANGE_SETTINGS)
    with audit.trail(by) as trail:
        db.lock("settings")
        return protocol.draft() or trail.create(Amendment(), "amendment.drafted")


def _locked_draft(amendment: Amendment) -> Amendment:
    db.lock("settings")
    amendment = Amendment.objects.get(pk=amendment.pk)
    if amendment.state != Amendment.State.DRAFT:
        state = amendment.get_state_display().lower()
        raise Refused(_("This amendment is no longer a draft. It was %(state)s.") % {"state": state})
    return amendment


def discard_amendment(*, by: User, amendment: Amendment) -> None:
    by.access.require(Permission.CHANGE_SETTINGS)
    with audit.trail(by) as trail:
        trail.change(_locked_draft(amendment), "amendment.discarded", state=Amendment.State.DISCARDED)


def issue_amendment(
    *,
    by: User,
    amendment: Amendment,
    protocol_version: str,
    protocol_date: date,
    summary: str,
    draft_seen: str = "",
) -> Amendment:
    """Send it to the sites. Nothing changes at a site until it records its approval."""
    by.access.require(Permission.CHANGE_SETTINGS)
    protocol_version = " ".join(protocol_version.split())
    if not summary.strip():
        raise Refused(_("Say what changes, and why."), field="summary")
    with audit.trail(by) as trail:
        amendment = _locked_draft(amendment)
        _require_seen(amendment, draft_seen)
        _check_version(protocol_version, protocol_date)
        _issue(trail, amendment, by=by, version=protocol_version, day=protocol_date, summary=summary)
        text = _("%(amendment)s is issued. It takes effect at %(site)s when you record its approval.")
        _tell_sites(amendment, text)
        return amendment


def _check_version(version: str, day: date) -> None:
    if not version:
        raise Refused(_("Give the new version of the protocol."), field="protocol_version")
    if protocol.issued().filter(protocol_version__iexact=version).exists():
        raise Refused(_("An earlier amendment has this version."), field="protocol_version")
    if day > max(site.today() for site in Site.objects.all()):
        raise Refused(_("This date is in the future."), field="protocol_date")
    if protocol.issued().filter(protocol_date__gt=day).exists():
        raise Refused(_("An earlier amendment has a later date."), field="protocol_date")


def _issue(trail: Trail, amendment: Amendment, *, by: User, version: str, day: date, summary: str) -> None:
    newest = SettingsVersion.current().values
    changes = amendment.changes | {"protocol_version": version, "protocol_date": day.isoformat()}
    values = newest.with_changes(changes)
    values.schedule.check()
    trail.change(
        amendment,
        "amendment.issued",
        state=Amendment.State.ISSUED,
        protocol_version=version,
        protocol_date=day,
        summary=summary,
        replaced={name: value for name, value in newest.to_json().items() if name in changes},
        issued_at=trail.at,
        issued_by=by,
    )
    store_newest(trail, by=by, values=values, reason=summary)


def withdraw_amendment(*, by: User, amendment: Amendment, reason: str) -> None:
    """Only the newest, and only while no site runs on it. After that, it takes another amendment."""
    by.access.require(Permission.CHANGE_SETTINGS)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        db.lock("settings")
        amendment = Amendment.objects.get(pk=amendment.pk)
        if why := why_not_withdrawn(amendment):
            raise Refused(why)
        values = protocol.without([amendment], SettingsVersion.current().values)
        trail.change(
            amendment,
            "amendment.withdrawn",
            reason=reason,
            state=Amendment.State.WITHDRAWN,
            withdrawal_reason=reason,
        )
        because = _("%(amendment)s was withdrawn: %(reason)s") % {"amendment": amendment, "reason": reason}
        store_newest(trail, by=by, values=values, reason=because)
        _tell_sites(amendment, _("%(amendment)s is withdrawn. %(site)s needs no approval for it."))


def why_not_withdrawn(amendment: Amendment) -> str:
    """Blank if it can be."""
    if amendment.state != Amendment.State.ISSUED:
        return _("Only an issued amendment can be withdrawn.")
    if sites := list(amendment.approvals.filter(voided=False).values_list("site", flat=True)):
        text = _("It is already approved at %(sites)s. To undo it, issue another amendment.")
        return text % {"sites": ", ".join(sites)}
    if protocol.issued().filter(pk__gt=amendment.pk).exists():
        return _("A later amendment builds on this one. Withdraw that first.")
    return ""


def _tell_sites(amendment: Amendment, text: str) -> None:
    for site in Site.objects.exclude(ethics_approved_on=None):
        if not locks.is_closed(site):
            alerts.send(
                RoleName.PI,
                site=site.code,
                text=text % {"amendment": amendment, "site": site.code},
                url=reverse("amendment", args=[amendment.pk]),
            )
