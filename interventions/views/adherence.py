"""A participant's calendar of training, and how much of it they did."""

from calendar import Calendar
from collections import Counter, defaultdict
from datetime import date
from functools import partial
from typing import Any

from dateutil.relativedelta import relativedelta
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.forms import ReasonForm
from core.pages import action_page, posted
from interventions.actions import sessions
from interventions.course import Course, done_by, monday, totals
from interventions.forms.plans import SessionForm
from interventions.models import Session
from interventions.programmes import Programme
from interventions.views.plans import back_to_tab
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


def _month(asked: str, today: date) -> date:
    try:
        return min(max(date.fromisoformat(f"{asked}-01"), date(2000, 1, 1)), date(2200, 1, 1))
    except ValueError:
        return today.replace(day=1)


def _days(course: Course, done: list[Session], first: date, last: date, today: date) -> dict[date, list[Any]]:
    """Each day's sessions: those done, then those scheduled that nothing done that week stands for."""
    days: dict[date, list[Any]] = defaultdict(list)
    spare = Counter((one.date, one.programme) for one in done if not one.broken_off)
    for one in done:
        days[one.date].append(("warn" if one.broken_off else "good", Programme(one.programme).label, one))
    unmet = []
    for due in course.schedule(first, last):
        if spare[due.date, due.programme]:
            spare[due.date, due.programme] -= 1
        else:
            unmet.append(due)
    moved = Counter((monday(day), programme) for day, programme in spare.elements())
    for due in unmet:
        if moved[monday(due.date), due.programme]:
            moved[monday(due.date), due.programme] -= 1
        else:
            days[due.date].append(
                ("bad" if due.date < today else "wait", Programme(due.programme).label, None)
            )
    return days


@for_participant(Permission.SEE_ARM)
def adherence_page(request: StaffRequest, participant: Participant) -> HttpResponse:
    course, today = Course.of(participant), participant.site.today()
    month = _month(request.GET.get("month", ""), min(today, course.ends) if course.plans else today)
    dates = list(Calendar().itermonthdates(month.year, month.month))
    done = list(participant.sessions.filter(voided=False, date__range=(dates[0], dates[-1])).order_by("pk"))
    days = _days(course, done, dates[0], dates[-1], today)
    tallies = course.adherence(done_by(participant.sessions.all())[participant.code], today)
    page = {
        "participant": participant,
        "has_plan": bool(course.plans),
        "month": month,
        "previous": month - relativedelta(months=1),
        "next": month + relativedelta(months=1),
        "today": today,
        "days": [(day, days[day], bool(course.plan_on(day) and course.pause_on(day))) for day in dates],
        "totals": [(Programme(key).label, tally) for key, tally in totals(tallies).items()],
        "by_month": [
            (f"{number} · {Programme(key).label}", tally) for (number, key), tally in tallies.items()
        ],
    }
    return render(request, "interventions/adherence.html", page)


@for_participant(Permission.MANAGE_PLANS)
def record_session(request: StaffRequest, participant: Participant) -> HttpResponse:
    return action_page(
        request,
        SessionForm(posted(request), initial={"date": participant.site.today()}),
        partial(sessions.record_session, by=request.user, participant=participant),
        back=back_to_tab(participant, "participant-adherence"),
        title=_("Record a session"),
        submit=_("Record"),
        done=_("The session is recorded."),
    )


@for_participant(Permission.MANAGE_PLANS)
def void_session(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    session = get_object_or_404(participant.sessions, pk=pk)
    words = {"date": session.date, "length": session.length, "source": session.get_source_display()}
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(sessions.void_session, by=request.user, session=session),
        back=back_to_tab(participant, "participant-adherence"),
        title=session.get_programme_display(),
        lead=_("%(date)s, %(length)s. %(source)s.") % words,
        submit=_("Mark as recorded in error"),
        done=_("The session no longer counts."),
    )
