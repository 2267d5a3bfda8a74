"""Who came to a class or an event. Their attendance becomes sessions."""

from collections.abc import Collection
from datetime import date

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from interventions import groups, pauses
from interventions.actions import sessions
from interventions.actions.classes import ratio, running
from interventions.actions.gate import changing
from interventions.models import TO_AN_INSTRUCTOR, FameClass, Meeting, Seat, Session
from study.actions.deviations import log_deviation
from study.consents import refuse_future
from study.models import Deviation, Participant, User


def take_class_register(
    *,
    by: User,
    fame_class: FameClass,
    date: date,
    came: Collection[str],
    minutes: int,
    instructors: int,
    over_ratio: str = "",
    despite_pause: str = "",
) -> Meeting:
    with changing(by, fame_class.site) as trail:
        current = running(fame_class)
        meeting = current.meetings.filter(date=date).first()
        if meeting is None:
            own = {name: getattr(current, name) for name in ("site", "title", "place", "time")}
            meeting = Meeting(fame_class=current, date=date, minutes=minutes, instructors=instructors, **own)
            trail.create(meeting, "class.held")
        _save(trail, by, meeting, set(came), minutes, instructors, 0, "", over_ratio, despite_pause)
        return meeting


def take_register(
    *,
    by: User,
    meeting: Meeting,
    came: Collection[str],
    minutes: int,
    follows: int,
    instructors: int | None = None,
    reason: str = "",
    over_ratio: str = "",
    despite_pause: str = "",
) -> None:
    """An event's, or a correction. `follows` is the meeting's `registers` when the page was opened."""
    with changing(by, meeting.site) as trail:
        current = Meeting.objects.get(pk=meeting.pk)
        _save(
            trail,
            by,
            current,
            set(came),
            minutes,
            instructors or current.instructors,
            follows,
            reason,
            over_ratio,
            despite_pause,
        )


def _save(
    trail: Trail,
    by: User,
    meeting: Meeting,
    came: set[str],
    minutes: int,
    instructors: int | None,
    follows: int,
    reason: str,
    over_ratio: str,
    despite_pause: str,
) -> None:
    refuse_future(meeting.date, meeting.site)
    if meeting.cancelled:
        raise Refused(_("This event was cancelled, so nobody can have come."))
    seats = {seat.participant_id: seat for seat in meeting.seats.filter(participant__data_withdrawn_on=None)}
    before = {code for code, seat in seats.items() if seat.came}
    if meeting.registers:
        if (came, minutes, instructors) == (before, meeting.minutes, meeting.instructors):
            return
        if follows != meeting.registers:
            raise Refused(
                _("Attendance for that day is saved already. Go back, and open that day to correct it.")
            )
        audit.require_reason(reason)
    allowed = groups.could_come(meeting.site, meeting.date).values_list("code", flat=True)
    if strangers := came - before - set(allowed):
        message = _("%(code)s did not have the intervention at this site on that date.")
        raise Refused(message % {"code": min(strangers)}, field="came")
    was_over = bool(meeting.instructors and len(before) > TO_AN_INSTRUCTOR * meeting.instructors)
    is_over = bool(instructors and len(came) > TO_AN_INSTRUCTOR * instructors)
    breach = (came - before if was_over else came) if is_over else set()
    if breach and not over_ratio.strip():
        advice = _("If it was held with more, say why: that is logged as a protocol deviation.")
        raise Refused(f"{ratio()} {advice}", field="over_ratio")
    paused = (came - before) & pauses.kept_from(meeting)
    if paused and not despite_pause.strip():
        message = _(
            "Exercise was paused that day for %(codes)s. "
            "If they took part, say why: that is logged as a protocol deviation."
        )
        raise Refused(message % {"codes": ", ".join(sorted(paused))}, field="despite_pause")

    touched = (came | before if minutes != meeting.minutes else came ^ before) | breach
    people = [one.for_update() for one in Participant.objects.filter(pk__in=touched).order_by("pk")]
    counts = {"minutes": minutes, "instructors": instructors, "registers": meeting.registers + 1}
    trail.change(meeting, "meeting.attendance_saved", reason=reason, **counts)
    for person in people:
        if seat := seats.get(person.code):
            trail.change(seat, "meeting.attendance", reason=reason, came=person.code in came)
        else:
            trail.create(
                Seat(participant=person, meeting=meeting, came=True), "meeting.attendance", reason=reason
            )
        _count(trail, person, meeting, reason)
        if person.code in breach:
            words = _("A FAME class had over %(most)s participants to an instructor. %(why)s")
            description = words % {"most": TO_AN_INSTRUCTOR, "why": over_ratio}
            _log_deviation(by, person, meeting, description)
        if person.code in paused:
            words = _("Took part in “%(title)s” while their exercise was paused. %(why)s")
            _log_deviation(by, person, meeting, words % {"title": meeting.title, "why": despite_pause})


def _log_deviation(by: User, person: Participant, meeting: Meeting, description: str) -> None:
    kind = Deviation.Kind.INTERVENTION
    log_deviation(by=by, participant=person, kind=kind, date=meeting.date, description=description)


def _count(trail: Trail, person: Participant, meeting: Meeting, reason: str) -> None:
    """A programme has one session a day, so two meetings of a day add their minutes."""
    programme, day, source = meeting.programme, meeting.date, Session.Source.REGISTER
    attended = Meeting.objects.filter(date=day, seats__participant=person, seats__came=True)
    if minutes := sum(one.minutes for one in attended if one.programme == programme):
        if person.plans.filter(starts_on__lte=day).exists():
            minutes = min(minutes, sessions.MAX_MINUTES)
            sessions.record(
                trail, person, programme=programme, date=day, minutes=minutes, source=source, reason=reason
            )
    else:
        for session in person.sessions.filter(key=sessions.key_for_day(programme, day), source=source):
            trail.change(session, "session.voided", reason=reason, voided=True)
