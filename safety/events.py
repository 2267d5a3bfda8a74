"""Recording adverse events, following them up and judging whether they are serious (protocol 9.1)."""

from collections.abc import Sequence
from copy import copy
from datetime import UTC, date, datetime
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from instruments.kit.dates import PartialDate
from safety import backfill, clock, deaths, follow_ups, queries, worsening
from safety.details import DETAILS as DETAILS
from safety.details import differences, judged, known_criteria, revised
from safety.models import AdverseEvent, Closure, Criterion, Outcome
from study import alerts
from study.consents import refuse_before, refuse_future
from study.models import Participant, User
from study.roles import Permission, RoleName


def record_event(
    *,
    by: User,
    participant: Participant,
    key: UUID,
    prompted_by: str = "",
    typed_at: datetime | None = None,
    queried: dict[str, str] | None = None,
    **details: Any,
) -> AdverseEvent:
    """`details` are from DETAILS. Sending the same `key` again gives the same event.

    `typed_at` is when an event that waited on a tablet was entered there.
    A serious event is not refused for a doubtful detail: that is set aside and queried, beside any that
    the caller has already `queried`.
    """
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    queried = dict(queried or {})
    if queries.is_serious(details):
        details = queries.with_a_term(details, queried)
    with audit.trail(by) as trail:
        participant = participant.for_update(despite_locks=True)
        if repeated := AdverseEvent.objects.filter(key=key).first():
            if (repeated.participant_id, repeated.term) != (participant.code, details.get("term")):
                raise Refused(_("This page already recorded an event. Open it afresh."))
            return repeated
        event = AdverseEvent(
            participant=participant,
            number=participant.adverseevents.count() + 1,
            key=key,
            prompted_by=prompted_by,
            entered_at=trail.at,
            entered_by=by,
        )
        if queries.is_serious(details):
            event = queries.admit(event, details, queried, now=trail.at, entered_at=typed_at or trail.at)
        else:
            event = revised(event, details, now=trail.at, otherwise=details["aware_at"])
        trail.create(event, "event.recorded")
        if typed_at:
            text = _("Entered on a tablet with no network at %(time)s.")
            said = text % {"time": clock.in_words(typed_at, participant.site)}
            trail.note(event, "event.queued", reason=said, entered_at=typed_at.isoformat())
        if not event.serious_known_at:
            _tell_supervisor(event, _("An adverse event was recorded: %(event)s."))
        _follow_through(trail, event, by=by)
        queries.announce(event)
        return event


def update_event(
    *,
    by: User,
    event: AdverseEvent,
    revision: int,
    reason: str,
    checked: bool = False,
    queried: dict[str, str] | None = None,
    **details: Any,
) -> None:
    """A follow-up or a correction, made from `revision`. `reason` says what is new.

    A queried detail is settled by changing it, or by `checked`, which says that it is right as recorded.
    One that adds a criterion of seriousness is not refused for a doubtful detail: that is set aside and
    queried, beside any that the caller has already `queried`.
    """
    site = event.participant.site_id
    by.access.require(Permission.ENTER_DATA, site)
    is_blind = not by.access.sees_arm(site)
    if is_blind:  # the action taken can name the intervention
        details.pop("action_taken", None)
    with audit.trail(by) as trail:
        event = backfill.filled(trail, locked(event))
        if added := worsening.added_criteria(event, details, revision=revision):
            is_stale, asked = revision != event.revision, copy(event)
            if checked and not is_stale:
                asked.queried = {}
            wanted = worsening.admit(
                asked,
                details,
                queried or {},
                added=added,
                is_stale=is_stale,
                may_take_back=by.access.can(Permission.JUDGE_SERIOUSNESS, site),
                now=trail.at,
                otherwise=_this_minute(trail),
            )
            _worsen(trail, event, wanted, by=by, reason=reason)
            return
        audit.require_reason(reason)
        if is_blind and details.get("closure") not in (None, "", Closure.ERROR) and not event.action_taken:
            message = _("The site's PI or an unblinded delegate must first record the action taken.")
            raise Refused(message, field="closure")
        wanted = revised(event, details, now=trail.at, otherwise=_this_minute(trail))
        changes = differences(event, wanted)
        if revision != event.revision:
            if not changes:
                return
            raise Refused(_("Someone changed this event while you had it open. Open it again in a new tab."))
        _check_taking_back(by, event, wanted, ticked=details.get("site_criteria"))
        changes["queried"] = {} if checked else queries.remaining(event, wanted)
        if changes["queried"] and wanted.closure not in ("", Closure.ERROR):
            raise Refused(_("Check the queried details before the event is closed."), field="checked")
        _change(trail, event, "event.updated", by=by, reason=reason, **changes)


def _worsen(trail: Trail, event: AdverseEvent, wanted: AdverseEvent, *, by: User, reason: str) -> None:
    has_new_queries = bool(wanted.queried.items() - event.queried.items())
    reason = reason.strip() or _("A criterion of seriousness was added, with no note.")
    changes = differences(event, wanted) | {"queried": wanted.queried}
    _change(trail, event, "event.updated", by=by, reason=reason, **changes)
    if has_new_queries:
        queries.announce(event, author=by.pk)


def _check_taking_back(
    by: User, event: AdverseEvent, wanted: AdverseEvent, *, ticked: Sequence[str] | None
) -> None:
    may_judge = by.access.can(Permission.JUDGE_SERIOUSNESS, event.participant.site_id)
    if set(event.site_criteria) - set(wanted.site_criteria) and not may_judge:
        raise Refused(
            _("Only the site's PI can take back a criterion of seriousness."), field="site_criteria"
        )
    unticks_death = ticked is not None and Criterion.DEATH in set(event.site_criteria) - set(ticked)
    if unticks_death and wanted.outcome == Outcome.FATAL:
        raise Refused(_("To take the death back, change the outcome too."), field="outcome")


def judge_seriousness(
    *,
    by: User,
    event: AdverseEvent,
    criteria: Sequence[str],
    note: str = "",
    death_known_at: datetime | None = None,
) -> None:
    """The Medical Supervisor's own view. No criteria means not serious, which does not overrule the site.

    `death_known_at` is when they first knew of a death. It can only bring its deadline forward.
    """
    by.access.require(Permission.REVIEW_MEDICALLY)
    with audit.trail(by) as trail:
        event, chosen = backfill.filled(trail, locked(event)), known_criteria(criteria)
        if event.closure == Closure.ERROR and chosen:
            raise Refused(_("The site has marked this event as entered in error."))
        if set(event.supervisor_criteria) - set(chosen) and not note.strip():
            raise Refused(_("Say why you are taking a criterion back."), field="note")
        wanted = judged(event, chosen, death_known_at, now=trail.at, otherwise=_this_minute(trail))
        changes = differences(event, wanted) | {"supervisor_criteria": chosen, "reviewed_at": trail.at}
        _change(trail, event, "event.reviewed", by=by, reason=note, **changes)


def confirm_death(*, by: User, event: AdverseEvent, died_on: PartialDate | date | None = None) -> None:
    """The PI agrees with a death that only the Medical Supervisor had ticked."""
    by.access.require(Permission.JUDGE_SERIOUSNESS, event.participant.site_id)
    with audit.trail(by) as trail:
        event = _with_unconfirmed_death(trail, event)
        # An earlier end or closing was that of the illness, which the death has undone.
        details = {"outcome": Outcome.FATAL, "ended_on": died_on, "closure": ""}
        wanted = revised(event, details, now=trail.at, otherwise=_this_minute(trail))
        reason = _("The death is confirmed.")
        _change(trail, event, "event.death_confirmed", by=by, reason=reason, **differences(event, wanted))


def contest_death(*, by: User, event: AdverseEvent, reason: str) -> None:
    """The PI disagrees. That cannot overrule the Medical Supervisor, so the death's clock runs on."""
    by.access.require(Permission.JUDGE_SERIOUSNESS, event.participant.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        event = _with_unconfirmed_death(trail, event)
        contested_at = event.death_contested_at or trail.at
        _change(trail, event, "event.death_contested", by=by, reason=reason, death_contested_at=contested_at)


def _with_unconfirmed_death(trail: Trail, event: AdverseEvent) -> AdverseEvent:
    event = backfill.filled(trail, locked(event))
    if not event.is_death_unconfirmed:
        raise Refused(_("This event has no death that waits for your answer."))
    return event


def record_ethics_told(*, by: User, event: AdverseEvent, date: date) -> None:
    by.access.require(Permission.SUBMIT_SAE_REPORTS, event.participant.site_id)
    with audit.trail(by) as trail:
        event, site = locked(event), event.participant.site
        refuse_future(date, site)
        refuse_before(date, event.aware_at.astimezone(site.zone).date(), _("the site knew of the event"))
        trail.change(event, "event.ethics_told", ethics_told_on=date)


def locked(event: AdverseEvent) -> AdverseEvent:
    return event.participant.for_update(despite_locks=True).adverseevents.get(pk=event.pk)


def _this_minute(trail: Trail) -> datetime:
    return trail.at.astimezone(UTC).replace(second=0, microsecond=0)


def _change(trail: Trail, event: AdverseEvent, action: str, *, by: User, reason: str, **changes: Any) -> None:
    before, after = copy(event), copy(event)
    for name, value in changes.items():
        setattr(after, name, value)
    changes |= deaths.consequences(before, after, now=trail.at)
    if (after.serious_known_at, after.death_known_at) != (before.serious_known_at, before.death_known_at):
        changes["alerted_hours"] = None  # so that everyone hears of the new deadline
    trail.change(event, action, reason=reason, revision=event.revision + 1, **changes)
    if before.serious_known_at and not event.serious_known_at:
        text = _("%(event)s is no longer judged serious.") % {"event": event}
        clock.tell_reporters(event, RoleName.SUPERVISOR, text=text)
    deaths.announce(before, event)
    if event.key_facts != before.key_facts:
        follow_ups.call_for(trail, event)
    if event.outcome == before.outcome == Outcome.FATAL and event.end != before.end:
        deaths.redate_withdrawal(trail, event, reason=reason)
    _follow_through(trail, event, by=by, reason=reason)


def _follow_through(trail: Trail, event: AdverseEvent, *, by: User, reason: str = "") -> None:
    clock.alert_if_due(trail, event)
    if event.reported_at:
        clock.check_lateness(trail, event, by=by, reason=reason)
    if event.outcome == Outcome.FATAL and "outcome" not in event.queried:
        deaths.end_participation(trail, event)


def _tell_supervisor(event: AdverseEvent, text: str) -> None:
    site, url = event.participant.site_id, event.get_absolute_url()
    alerts.send(RoleName.SUPERVISOR, site=site, text=text % {"event": event}, url=url)
