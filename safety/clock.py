"""The 24 hours from first knowledge of a serious event, or of a death, to its report (protocol 9.1.7).

Nothing is scheduled ahead. Each tick works out the stage from the database, so no crash can lose one.
"""

from datetime import UTC, datetime, timedelta

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from core import audit, clock, sweep
from core.audit import Trail
from core.models import Notice
from core.templatetags.ui import moment
from safety.models import REPORT_WITHIN, AdverseEvent
from study import access, alerts
from study.actions.deviations import open_deviation
from study.models import Deviation, Role, Site, User
from study.roles import RoleName

REMINDER_HOURS = (0, 12, 20)
OVERDUE_HOURS, THEN_EVERY_HOURS = 24, 4
_ALERTED_ROLES = (RoleName.PI, RoleName.SUPERVISOR, RoleName.COORDINATOR, RoleName.BOARD)


def stage(known_at: datetime, now: datetime) -> int:
    """The hour of the latest alert that has fallen due."""
    # In UTC, because Python subtracts two times of one zone by the wall clock.
    hours = max(0, (now.astimezone(UTC) - known_at.astimezone(UTC)) // timedelta(hours=1))
    if hours < OVERDUE_HOURS:
        return max(mark for mark in REMINDER_HOURS if mark <= hours)
    return hours - (hours - OVERDUE_HOURS) % THEN_EVERY_HOURS


def in_words(time: datetime, site: Site) -> str:
    """The site's time and UTC, for readers who may be anywhere."""
    return "{} ({})".format(*(moment(time.astimezone(zone)) for zone in (site.zone, UTC)))


def _deputies(site: str) -> list[int]:
    return list(Role.objects.held().filter(site=site, submits_reports=True).values_list("user_id", flat=True))


def reporters(site: str) -> list[int]:
    """The site's PI and their deputies."""
    return [*access.holders(RoleName.PI, site=site), *_deputies(site)]


def must_act(site: str) -> list[int]:
    return [*reporters(site), *access.holders(RoleName.SUPERVISOR, site=site)]


def tell_reporters(event: AdverseEvent, *others: str, text: str, key: str = "", urgent: bool = False) -> None:
    """The site's PI and their deputies, and the holders of the `others` roles."""
    site, url = event.participant.site_id, event.get_absolute_url()
    alerts.send(
        RoleName.PI, *others, site=site, deputies=_deputies(site), text=text, url=url, key=key, urgent=urgent
    )


def who_was_alerted(event: AdverseEvent) -> str:
    """For the page of a running clock: who has had its alerts, and still holds a role that gets them."""
    site = event.participant.site_id
    had_one = Notice.objects.filter(key__startswith=f"sae-clock:{event.pk}:", recipient=OuterRef("user"))
    roles = Role.objects.held().filter(Q(site=site) | Q(site=None)).annotate(is_alerted=Exists(had_one))
    names, has_reporter = {}, False
    for role in roles.select_related("user").order_by("user__full_name"):
        has_reporter |= role.name == RoleName.PI or role.submits_reports
        if vars(role)["is_alerted"] and (role.name in _ALERTED_ROLES or role.submits_reports):
            names[role.user_id] = role.user.full_name
    who = _("Nobody has been alerted.")
    if names:
        who = _("Alerted: %(names)s.") % {"names": ", ".join(names.values())}
    if has_reporter:
        return _("The site's PI or their deputy submits it.") + " " + who
    text = _("Nobody can submit it: %(site)s has no Site PI or deputy. The administrator must appoint a PI.")
    return text % {"site": site} + " " + who


def _due_stage(event: AdverseEvent, now: datetime) -> int | None:
    if event.running_deadline is None:
        return None
    hours = stage(event.running_deadline - REPORT_WITHIN, now)
    return hours if event.alerted_hours is None or hours > event.alerted_hours else None


def _alert_text(event: AdverseEvent, hours: int) -> str:
    is_overdue, is_first = hours >= OVERDUE_HOURS, event.alerted_hours is None
    if event.is_death_unreported:
        if is_overdue:
            return _("Overdue: the report of a death (%(event)s) was due by %(deadline)s.")
        if is_first:
            return _("A death (%(event)s): the report to the board is due by %(deadline)s.")
        return _("Reminder: the report of a death (%(event)s) is due by %(deadline)s.")
    if is_overdue:
        return _("Overdue: the report of a serious adverse event (%(event)s) was due by %(deadline)s.")
    if is_first:
        return _("Serious adverse event (%(event)s): the report to the board is due by %(deadline)s.")
    return _("Reminder: the report of a serious adverse event (%(event)s) is due by %(deadline)s.")


def alert_if_due(trail: Trail, event: AdverseEvent) -> None:
    """Only the current stage is sent, however many have passed. The participant is already locked."""
    hours, site = _due_stage(event, trail.at), event.participant.site
    if hours is None or event.running_deadline is None:
        return
    others = [RoleName.SUPERVISOR]
    if hours >= OVERDUE_HOURS:
        others += [RoleName.COORDINATOR, RoleName.BOARD]
    tell_reporters(
        event,
        *others,
        text=_alert_text(event, hours) % {"event": event, "deadline": in_words(event.running_deadline, site)},
        key=f"sae-clock:{event.pk}:{event.revision}:{hours}",
        urgent=True,
    )
    trail.change(event, "event.alerted", alerted_hours=hours)


def tick() -> None:
    for event in AdverseEvent.objects.unreported().select_related("participant"):
        if _due_stage(event, clock.now()) is not None:
            failure = "The alert for %s could not be raised. The next sweep tries again."
            with sweep.carry_on_after_error(failure, event), audit.trail(None) as trail:
                participant = event.participant.for_update(despite_locks=True)
                alert_if_due(trail, participant.adverseevents.get(pk=event.pk))


def check_lateness(trail: Trail, event: AdverseEvent, *, by: User, reason: str = "") -> None:
    """A late first report is a deviation, and so is a death told late. A correction can open or void one."""
    first = death = ""
    if event.was_reported_late:
        text = _("The report of event %(number)s was due by %(deadline)s, and was submitted on %(at)s.")
        first = _late(text, event, event.deadline, event.reported_at)
    # A first report that was late with the death in it is one lapse, not two.
    is_same_lapse = event.was_reported_late and event.death_reported_at == event.reported_at
    if event.was_death_reported_late and not is_same_lapse:
        text = _(
            "The death in event %(number)s had to be reported by %(deadline)s, and was reported on %(at)s."
        )
        death = _late(text, event, event.death_deadline, event.death_reported_at)
    for about, lapse in ((event.audit_subject, first), (f"{event.audit_subject}:death", death)):
        participant, kind = event.participant, Deviation.Kind.LATE_SAE_REPORT
        logged = participant.deviations.filter(kind=kind, about=about, voided=False).first()
        if logged and not lapse:
            trail.change(logged, "deviation.voided", reason=reason, voided=True)
        elif lapse and not logged:
            open_deviation(
                trail, by=by, participant=participant, kind=kind, description=lapse, about=about, tell=True
            )


def _late(text: str, event: AdverseEvent, deadline: datetime | None, reported_at: datetime | None) -> str:
    assert deadline and reported_at
    site = event.participant.site
    return text % {
        "number": event.number,
        "deadline": in_words(deadline, site),
        "at": in_words(reported_at, site),
    }
