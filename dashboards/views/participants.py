from typing import Any

from django import forms
from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from assessments.actions.rules import fried_by_current_rules
from assessments.casefile import Casefile
from assessments.consequences import frail_follow_ups
from assessments.progress import Progress
from assessments.results import trends
from assessments.timetable import next_open, timetable
from core.pages import action_page, page_of, posted, turn_back
from dashboards.next_step import (
    form_counts,
    next_step,
    plan_step,
    what_steps_need,
    with_unsaved_changes,
    with_what_steps_need,
)
from dashboards.participant_filters import Filters
from dashboards.reconciliation.views import lost_allocation_page
from interventions.decisions import ExerciseStatus
from interventions.review import plan_due
from randomization import lost
from randomization.actions import allocate
from screening.actions import current_screening
from screening.rules.eligibility import Outcome
from study import reconciliation as restored
from study import unsaved
from study.guards import StaffRequest, for_participant, needs
from study.models import ConsentKind, Participant, SettingsVersion, Withdrawal
from study.roles import Permission
from study.settings import Settings
from study.signatures import may_copy


@needs(Permission.VIEW_PARTICIPANTS)
def participant_list(request: StaffRequest) -> HttpResponse:
    access = request.user.access
    in_force = SettingsVersion.by_site()
    filters = Filters(request.GET, access)
    page = page_of(request, filters.codes(in_force.newest.values))
    shown = with_what_steps_need(Participant.objects.filter(code__in=page.object_list))
    context = {
        "page": page,
        "filters": filters,
        "rows": [
            (
                one,
                next_step(one, in_force[one.site_id].values, access),
                access.sees_arm(one.site_id) and one.get_arm_display(),
            )
            for one in with_unsaved_changes(shown)
        ],
    }
    return render(request, "dashboards/participants.html", context)


def _standing(request: StaffRequest, participant: Participant, settings: Settings) -> dict[str, Any]:
    prefetch_related_objects([participant], *what_steps_need())
    step = next_step(participant, settings, request.user.access)
    changes = step.unsaved
    step = step.also or step
    between_visits = step.optional and participant.intervention_from and request.can["manage_plans"]
    if between_visits and Participant.objects.filter(plan_due(), pk=participant.pk).exists():
        step = plan_step(participant.code)
    return {
        "participant": participant,
        "step": step,
        "unsaved": changes,
        "step_is_mine": step.is_for(request.user.access, participant),
        "current": current_screening(participant),
    }


@for_participant()
def participant_page(request: StaffRequest, participant: Participant) -> HttpResponse:
    settings = SettingsVersion.at_site(participant.site_id).values
    page = _standing(request, participant, settings)
    visits = list(participant.visits.all())
    casefile = Casefile.of(participant, trends.CHARTED).seen_by(request.user.access)
    blind = not request.can["see_arm"]
    assessed = [(visit, visit.frailty.explain()) for visit in casefile.visits.values()]
    planned = (
        timetable(participant, visits, settings.schedule.window_days, blind=blind) if participant.arm else {}
    )
    page |= {
        "exercise": None if blind else ExerciseStatus.of(participant),
        "latest": visits[-1] if visits else None,
        "screenings": [visit for visit in visits if visit.screening_id],
        "planned": planned.values(),
        "form_counts": {visit.key: form_counts(visit, blind=blind) for visit in visits},
        "open_events": participant.adverseevents.filter(closure=""),
        "following": next_open(planned),
        "assessed": assessed,
        "criteria": list(zip(*(fried.verdicts for _visit, fried in assessed), strict=True)),
        "endpoint": next(iter(frail_follow_ups(casefile.visits.values())), None),
        "charts": trends.charts(casefile) if planned and len(visits) > 1 else [],
    }
    return render(request, "dashboards/participant.html", page)


@for_participant()
def record_page(request: StaffRequest, participant: Participant) -> HttpResponse:
    """What was agreed and decided, as opposed to what was measured."""
    consents, withdrawals = list(participant.consents.all()), participant.withdrawals.order_by("pk")
    second = next((one for one in consents if one.version.kind != ConsentKind.SCREENING), None)
    if blind := not request.can["see_arm"]:
        consents = [one for one in consents if one.version.kind == ConsentKind.SCREENING]
        withdrawals = withdrawals.filter(extent=Withdrawal.Extent.STUDY)
    page = {
        "participant": participant,
        "consents": [(one, may_copy(request.user, one)) for one in consents],
        "unnamed_consent": second if blind else None,
        "allocation": participant.allocations.select_related("allocated_by").first(),
        "offers": [] if blind else participant.offers.order_by("pk"),
        "withdrawals": withdrawals,
        "deviations": request.user.access.deviations().filter(participant=participant).order_by("pk"),
    }
    return render(request, "dashboards/record.html", page)


@for_participant()
def eligibility_page(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    at = get_object_or_404(participant.visits.select_related("screening__settings"), key=visit)
    if at.screening is None:
        return redirect(at)
    decided, progress = at.screening.explain(), Progress(at, at.records.all())
    unfinished = {slot.instrument.key for slot in progress.unfinished}
    awaited = decided.awaited_forms & unfinished or decided.awaited_forms
    page = _standing(request, participant, SettingsVersion.at_site(participant.site_id).values) | {
        "back": participant,
        "visit": at,
        "screening": at.screening,
        "decided": decided,
        "by_current_rules": fried_by_current_rules(at),
        "links": progress.links,
        "awaited": [link for key, link in progress.links.items() if key in awaited],
    }
    return render(request, "dashboards/eligibility.html", page)


@for_participant(Permission.ALLOCATE)
def allocate_page(request: StaffRequest, participant: Participant) -> HttpResponse:
    if participant.arm:
        return redirect(participant)
    screening = current_screening(participant)
    if screening is None or screening.ended_on or screening.outcome != Outcome.ELIGIBLE:
        return turn_back(request, participant, _("Only an eligible participant can be allocated."))
    if reconciliation := restored.of_site(participant.site):
        if why := restored.why_held(reconciliation):
            return turn_back(request, participant, why)
        if kept := lost.of_participant(participant):
            return lost_allocation_page(request, participant, kept)
    return action_page(
        request,
        forms.Form(posted(request)),
        lambda: allocate(by=request.user, participant=participant),
        back=participant,
        template="dashboards/allocate.html",
        title=_("Allocate %(code)s") % {"code": participant},
        submit=_("Allocate now"),
        screening=screening,
        unfinished=Progress(screening.visit, screening.visit.records.all()).unfinished,
        unsaved=list(unsaved.of_participant(participant)),
        participant=participant,
    )
