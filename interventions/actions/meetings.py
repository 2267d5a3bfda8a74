"""Group activities and support groups: staff post them, and participants join."""

import re
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from core import audit, clock
from core.errors import Refused
from interventions import groups, pauses
from interventions.actions.gate import changing
from interventions.actions.plans import require_receiving
from interventions.models import Interest, Meeting, PortalAccount, Seat, Topic
from study.models import Participant, Site, User
from study.roles import Permission


class ExercisePaused(Refused):
    """The event is a physical one, on a day of a pause."""


def has_begun(meeting: Meeting, site: Site) -> bool:
    return datetime.combine(meeting.date, meeting.time, site.zone) <= clock.now()


def _refuse_codes(site: Site, fields: dict[str, Any]) -> None:
    for name in ("title", "place", "details"):
        if re.search(rf"\b{site.code}-\d", fields.get(name, ""), re.IGNORECASE):
            raise Refused(_("Other participants read this, so leave out participants' codes."), field=name)


def _changeable(meeting: Meeting) -> Meeting:
    current = Meeting.objects.get(pk=meeting.pk, fame_class=None)
    if current.seats.filter(came=True).exists():
        raise Refused(_("People are recorded as having come. Correct that first."))
    return current


def post_meeting(*, by: User, site: Site, **fields: Any) -> Meeting:
    """One in the past is shown to nobody, and can have its attendance recorded."""
    _refuse_codes(site, fields)
    with changing(by, site) as trail:
        same = Meeting.objects.filter(site=site, cancelled=False, **fields).first()
        return same or trail.create(Meeting(site=site, **fields), "meeting.posted")


def change_meeting(*, by: User, meeting: Meeting, **fields: Any) -> bool:
    """Whether its day, time or place changed."""
    _refuse_codes(meeting.site, fields)
    with changing(by, meeting.site) as trail:
        current = _changeable(meeting)
        if current.cancelled:
            raise Refused(_("This event was cancelled. Post a new one."))
        before = vars(current)
        is_moved = any(fields.get(name, before[name]) != before[name] for name in ("date", "time", "place"))
        trail.change(current, "meeting.changed", moves=current.moves + is_moved, **fields)
        going = groups.going().filter(meeting=current).count()
        if current.places is not None and going > current.places:
            raise Refused(_("%(going)s have joined already.") % {"going": going}, field="places")
        return is_moved


def cancel_meeting(*, by: User, meeting: Meeting, reason: str) -> None:
    with changing(by, meeting.site) as trail:
        trail.change(_changeable(meeting), "meeting.cancelled", reason=reason, cancelled=True)


def _require_may_speak_for(by: User | PortalAccount, participant: Participant) -> None:
    """Staff may, for someone who does not use the portal."""
    if isinstance(by, User):
        by.access.require(Permission.MANAGE_PLANS, participant.site_id)
    elif by.participant_id != participant.pk:
        raise PermissionDenied


def state_interests(*, by: User | PortalAccount, participant: Participant, topics: Collection[str]) -> None:
    _require_may_speak_for(by, participant)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        require_receiving(participant)
        known = {one.topic: one for one in participant.interests.all()}
        for topic in Topic.values:
            if topic in known:
                trail.change(known[topic], "interest.changed", dropped=topic not in topics)
            elif topic in topics:
                trail.create(Interest(participant=participant, topic=topic), "interest.stated")


def answer(*, by: User | PortalAccount, participant: Participant, meeting: Meeting, joined: bool) -> bool:
    """Join an event, or leave it. False if it is full, cancelled or has begun."""
    _require_may_speak_for(by, participant)
    site = participant.site
    with changing(by, site) as trail:
        participant = participant.for_update()
        require_receiving(participant)
        current = Meeting.objects.get(pk=meeting.pk, site=site, fame_class=None)
        others = groups.going().filter(meeting=current).exclude(participant=participant)
        is_full = current.places is not None and others.count() >= current.places
        if joined and (is_full or current.cancelled or has_begun(current, site)):
            return False
        if joined and current.is_physical and pauses.on(current.date, pauses.of(participant)):
            raise ExercisePaused(
                _("The exercise of %(code)s is paused on that day.") % {"code": participant.code}
            )
        action = "meeting.joined" if joined else "meeting.left"
        if seat := participant.seats.filter(meeting=current).first():
            trail.change(seat, action, joined=joined, moves=current.moves)
        elif joined:
            trail.create(
                Seat(participant=participant, meeting=current, joined=True, moves=current.moves), action
            )
        return True
