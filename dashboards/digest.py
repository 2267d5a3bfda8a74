"""The morning digest of visits that are due or overdue, for each site's PI and assessors."""

from collections import defaultdict
from datetime import time

from django.db.models import Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.timetable import State, timetable
from core import clock, jobs, notices
from core.models import Job
from study import access
from study.models import SettingsVersion, Site, Status, User
from study.roles import RoleName

MORNING = (time(7), time(12))
MAX_LINES = 30
TASK = "dashboards.digest.send"


def tick() -> None:
    """The job's row records that a site has had its turn today, also when there was nothing to say."""
    for site in Site.objects.all():
        local = clock.now().astimezone(site.zone)
        day = local.date().isoformat()
        todays = Job.objects.filter(task=TASK, arguments__site=site.code, arguments__day=day)
        if MORNING[0] <= local.time() < MORNING[1] and not todays.exists():
            jobs.enqueue(TASK, site=site.code, day=day)


def send(*, site: str, day: str) -> None:
    place = Site.objects.get(code=site)
    if place.today().isoformat() != day:
        return  # the workers were away, and today has its own
    staff = User.objects.filter(pk__in=access.holders(RoleName.PI, RoleName.ASSESSOR, site=site))
    readers = defaultdict(list)
    for user in staff:
        readers[not user.access.sees_arm(site)].append(user.pk)
    for blind, user_ids in readers.items():
        _send(place, day, user_ids, blind=blind)


def _send(place: Site, day: str, staff: list[int], *, blind: bool) -> None:
    site, (overdue, due) = place.code, _lines(place, blind=blind)
    if not (lines := overdue + due):
        return
    heading = _("Visits at %(site)s: %(due)s due, %(overdue)s overdue.")
    shown = [heading % {"site": site, "due": len(due), "overdue": len(overdue)}, *lines[:MAX_LINES]]
    if len(lines) > MAX_LINES:
        shown.append(_("And %(count)s more.") % {"count": len(lines) - MAX_LINES})
    notices.notify(staff, text="\n".join(shown), url=reverse("home"), key=f"digest:{site}:{day}")


def _lines(site: Site, *, blind: bool) -> tuple[list[str], list[str]]:
    window_days = SettingsVersion.at_site(site.code).values.schedule.window_days
    followed = site.participants.filter(Q(status=Status.ENROLLED) | Q(final_battery_from__isnull=False))
    overdue, due = [], []
    for participant in followed.prefetch_related("visits").order_by("code"):
        planned = timetable(participant, participant.visits.all(), window_days, blind=blind)
        for visit in planned.values():
            closes = date_format(visit.window.closes, "j M Y") if visit.window and not visit.early else ""
            words = {"code": participant.code, "visit": visit.label, "date": closes}
            if visit.state == State.OVERDUE:
                overdue.append(_("%(code)s, %(visit)s: overdue, the window closed on %(date)s") % words)
            elif visit.state == State.DUE:
                text = _("%(code)s, %(visit)s: due by %(date)s") if closes else _("%(code)s, %(visit)s: due")
                due.append(text % words)
    return overdue, due
