from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.forms import ButtonsField, DateField, NoteField
from core.pages import action_page, page_of, posted
from instruments.kit.digits import plain_digits
from study import alerts
from study.actions import deviations
from study.guards import StaffRequest, for_participant, needs
from study.models import Deviation, Participant
from study.roles import Permission, RoleName
from study.schedule import VisitKey


class DeviationForm(forms.Form):
    kind = ButtonsField(
        gettext_lazy("It concerns"),
        [choice for choice in Deviation.Kind.choices if choice[0] not in Deviation.AUTOMATIC],
        required=True,
    )
    date = DateField(label=gettext_lazy("Date"))
    visit = ButtonsField(gettext_lazy("Visit"), [("", gettext_lazy("None")), *VisitKey.choices])
    description = NoteField(gettext_lazy("What happened, and why?"))
    action_taken = NoteField(gettext_lazy("What was done about it?"), required=False)


class FollowUpForm(forms.Form):
    action_taken = NoteField(gettext_lazy("What was done about it?"), required=False)
    voided = forms.BooleanField(label=gettext_lazy("It was logged in error"), required=False)
    reason = NoteField(gettext_lazy("Reason, if this changes what was recorded"), required=False)


@needs(Permission.VIEW_PARTICIPANTS)
def log(request: StaffRequest) -> HttpResponse:
    access = request.user.access
    asked = {name: request.GET.get(name, "").replace("\x00", "").strip() for name in ("q", "site", "kind")}
    asked["q"] = plain_digits(asked["q"])
    lookups = {"q": "participant__code__icontains", "site": "participant__site", "kind": "kind"}
    found = access.deviations().filter(**{lookups[name]: value for name, value in asked.items() if value})
    page = {
        "page": page_of(request, found.order_by("-date", "-pk")),
        "asked": asked,
        "kinds": Deviation.Kind.choices,
        "sites": access.sites(Permission.VIEW_PARTICIPANTS),
    }
    return render(request, "study/deviations.html", page)


@for_participant(Permission.LOG_DEVIATIONS)
def new(request: StaffRequest, participant: Participant) -> HttpResponse:
    def add(**fields: Any) -> HttpResponse:
        deviations.log_deviation(by=request.user, participant=participant, **fields)
        return redirect("participant-record", participant.code)

    told = _("The site's PI and the study coordinator are told.")
    return action_page(
        request,
        DeviationForm(posted(request), initial={"date": participant.site.today()}),
        add,
        back=participant,
        title=_("Log a protocol deviation"),
        lead=alerts.if_held(told, RoleName.PI, RoleName.COORDINATOR, site=participant.site_id),
        submit=_("Log deviation"),
        done=_("The deviation is logged."),
    )


@for_participant()
def detail(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    visible = request.user.access.deviations().select_related("opened_by")
    deviation = get_object_or_404(visible, participant=participant, pk=pk)
    if request.method == "POST":
        request.user.access.require(Permission.LOG_DEVIATIONS, participant.site_id)
    form = FollowUpForm(posted(request), initial=vars(deviation))
    if deviation.is_automatic:
        form.fields["voided"].disabled, form.fields["voided"].widget = True, forms.HiddenInput()
    return action_page(
        request,
        form,
        partial(deviations.follow_up_deviation, by=request.user, deviation=deviation),
        back=participant,
        template="study/deviation.html",
        title=deviation.get_kind_display(),
        submit=_("Save"),
        done=_("The deviation is updated."),
        deviation=deviation,
    )
