"""What a site's participants ask for, and the events that answer it."""

from collections import Counter, defaultdict
from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.errors import Refused
from core.forms import ReasonForm
from core.pages import Link, action_page, page_of, posted, turn_back
from interventions import groups, pauses
from interventions.actions import meetings
from interventions.forms.groups import InterestsForm, MeetingForm
from interventions.models import Meeting, Topic
from interventions.views.plans import back_to_tab
from interventions.views.programmes import at_site, tabs
from study.guards import StaffRequest, for_participant
from study.models import Participant, Site
from study.roles import Permission


def _back(site: Site) -> Link:
    return Link(_("Activities and support"), reverse("meetings", args=[site.code]))


@at_site
def listing(request: StaffRequest, site: Site) -> HttpResponse:
    posted_here, today = groups.meetings(site), site.today()
    coming, asking = list(posted_here.filter(date__gte=today)), defaultdict(list)
    stated = groups.interests().filter(participant__site=site).order_by("participant__number")
    for topic, code in stated.values_list("topic", "participant"):
        asking[topic].append(code)
    offered = Counter(one.topic for one in coming if not one.cancelled)
    wanted = sorted((one for one in Topic if asking[one]), key=lambda one: -len(asking[one]))
    page = {
        "today": today,
        "coming": coming,
        "demand": [(topic, asking[topic], offered[topic]) for topic in wanted],
        "page": page_of(request, posted_here.filter(date__lt=today).reverse(), 20),
    }
    return render(request, "groups/meetings.html", page | tabs(request, site))


@at_site
def post(request: StaffRequest, site: Site) -> HttpResponse:
    return action_page(
        request,
        MeetingForm(posted(request), initial={"topic": request.GET.get("topic"), "minutes": 60}),
        lambda **fields: redirect(meetings.post_meeting(by=request.user, site=site, **fields)),
        back=_back(site),
        title=_("Post an event"),
        submit=_("Post"),
        done=_("The event is posted."),
    )


@at_site
def meeting_page(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    meeting = get_object_or_404(groups.meetings(site), pk=pk)
    seats = meeting.seats.filter(Q(came=True) | Q(pk__in=groups.going()))
    free = groups.taking_part().filter(site=site).exclude(pk__in=seats.values("participant"))
    asking = groups.interests().filter(topic=meeting.topic, participant=OuterRef("pk"))
    codes = dict(free.annotate(is_asking=Exists(asking)).values_list("code", "is_asking"))
    paused = pauses.kept_from(meeting)
    codes = {code: is_asking for code, is_asking in codes.items() if code not in paused}
    page = {
        "back": _back(site),
        "meeting": meeting,
        "seats": seats,
        "paused": paused,
        "today": site.today(),
        "is_open": not (meeting.cancelled or meetings.has_begun(meeting, site)),
        "asking": [code for code in codes if codes[code]],
        "others": [code for code in codes if not codes[code]],
    }
    return render(request, "groups/meeting.html", page)


@at_site
@require_POST
def sign_ups(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    meeting, joined = get_object_or_404(groups.meetings(site), pk=pk), "remove" not in request.POST
    code = request.POST.get("add" if joined else "remove")
    if not (participant := next((one for one in site.participants.all() if one.code == code), None)):
        return turn_back(request, meeting, _("Choose a participant."))
    try:
        if not meetings.answer(by=request.user, participant=participant, meeting=meeting, joined=joined):
            raise Refused(_("The event is full, has begun or was called off."))
    except Refused as refusal:
        return turn_back(request, meeting, str(refusal))
    done = _("%(code)s is signed up.") if joined else _("%(code)s is no longer signed up.")
    messages.success(request, done % {"code": code})
    return redirect(meeting)


@for_participant(Permission.MANAGE_PLANS)
def interests(request: StaffRequest, participant: Participant) -> HttpResponse:
    def save(activities: list[str], support: list[str]) -> None:
        meetings.state_interests(by=request.user, participant=participant, topics=activities + support)

    topics = groups.topics_of(participant)
    return action_page(
        request,
        InterestsForm(posted(request), initial={"activities": topics, "support": topics}),
        save,
        back=back_to_tab(participant),
        title=_("Interests"),
        lead=_("Tick what they ask for. They can change it in the portal."),
        submit=_("Save"),
        done=_("The interests are saved."),
    )


def _ask_to_ring(request: StaffRequest, meeting: Meeting) -> None:
    if codes := list(groups.going().filter(meeting=meeting).values_list("participant", flat=True)):
        words = _("The portal shows it, but they may not look in time. Please ring %(codes)s.")
        messages.warning(request, words % {"codes": ", ".join(codes)})


@at_site
def change(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    meeting = get_object_or_404(groups.meetings(site), pk=pk)

    def save(**fields: Any) -> None:
        if meetings.change_meeting(by=request.user, meeting=meeting, **fields):
            _ask_to_ring(request, meeting)

    form, done = MeetingForm(posted(request), initial=vars(meeting)), _("The event is changed.")
    return action_page(
        request, form, save, back=meeting, title=_("Change the event"), submit=_("Save"), done=done
    )


@at_site
def cancel(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    meeting, title = get_object_or_404(groups.meetings(site), pk=pk), _("Call the event off")

    def save(reason: str) -> None:
        meetings.cancel_meeting(by=request.user, meeting=meeting, reason=reason)
        _ask_to_ring(request, meeting)

    form, done = ReasonForm(posted(request)), _("The event is cancelled.")
    return action_page(request, form, save, back=meeting, title=title, submit=title, done=done)
