"""Ticking who came."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core.pages import Page, action_page, posted
from interventions import groups, pauses
from interventions.actions import registers
from interventions.forms.groups import RegisterForm
from interventions.models import Meeting
from interventions.views.programmes import at_site
from study.guards import StaffRequest
from study.models import Participant, Site


def _page(
    request: StaffRequest, form: RegisterForm, act: Callable[..., object], back: Page, lead: str
) -> HttpResponse:
    return action_page(
        request,
        form,
        act,
        back=back,
        template="groups/register.html",
        title=_("Attendance"),
        lead=lead,
        submit=_("Save"),
        done=_("The attendance is saved."),
    )


def _codes(site: Site, where: Q) -> list[str]:
    found = Participant.objects.with_research_data().filter(where, site=site)
    return list(found.values_list("code", flat=True))


@at_site
def of_class(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    fame_class, today = get_object_or_404(groups.classes(site), pk=pk), site.today()
    last_held = today - timedelta((today.weekday() - fame_class.weekday) % 7)
    form = RegisterForm(
        posted(request),
        vars(fame_class) | {"date": last_held},
        _codes(site, Q(pk__in=groups.members().filter(fame_class=fame_class).values("participant"))),
        _codes(site, Q(pk__in=groups.could_come(site, last_held)) | Q(pk__in=groups.taking_part())),
        without=("reason", "follows"),
        paused=pauses.paused_at(site, last_held),
    )
    act = partial(registers.take_class_register, by=request.user, fame_class=fame_class)
    return _page(request, form, act, fame_class, fame_class.title)


@at_site
def of_meeting(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    meeting = get_object_or_404(Meeting, site=site, pk=pk)
    came = _codes(site, Q(pk__in=meeting.seats.filter(came=True).values("participant")))
    expected = Q(pk__in=meeting.seats.filter(Q(joined=True) | Q(came=True)).values("participant"))
    without = ["date"] if meeting.registers else ["date", "reason"]
    if meeting.fame_class_id:
        expected |= Q(pk__in=groups.members().filter(fame_class=meeting.fame_class_id).values("participant"))
    else:
        without += ["instructors", "over_ratio"]
    form = RegisterForm(
        posted(request),
        vars(meeting) | {"came": came, "follows": meeting.registers},
        _codes(site, expected),
        _codes(site, Q(pk__in=groups.could_come(site, meeting.date))),
        without,
        paused=pauses.kept_from(meeting),
    )
    act = partial(registers.take_register, by=request.user, meeting=meeting)
    return _page(request, form, act, meeting, f"{meeting.title}, {date_format(meeting.date)}")
