"""A month of visits: those held on their date, the others on the day when they are due."""

from calendar import Calendar
from contextlib import suppress
from datetime import date, timedelta

from django.http import HttpResponse
from django.shortcuts import render

from assessments.timetable import State
from core import clock
from core.pages import page_of
from dashboards.figures.panel import grouped
from dashboards.figures.rows import Rows
from study.guards import StaffRequest, needs
from study.models import SettingsVersion
from study.roles import Permission

SHOWN_A_DAY = 3
ORDER = [State.OVERDUE, State.DUE, State.UPCOMING, State.MISSED, State.BEGUN]


def _day(text: str) -> date | None:
    with suppress(ValueError):
        if 1900 < (day := date.fromisoformat(text)).year < 3000:
            return day
    return None


@needs(Permission.VIEW_PARTICIPANTS)
def calendar(request: StaffRequest) -> HttpResponse:
    sites = list(request.user.access.sites(Permission.VIEW_PARTICIPANTS).select_related("held_settings"))
    asked = request.GET.get("site")
    rows = Rows(
        [site for site in sites if site.code == asked] or sites,
        SettingsVersion.current().values,
        reader=request.user.access,
    )
    today, chosen = rows.today if sites else clock.now().date(), _day(request.GET.get("day", ""))
    month = (chosen or _day(request.GET.get("month", "") + "-01") or today).replace(day=1)
    shown = [one for one in rows.appointments if one.planned.state in ORDER]
    by_day = grouped(shown, lambda one: one.day)
    days = []
    for day in Calendar().itermonthdates(month.year, month.month):
        own = by_day[day] if day.month == month.month else []
        own.sort(key=lambda one: ORDER.index(one.planned.state))
        days.append((day, own[:SHOWN_A_DAY], len(own[SHOWN_A_DAY:])))
    # What must be arranged now is listed whatever the month, or an old overdue visit would be out of sight.
    pressing = [one for one in shown if one.planned.state in (State.OVERDUE, State.DUE)]
    listed = by_day[chosen] if chosen else sorted(pressing, key=lambda one: one.day or today)
    page = {
        "sites": sites,
        "asked": asked,
        "today": today,
        "month": month,
        "previous": f"{month - timedelta(1):%Y-%m}",
        "following": f"{month + timedelta(31):%Y-%m}",
        "days": days,
        "chosen": chosen,
        "page": page_of(request, listed),
    }
    return render(request, "dashboards/calendar.html", page)
