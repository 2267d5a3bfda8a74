"""The coordinator previews and confirms. PIs and the monitor read what was done at their sites."""

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

import instruments
from assessments.models import Rescoring
from assessments.preview import Consequences
from assessments.rescoring import actions, behind
from assessments.rescoring.report import Report
from core.errors import Refused
from core.forms import NoteField
from core.pages import Link, action_page, page_of, posted, turn_back
from study.guards import StaffRequest, needs
from study.models import User
from study.roles import Permission


class ConfirmForm(forms.Form):
    reason = NoteField(gettext_lazy("Reason"), required=False)


def _seen_by(user: User) -> QuerySet[Rescoring]:
    """A preview is its author's own."""
    found = Rescoring.objects.filter(Q(asked_by=user) | Q(confirmed_at__isnull=False))
    return found.select_related("job", "asked_by").order_by("-pk")


@needs(Permission.VIEW_SETTINGS)
def overview(request: StaffRequest) -> HttpResponse:
    page: dict[str, object] = {"rescorings": _seen_by(request.user), "rules": behind.RULES}
    if request.user.access.can(Permission.VIEW_SETTINGS):  # the counts are of the whole study
        page |= {"whole_study": True, "updates": behind.updates()}
    return render(request, "rescoring/overview.html", page)


@needs(Permission.CHANGE_SETTINGS)
@require_POST
def preview(request: StaffRequest) -> HttpResponse:
    try:
        return redirect(actions.order_preview(by=request.user, instrument=request.POST.get("instrument", "")))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("rescoring")


@needs(Permission.VIEW_SETTINGS)
def report(request: StaffRequest, pk: int) -> HttpResponse:
    rescoring = _seen_by(request.user).filter(pk=pk).first()
    if rescoring is None:
        back = Link(_("Rescoring"), reverse("rescoring"))
        return turn_back(request, back, _("That preview is not yours, or a newer one has taken its place."))

    results = rescoring.results.filter(
        request.user.access.scope(Permission.VIEW_SETTINGS, "participant__site")
    )
    if rescoring.state == "working":
        results = results.none()
    elif rescoring.confirmed_at:
        results = results.filter(done=True)
    whole = Report(results.order_by("participant"))
    page = page_of(request, whole.consequences.by_participant)

    def confirm(reason: str) -> HttpResponse:
        actions.confirm(by=request.user, rescoring=rescoring, reason=reason)
        return redirect(rescoring)

    return action_page(
        request,
        ConfirmForm(posted(request)),
        confirm,
        template="rescoring/report.html",
        rescoring=rescoring,
        instrument=instruments.catalogue().get(rescoring.instrument),
        report=whole,
        page=page,
        consequences=Consequences([line for _code, lines in page for line in lines]),
    )
