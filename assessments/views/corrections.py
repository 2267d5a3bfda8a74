from dataclasses import asdict, replace
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from assessments import preview
from assessments.actions import corrections
from assessments.amendments.editing import SettingsEditor
from assessments.forms import DateCorrectionForm
from core.pages import action_page, posted
from study.actions.participants import view_identity
from study.forms.participants import CorrectionForm
from study.forms.schedule import ScheduleForm
from study.forms.settings import SettingsForm
from study.guards import StaffRequest, for_participant, needs
from study.identities import Person
from study.models import ConsentKind, Participant, Site
from study.roles import Permission


@for_participant(Permission.SEE_IDENTITY)
def correct_registration(request: StaffRequest, participant: Participant) -> HttpResponse:
    def correct(sex: str, reason: str, **person: Any) -> None:
        corrections.correct_registration(
            by=request.user, participant=participant, person=Person(**person), sex=sex, reason=reason
        )

    data = posted(request)
    erased = participant.identity_erased_on
    now = {}
    title, done = _("Correct the registration"), _("The registration is corrected.")
    if participant.identity_is_lost:
        title, done = _("Enter the identity again"), _("The identity is saved.")
        now = {"reason": _("Lost with the site's key, and entered again from the site's records.")}
    elif not (data or erased):
        now = asdict(view_identity(by=request.user, participant=participant))
    form = CorrectionForm(data, initial=now | {"sex": participant.sex})
    if erased:
        form.fields = {name: form.fields[name] for name in ("sex", "reason")}
    correct_sex = partial(corrections.correct_sex, by=request.user, participant=participant)
    return action_page(
        request,
        form,
        preview.asking(request, correct_sex if erased else correct),
        back=participant,
        title=title,
        lead=_("A change of birth date or sex rescores the forms and runs the eligibility rules again."),
        submit=_("Save"),
        done=done,
    )


@for_participant(Permission.TAKE_CONSENT)
def correct_consent(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    shown = {} if request.can["see_arm"] else {"version__kind": ConsentKind.SCREENING}
    consent = get_object_or_404(participant.consents, pk=pk, **shown)
    return action_page(
        request,
        DateCorrectionForm(posted(request), initial={"date": consent.date}),
        preview.asking(request, partial(corrections.correct_consent_date, by=request.user, consent=consent)),
        back=participant,
        title=_("Correct the date of consent"),
        lead=str(consent.version),
        submit=_("Save"),
        done=_("The date is corrected."),
    )


@needs(Permission.CHANGE_SETTINGS)
def change_settings(request: StaffRequest) -> HttpResponse:
    editor = SettingsEditor(request)
    form = SettingsForm(posted(request), editor.shown, list(Site.objects.all()))
    return editor.page(
        form,
        form.values,
        then="settings",
        template="study/change_settings.html",
        title=_("Change the settings"),
        submit=_("Save"),
        done=_("The settings are saved."),
    )


@needs(Permission.VIEW_SETTINGS)
def schedule(request: StaffRequest) -> HttpResponse:
    editor = SettingsEditor(request)
    form = ScheduleForm(posted(request), editor.shown)
    return editor.page(
        form,
        lambda: replace(editor.shown.values, schedule=form.schedule()),
        then="schedule",
        template="study/schedule.html",
        title=_("Schedule"),
        done=_("The schedule is saved."),
    )
