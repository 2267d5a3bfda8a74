"""This week's plan, with its diary."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import zip_longest

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from core import audit
from interventions import pauses
from interventions.actions import plans, sessions
from interventions.course import Course, Due, monday
from interventions.models import Session
from interventions.portal.guards import PortalRequest, for_portal
from interventions.portal.pauses import not_saved, notice
from interventions.programmes import PHYSICAL, Dose, Exercise, Programme
from study.models import Participant

# Classes are on the instructor's register, and the trainings record themselves.
IN_THE_DIARY = (
    Programme.OTAGO,
    Programme.ENDURANCE,
    Programme.ACTIVITIES,
    Programme.SUPPORT,
    Programme.NUTRITION,
)
WEEK = timedelta(7)


@dataclass(frozen=True)
class Card:
    key: str
    dose: Dose
    turns: list[tuple[Due | None, Session | None, date | None]]  # with the day that a tap would record

    @property
    def label(self) -> str:
        return str(Exercise(self.dose.exercise).label if self.dose.exercise else Programme(self.key).label)

    @property
    def done(self) -> int:
        return sum(1 for _due, session, _day in self.turns if session)

    @property
    def dates(self) -> list[date]:
        return [session.date for _due, session, _day in self.turns if session]

    @property
    def scheduled(self) -> int:
        return sum(1 for due, _session, _day in self.turns if due)


def _card(key: str, dose: Dose, dues: list[Due], done: list[Session], today: date) -> Card:
    """A session stands for that of its own day or, failing that, for the first still open."""
    on_the_day = {
        due: next((one for one in done if one.date == due.date), None) for due in dues if due.turn == 1
    }
    paired = [(due, on_the_day.get(due)) for due in dues]
    spare = [one for one in done if one not in on_the_day.values()]
    turns: list[tuple[Due | None, Session | None]] = [
        (due, own or (spare.pop(0) if spare else None)) for due, own in paired
    ]
    turns += zip_longest((), spare)
    taken = {one.date for one in done}

    def day(due: Due | None, session: Session | None) -> date | None:
        wanted = min(due.date, today) if due else None
        return wanted if key in IN_THE_DIARY and not session and wanted not in taken else None

    return Card(key, dose, [(due, session, day(due, session)) for due, session in turns])


def _is_paused(card: Card, course: Course, first: date, today: date) -> bool:
    """While a pause lasts, no week offers exercise. Nor does a week whose sessions it took out."""
    if card.key not in PHYSICAL:
        return False
    if course.pause_on(today):
        return True
    return not card.turns and any(course.pause_on(first + timedelta(day)) for day in card.dose.days)


@for_portal(intervention=True)
def week(request: PortalRequest, participant: Participant) -> HttpResponse:
    course, today, is_last = Course.of(participant), participant.site.today(), "last" in request.GET
    first = monday(today) - WEEK * is_last
    last = first + WEEK - timedelta(1)
    plan = course.plan_on(min(today, last))
    dues = list(course.schedule(first, last))
    done = list(
        participant.sessions.filter(date__range=(first, last), voided=False, broken_off=False).order_by(
            "date", "pk"
        )
    )
    cards = [
        _card(
            key, dose, [d for d in dues if d.programme == key], [s for s in done if s.programme == key], today
        )
        for key, dose in (plan.doses if plan else {}).items()
    ]
    page = notice(participant, course.pauses) | {
        "cards": [card for card in cards if not _is_paused(card, course, first, today)],
        "has_plan": bool(cards),
        "is_last": is_last,
        "has_last": bool(course.plan_on(monday(today) - timedelta(1))),
        "first": first,
        "last": last,
        "effort": plan and course.effort_on(min(today, last), plan),
        "is_held": bool(course.hold_on(today)),
        "durations": (10, 20, 30, 45, 60, 90),
        "in_the_diary": IN_THE_DIARY,
    }
    return render(request, "portal/week.html", page)


class DiaryForm(forms.Form):
    programme = forms.ChoiceField(choices=[(one.value, one.label) for one in IN_THE_DIARY])
    date = forms.DateField(input_formats=["%Y-%m-%d"])
    minutes = forms.IntegerField(min_value=0, max_value=sessions.MAX_MINUTES, required=False)


def _back(day: date, today: date, programme: str) -> HttpResponse:
    return redirect(f"{reverse('portal-week')}{'?last' * (day < monday(today))}#{programme}")


@for_portal(intervention=True)
@require_POST
def diary(request: PortalRequest, participant: Participant) -> HttpResponse:
    form, today = DiaryForm(request.POST), participant.site.today()
    if not form.is_valid() or form.cleaned_data["date"] < monday(today) - WEEK:
        raise Http404
    day, programme = form.cleaned_data["date"], form.cleaned_data["programme"]
    with audit.trail(request.account) as trail:
        participant = participant.for_update()
        if programme in PHYSICAL and pauses.on(day, pauses.of(participant)):  # a page from before the pause
            return not_saved(request, participant)
        known = participant.sessions.filter(key=sessions.key_for_day(programme, day), voided=False).first()
        # They may change the length of their own entry. A second tap with none leaves it.
        if not known or (known.source == Session.Source.DIARY and form.cleaned_data["minutes"] is not None):
            sessions.record(trail, participant, source=Session.Source.DIARY, **form.cleaned_data)
    return _back(day, today, programme)


@for_portal(intervention=True)
@require_POST
def undo(request: PortalRequest, participant: Participant, pk: int) -> HttpResponse:
    today = participant.site.today()
    with audit.trail(request.account) as trail:
        own = participant.for_update().sessions.filter(
            source=Session.Source.DIARY, date__gte=monday(today) - WEEK
        )
        session = get_object_or_404(own, pk=pk)
        trail.change(session, "session.voided", voided=True)
    return _back(session.date, today, session.programme)


@for_portal(intervention=True)
@require_POST
def hold(request: PortalRequest, participant: Participant) -> HttpResponse:
    with audit.trail(request.account) as trail:
        plans.set_hold(trail, participant.for_update(), held="held" in request.POST)
    return redirect(reverse("portal-week", fragment=Programme.ENDURANCE.value))
