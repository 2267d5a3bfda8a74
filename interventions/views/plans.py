"""A participant's plan, as staff see it."""

from dataclasses import replace
from functools import partial
from typing import Any

from django.db.models import Prefetch, prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.amendments.editing import SettingsEditor
from core.pages import Link, action_page, posted, turn_back
from interventions import groups, risk
from interventions.actions import devices, plans
from interventions.course import Course
from interventions.decisions import DECIDES, ExerciseStatus
from interventions.forms.plans import DeviceForm, PlanForm, ReturnForm, ThresholdsForm
from interventions.models import Pause, Plan, Topic
from interventions.portal import accounts
from interventions.programmes import PHYSICAL, month_of
from interventions.review import REVIEWED_AT, Review, is_receiving
from study.guards import StaffRequest, for_participant, needs
from study.models import Participant, SettingsVersion
from study.roles import Permission
from study.settings import Settings


def back_to_tab(participant: Participant, route: str = "plan") -> Link:
    return Link(participant.code, reverse(route, args=[participant.code]))


def _pause_rows(request: StaffRequest, course: Course) -> list[tuple[Pause, bool, bool]]:
    """The latest first, each with whether this user may change it, and resume from it."""
    rows, today = [], course.participant.site.today()
    for pause in reversed(course.pauses):
        needed = DECIDES if pause.follows_an_event else Permission.MANAGE_PLANS
        may_change = pause.is_confirmed and request.can[needed] and not request.locks
        rows.append(
            (pause, may_change, may_change and pause.covers(today) and is_receiving(course.participant))
        )
    return rows


@for_participant(Permission.SEE_ARM)
def plan_page(request: StaffRequest, participant: Participant) -> HttpResponse:
    prefetch_related_objects([participant], Prefetch("plans", Plan.objects.select_related("confirmed_by")))
    course, review, today = Course.of(participant), Review.latest(participant), participant.site.today()
    current, receiving = course.plan_on(today), is_receiving(participant)
    may_plan = receiving and review is not None and review.visit.key in REVIEWED_AT
    page = {
        "participant": participant,
        "review": review,
        "receiving": receiving,
        "may_plan": may_plan,
        "is_due": may_plan and review and not any(plan.visit == review.visit.key for plan in course.plans),
        "current": current and current.described(),
        "effort": current and course.effort_on(today, current),
        "month": current and month_of(today, course.began),
        "hold": course.hold_on(today),
        "exercise": ExerciseStatus.of(participant),
        "physical": PHYSICAL,
        "pauses": _pause_rows(request, course),
        "history": [(plan, plan.described()) for plan in reversed(course.plans)],
        "may_sign_in": accounts.has_access(participant),
        "account": participant.portalaccounts.filter(ended=False).first(),
        "goals": participant.goals.filter(ended_on=None),
        "interests": [Topic(one).label for one in groups.topics_of(participant)],
        "devices": participant.devices.order_by("pk"),
    }
    return render(request, "interventions/plan.html", page)


@for_participant(Permission.MANAGE_PLANS)
def confirm(request: StaffRequest, participant: Participant) -> HttpResponse:
    review, current = Review.latest(participant), participant.plans.last()
    if not (review and is_receiving(participant)):
        return turn_back(
            request,
            back_to_tab(participant),
            _("A plan is for someone with the intervention, after a visit."),
        )
    proposed = review.proposal(current)
    start = current.doses if current and current.visit == review.visit.key else proposed
    form = PlanForm(posted(request), start, current.number if current else 0)

    def save(follows: int, note: str, **_fields: Any) -> None:
        plans.confirm_plan(
            by=request.user, participant=participant, doses=form.doses(), follows=follows, note=note
        )

    return action_page(
        request,
        form,
        save,
        back=back_to_tab(participant),
        template="interventions/confirm.html",
        title=_("Plan after the visit: %(visit)s") % {"visit": review.visit.get_key_display().lower()},
        submit=_("Confirm the plan"),
        done=_("The plan is confirmed, and starts today."),
        review=review,
        proposed=proposed,
        exercise=ExerciseStatus.of(participant),
    )


@for_participant(Permission.MANAGE_PLANS)
@require_POST
def hold(request: StaffRequest, participant: Participant) -> HttpResponse:
    plans.hold_increases(by=request.user, participant=participant, held="held" in request.POST)
    return redirect("plan", participant.code)


@for_participant(Permission.MANAGE_PLANS)
def issue_device(request: StaffRequest, participant: Participant) -> HttpResponse:
    return action_page(
        request,
        DeviceForm(posted(request), initial={"date": participant.site.today()}),
        partial(devices.issue_device, by=request.user, participant=participant),
        back=back_to_tab(participant),
        title=_("Record a device"),
        submit=_("Record"),
        done=_("The device is recorded."),
    )


@for_participant(Permission.MANAGE_PLANS)
def return_device(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    device = get_object_or_404(participant.devices, pk=pk)
    return action_page(
        request,
        ReturnForm(posted(request), initial={"date": device.returned_on or participant.site.today()}),
        partial(devices.return_device, by=request.user, device=device),
        back=back_to_tab(participant),
        title=_("%(device)s: returned") % {"device": device.get_kind_display()},
        submit=_("Record the return"),
        done=_("The return is recorded."),
    )


@needs(Permission.VIEW_SETTINGS)
def thresholds(request: StaffRequest) -> HttpResponse:
    editor = SettingsEditor(request)
    shown = editor.shown.values
    form = ThresholdsForm(posted(request), shown.risk_thresholds, editor.shown.number)

    def values() -> Settings:
        """A threshold that was left at its default is no change."""
        chosen = dict(SettingsVersion.current().values.risk_thresholds)
        for name, threshold in risk.thresholds(chosen).items():
            if form.cleaned_data[name] != threshold:
                chosen[name] = form.cleaned_data[name]
        return replace(shown, risk_thresholds=chosen)

    return editor.page(
        form,
        values,
        then="risk-thresholds",
        template="interventions/thresholds.html",
        title=_("Risk thresholds"),
        done=_("The thresholds are saved."),
    )
