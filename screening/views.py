from functools import partial

from django.http import HttpResponse
from django.utils.translation import gettext as _

from core.pages import action_page, posted, turn_back
from screening import actions, forms
from study import access, alerts
from study.guards import StaffRequest, for_participant
from study.models import Participant, Status
from study.roles import Permission, RoleName


@for_participant(Permission.ENTER_DATA)
def end_screening(request: StaffRequest, participant: Participant) -> HttpResponse:
    if participant.status != Status.SCREENING:
        return turn_back(request, participant, _("This participant is not in screening."))
    screening = actions.current_screening(participant)
    return action_page(
        request,
        forms.EndScreeningForm(posted(request), screening),
        partial(actions.end_screening, by=request.user, participant=participant),
        back=participant,
        title=_("End the screening"),
        submit=_("Record screen failure"),
        done=_("The screen failure is recorded."),
        template="screening/end.html",
        screening=screening,
    )


def _decided(participant: Participant) -> str:
    site = participant.site_id
    assessors = access.holders(RoleName.ASSESSOR, site=site)
    told = alerts.if_held(_("The site has been told."), RoleName.PI, site=site, deputies=assessors)
    return _("Your decision is recorded.") + " " + told


@for_participant(Permission.REVIEW_MEDICALLY)
def review_medication(request: StaffRequest, participant: Participant) -> HttpResponse:
    screening = actions.current_screening(participant)
    if screening is None or not screening.medication:
        return turn_back(request, participant, _("There is no medication to review."))
    return action_page(
        request,
        forms.MedicationForm(posted(request)),
        partial(actions.review_medication, by=request.user, participant=participant),
        back=participant,
        title=_("Review medication"),
        submit=_("Record decision"),
        done=_decided(participant),
        template="screening/medication.html",
        screening=screening,
    )


@for_participant(Permission.ENTER_DATA)
def request_rescreen(request: StaffRequest, participant: Participant) -> HttpResponse:
    return action_page(
        request,
        forms.RescreenRequestForm(posted(request)),
        partial(actions.request_rescreen, by=request.user, participant=participant),
        back=participant,
        title=_("Ask for a second screening"),
        lead=_("A person may be screened once more if the Medical Supervisor approves."),
        submit=_("Send request"),
        done=_("The request is on the Medical Supervisor's list."),
    )


@for_participant(Permission.REVIEW_MEDICALLY)
def decide_rescreen(request: StaffRequest, participant: Participant) -> HttpResponse:
    screening = actions.current_screening(participant)
    if screening is None or not screening.may_be_repeated:
        return turn_back(request, participant, _("There is no second screening to decide on."))
    return action_page(
        request,
        forms.RescreenDecisionForm(posted(request), screening),
        partial(actions.decide_rescreen, by=request.user, participant=participant),
        back=participant,
        title=_("Decide on a second screening"),
        submit=_("Record decision"),
        done=_decided(participant),
        template="screening/rescreen.html",
        screening=screening,
    )
