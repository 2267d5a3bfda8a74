from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.pages import Link, action_page, posted, turn_back
from study import reconciliation as restored
from study.actions import participants
from study.forms.participants import RegistrationForm
from study.guards import StaffRequest, for_participant, needs
from study.identities import Person
from study.models import Participant, Reconciliation, Site
from study.roles import Permission


@needs(Permission.REGISTER)
def register(request: StaffRequest) -> HttpResponse:
    sites = request.user.access.sites(Permission.REGISTER)
    reconciliations = list(Reconciliation.objects.filter(site__in=sites).select_related("site"))
    holds = list(filter(None, map(restored.why_held, reconciliations)))
    if request.method != "POST" and holds and len(holds) == len(sites):
        return turn_back(request, Link(_("Home"), reverse("home")), holds[0])
    form = RegistrationForm(posted(request), sites, restored.awaited_codes(reconciliations))
    form.initial["lost_code"] = request.GET.get("lost_code")
    duplicates: list[str] = []
    with_lost_records = Participant.objects.filter(site__in=sites).exclude(lost_records=[])

    def act(site: Site, sex: str, key: UUID, lost_code: str = "", **person: Any) -> HttpResponse:
        try:
            participant = participants.register(
                by=request.user,
                site=site,
                person=Person(**person),
                sex=sex,
                key=key,
                distinct_from=tuple(request.POST.get("distinct_from", "").split()),
                lost_code=lost_code,
            )
        except participants.LikelyDuplicate as duplicate:
            duplicates.extend(duplicate.codes)
            raise
        text = _("Registered as %(code)s. Write this code on all of their papers.")
        if lost_code:
            text = _("Registered again as %(code)s. Enter their consent and forms with the original dates.")
        messages.success(request, text % {"code": participant})
        return redirect(participant)

    return action_page(
        request,
        form,
        act,
        template="study/register.html",
        title=_("Register a participant"),
        lead=_("Names, birth date and contacts are encrypted and kept apart from the study data."),
        submit=_("Register"),
        duplicates=duplicates,
        has_lost_identities=any(one.identity_is_lost for one in with_lost_records),
    )


@for_participant(Permission.SEE_IDENTITY)
def identity(request: StaffRequest, participant: Participant) -> HttpResponse:
    is_gone = participant.identity_erased_on or participant.identity_is_lost
    person = None if is_gone else participants.view_identity(by=request.user, participant=participant)
    page = {"participant": participant, "person": person}
    return render(request, "study/identity.html", page)
