from functools import partial
from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import slugify
from django.utils.translation import gettext as _

from core.errors import Refused
from core.pages import Link, action_page, posted, turn_back, with_link
from study import signatures, strokes
from study.actions.consent import is_registered_name, record_consent, sign_consent
from study.actions.consent_versions import add_consent_version, upload_consent_document
from study.consents import Consents
from study.forms.consent import ConsentDocumentForm, ConsentForm, ConsentVersionForm
from study.guards import StaffRequest, for_participant, for_site
from study.models import ConsentKind, Participant, SettingsVersion, Site
from study.roles import Permission


@for_participant(Permission.TAKE_CONSENT)
def consent(request: StaffRequest, participant: Participant) -> HttpResponse:
    if participant.arm and not request.can["see_arm"]:
        return turn_back(
            request, participant, _("The site's PI or an unblinded delegate takes this consent.")
        )
    consents = Consents(participant)
    if not participant.site.ethics_approved_on:
        return turn_back(request, participant, _("The site's ethics approval must be recorded first."))
    if not consents.open_versions:
        return turn_back(request, participant, _("The current consent form is already signed."))
    asks = SettingsVersion.current().values.at(participant.site_id).representative_signs
    form = ConsentForm(posted(request), consents, by=request.user, ask_representative=asks)

    def act(**_fields: Any) -> HttpResponse:
        if not form.is_drawn:
            record_consent(by=request.user, participant=participant, **form.on_paper())
            messages.success(request, _("The consent is recorded."))
            return redirect(participant)
        printed = form.cleaned_data["participant_name"]
        form.name_differs = not is_registered_name(by=request.user, participant=participant, name=printed)
        if form.name_differs and not form.cleaned_data["person_checked"]:
            text = _("This is not the name under which %(code)s was registered. Is it the right person?")
            raise Refused(text % {"code": participant.code}, field="participant_name")
        sign_consent(
            by=request.user,
            participant=participant,
            version=form.latest,
            document=form.latest.document_id or "",
            signatures=form.signatures(),
            under_other_name=form.name_differs,
        )
        done = _("The consent is recorded. Now make the participant's copy for them.")
        onward = Link(_("Then go to the next step"), participant.get_absolute_url())
        messages.success(request, with_link(done, onward))
        return redirect("participant-record", participant.code)

    return action_page(
        request,
        form,
        act,
        back=participant,
        template="study/consent.html",
        title=ConsentKind(consents.kind).label,
        lead=_("Go through the site's approved information sheet together, then sign its consent form."),
        submit=_("Record consent"),
        participant=participant,
        today=participant.site.today(),
        width=strokes.WIDTH,
        height=strokes.HEIGHT,
    )


def _document(site: Site, pk: int) -> HttpResponseBase:
    version = get_object_or_404(site.consent_versions.exclude(document=None), pk=pk)
    name = f"{site.code}-{version.kind}-consent-{slugify(version.label.replace('.', '-'))}.pdf"
    return FileResponse(BytesIO(signatures.document_of(version)), filename=name)


@for_participant()
def participant_document(request: StaffRequest, participant: Participant, pk: int) -> HttpResponseBase:
    """Assessors cannot open the site's page, so they reach its documents through the participant."""
    return _document(participant.site, pk)


@for_site()
def site_document(request: StaffRequest, site: Site, pk: int) -> HttpResponseBase:
    return _document(site, pk)


@for_site(Permission.RECORD_APPROVALS)
def new_consent_version(request: StaffRequest, site: Site) -> HttpResponse:
    return action_page(
        request,
        ConsentVersionForm(posted(request), initial={"effective_on": site.today()}),
        partial(add_consent_version, by=request.user, site=site),
        back=site,
        title=_("Add a version of a consent form"),
        lead=_("Add it once the ethics committee has approved it."),
        submit=_("Add version"),
        done=_("The version is added. Upload its document next."),
    )


@for_site(Permission.RECORD_APPROVALS)
def upload_document(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    version = get_object_or_404(site.consent_versions, pk=pk)
    return action_page(
        request,
        ConsentDocumentForm(posted(request), request.FILES or None),
        partial(upload_consent_document, by=request.user, version=version),
        back=site,
        title=str(version),
        lead=_(
            "Upload the information sheet and consent form as the ethics committee approved them, unsigned "
            "and in one file. Once someone has signed it, it cannot be replaced."
        ),
        submit=_("Upload"),
        done=_("The document is uploaded. Open it to check that it is the right one."),
    )
