"""A participant's interests, and the events that match them. Nothing here tells of anyone else."""

from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from interventions import groups, pauses
from interventions.actions import meetings
from interventions.models import ACTIVITY_TOPICS, SUPPORT_TOPICS, Meeting
from interventions.portal.guards import PortalRequest, for_portal
from interventions.portal.pauses import not_saved, notice
from study.models import Participant


def _shown(participant: Participant, topics: list[str]) -> QuerySet[Any, Meeting]:
    """`joined_at` is the event's `moves` when they joined, or None."""
    own = participant.seats.filter(meeting=OuterRef("pk"), joined=True).order_by().values("moves")
    coming = groups.meetings(participant.site).filter(date__gte=participant.site.today())
    coming = coming.annotate(joined_at=Subquery(own))
    return coming.filter(Q(joined_at__isnull=False) | Q(topic__in=topics, cancelled=False))


@for_portal(intervention=True)
def page(request: PortalRequest, participant: Participant) -> HttpResponse:
    topics = groups.topics_of(participant)
    paused = pauses.of(participant)
    shown = [
        one for one in _shown(participant, topics) if not (one.is_physical and pauses.on(one.date, paused))
    ]
    joined = [one for one in shown if vars(one)["joined_at"] is not None]
    context = notice(participant, paused) | {
        "has_interests": bool(topics),
        "joined": joined,
        "offered": [
            one for one in shown if one not in joined and not meetings.has_begun(one, participant.site)
        ],
        "member": participant.members.filter(left=False).select_related("fame_class").first(),
        "too_late": "late" in request.GET,
    }
    return render(request, "portal/groups.html", context)


@for_portal(intervention=True)
def interests(request: PortalRequest, participant: Participant) -> HttpResponse:
    if request.method == "POST":
        meetings.state_interests(
            by=request.account, participant=participant, topics=request.POST.getlist("topics")
        )
        return redirect("portal-groups")
    context = {
        "chosen": groups.topics_of(participant),
        "activities": ACTIVITY_TOPICS,
        "support": SUPPORT_TOPICS,
    }
    return render(request, "portal/interests.html", context)


@for_portal(intervention=True)
@require_POST
def answer(request: PortalRequest, participant: Participant, pk: int) -> HttpResponse:
    meeting = get_object_or_404(Meeting, site=participant.site, fame_class=None, pk=pk)
    try:
        is_saved = meetings.answer(
            by=request.account, participant=participant, meeting=meeting, joined="join" in request.POST
        )
    except meetings.ExercisePaused:  # a page from before the pause
        return not_saved(request, participant)
    if is_saved:
        return redirect(reverse("portal-groups", fragment=f"event-{pk}"))
    return redirect(f"{reverse('portal-groups')}?late")
