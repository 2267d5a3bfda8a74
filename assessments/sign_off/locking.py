"""The coordinator's pages for locking and closing. Each undoes what it did when opened again."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments import preview
from assessments.sign_off import readiness
from assessments.sign_off.unlocking import set_participant_lock, set_site_locks
from core.forms import ReasonForm
from core.pages import Link, Page, action_page, posted
from study import unsaved
from study.guards import StaffRequest, for_participant, for_site, needs
from study.locks import PARTICIPANT, Scope
from study.models import Participant, Site
from study.roles import Permission


class LockForm(ReasonForm):
    # So that a second tap undoes nothing.
    locked = forms.BooleanField(required=False, widget=forms.HiddenInput)


def _page(
    request: StaffRequest,
    act: Callable[..., None],
    titles: tuple[str, str],
    *,
    is_locked: bool,
    back: Page,
    covers: QuerySet[Participant],
    visit: str = "",
    closing: bool = False,
) -> HttpResponse:
    lead = _("Nothing in it can be changed from any page, tablet, file or program, except adverse events.")
    if closing:
        lead = _("Nobody is registered, nothing falls due, and only adverse events can change.")
    changes = unsaved.everywhere().filter(participant__in=covers)
    if visit:
        changes = changes.filter(visit=visit)
    return action_page(
        request,
        LockForm(posted(request), initial={"locked": not is_locked}),
        preview.asking(request, partial(act, by=request.user)),
        back=back,
        template="sign_off/lock.html",
        title=titles[is_locked],
        submit=titles[is_locked],
        lead="" if is_locked else lead,
        done=_("That is done, and in the audit trail."),
        outstanding=[] if is_locked else readiness.outstanding(covers, visit),
        unsaved=[] if is_locked else list(changes),
    )


@for_participant(Permission.LOCK)
def participant_lock(request: StaffRequest, participant: Participant, visit: str = "") -> HttpResponse:
    titles = (_("Lock the participant"), _("Unlock the participant"))
    return _page(
        request,
        partial(set_participant_lock, participant=participant, visit=visit),
        (_("Lock the visit"), _("Unlock the visit")) if visit else titles,
        is_locked=(visit or PARTICIPANT) in participant.locks,
        back=get_object_or_404(participant.visits, key=visit) if visit else participant,
        covers=Participant.objects.filter(pk=participant.pk),
        visit=visit,
    )


@for_site(Permission.LOCK)
def site_closure(request: StaffRequest, site: Site) -> HttpResponse:
    return _page(
        request,
        partial(set_site_locks, scope=Scope.SITE_CLOSED, site=site),
        (_("Close the site"), _("Reopen the site")),
        is_locked=Scope.SITE_CLOSED in site.locks,
        back=site,
        covers=site.participants.all(),
        closing=True,
    )


@needs(Permission.LOCK)
def study_lock(request: StaffRequest, closing: bool = False) -> HttpResponse:
    scope = Scope.STUDY_CLOSED if closing else Scope.STUDY
    return _page(
        request,
        partial(set_site_locks, scope=scope),
        (_("Close the study"), _("Reopen the study"))
        if closing
        else (_("Lock the study"), _("Unlock the study")),
        is_locked=Site.objects.filter(locks__has_key=scope.value).exists(),
        back=Link(_("Signatures and locks"), reverse("sign-off")),
        covers=Participant.objects.all(),
        closing=closing,
    )
