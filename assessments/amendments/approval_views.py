from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from assessments import preview
from assessments.amendments import approvals, effects, forms
from assessments.amendments.views import effects_context
from core.forms import NoteField
from core.pages import action_page, posted, turn_back
from study import protocol, settings_changes
from study.guards import StaffRequest, for_site
from study.models import Amendment, SettingsVersion, Site
from study.roles import Permission


@for_site(Permission.RECORD_APPROVALS)
def record(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    """With ?not_needed, it asks why no approval is needed."""
    amendment = get_object_or_404(Amendment.objects.exclude(issued_at=None), pk=pk)
    if why := approvals.why_not_approved(site, amendment):
        return turn_back(request, site, why)
    not_needed = "not_needed" in request.GET
    form_class = forms.NotNeededForm if not_needed else forms.ApprovalForm
    now = SettingsVersion.at_site(site.code).values
    return action_page(
        request,
        form_class(posted(request), initial={"committee": site.ethics_committee}),
        preview.asking(
            request, partial(approvals.record_approval, by=request.user, site=site, amendment=amendment)
        ),
        back=site,
        template="amendments/approve.html",
        title=_("%(amendment)s at %(site)s") % {"amendment": amendment, "site": site},
        submit=_("Record and start at %(site)s") % {"site": site.code},
        done=_("%(site)s now runs on: %(protocol)s.") % {"site": site.code, "protocol": amendment},
        site=site,
        amendment=amendment,
        not_needed=not_needed,
        included=[one for one in protocol.pending_at(site) if one.pk < amendment.pk],
        changes=settings_changes.between(now, protocol.as_amended_by(amendment)),
        **effects_context(request, amendment, [site]),
    )


@for_site(Permission.RECORD_APPROVALS)
def correct(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    approval = get_object_or_404(site.approvals, pk=pk)
    form_class = forms.NotNeededForm if approval.not_needed_because else forms.ApprovalForm
    form = form_class(posted(request), initial=vars(approval))
    form.fields["reason"] = NoteField(_("Reason for the change"), help_text="")
    return action_page(
        request,
        form,
        partial(approvals.correct_approval, by=request.user, approval=approval),
        back=site,
        title=_("Correct or renew the approval"),
        lead=f"{approval.amendment}, {site}",
        submit=_("Save"),
        done=_("The approval is saved."),
    )


@for_site(Permission.RECORD_APPROVALS)
def void(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    approval = get_object_or_404(site.approvals, pk=pk)
    return action_page(
        request,
        forms.ReasonForm(posted(request)),
        preview.asking(request, partial(approvals.void_approval, by=request.user, approval=approval)),
        back=site,
        template="amendments/void.html",
        title=_("Take back the approval"),
        lead=f"{approval.amendment}, {site}",
        submit=_("Take back"),
        done=_("The approval is taken back."),
        visits=effects.visits_held_under(approval) if request.can["view_participants"] else [],
    )
