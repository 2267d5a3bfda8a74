from functools import partial
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.amendments import actions, effects, forms
from core.errors import Refused
from core.pages import Link, action_page, posted, turn_back
from study import locks, protocol, settings_changes
from study.guards import StaffRequest, needs
from study.models import Amendment, Approval, Role, SettingsVersion, Site
from study.roles import Permission, RoleName


def _to_list() -> Link:
    return Link(_("Amendments"), reverse("amendments"))


def _visible(request: StaffRequest) -> QuerySet[Amendment]:
    """A draft is the coordinator's own."""
    if request.user.access.can(Permission.CHANGE_SETTINGS):
        return Amendment.objects.all()
    return Amendment.objects.exclude(issued_at=None)


@needs(Permission.VIEW_SETTINGS)
def amendment_list(request: StaffRequest) -> HttpResponse:
    if request.method == "POST":
        return redirect(actions.draft_amendment(by=request.user))
    in_force = SettingsVersion.by_site()
    sites = request.user.access.sites(Permission.VIEW_SETTINGS).exclude(ethics_approved_on=None)
    page = {
        "amendments": _visible(request).exclude(state=Amendment.State.DISCARDED).order_by("-pk"),
        "has_draft": protocol.draft() is not None,
        "sites": [
            (site, protocol.name_of(in_force[site.code].values), protocol.is_awaiting_approval(site))
            for site in sites
        ],
    }
    return render(request, "amendments/list.html", page)


def effects_context(request: StaffRequest, amendment: Amendment, sites: list[Site]) -> dict[str, Any]:
    """For amendments/effects.html. An administrator sees no participants."""
    if not sites or not request.user.access.anywhere(Permission.VIEW_PARTICIPANTS):
        return {}
    try:
        consequences = effects.on_decisions(amendment, sites, by=request.user)
    except Refused as refusal:
        return {"no_preview": str(refusal)}
    return {
        "has_preview": True,
        "consequences": consequences,
        "locked_screenings": effects.locked_screenings(sites, by=request.user),
        "coming_visits": effects.on_visits(protocol.as_amended_by(amendment), sites, by=request.user),
    }


@needs(Permission.VIEW_SETTINGS)
def amendment_page(request: StaffRequest, pk: int) -> HttpResponse:
    amendment = get_object_or_404(_visible(request), pk=pk)
    if amendment.state == Amendment.State.DISCARDED:
        return turn_back(request, _to_list(), _("This draft was discarded."))
    page = {
        "amendment": amendment,
        "changes": settings_changes.between(*protocol.before_and_after(amendment)),
    }
    if amendment.state == Amendment.State.DRAFT:
        return _draft_page(request, amendment, page)
    page |= {
        "back": _to_list(),
        "sites": _standings(request, amendment),
        "may_withdraw": not actions.why_not_withdrawn(amendment),
    }
    return render(request, "amendments/issued.html", page)


def _standings(request: StaffRequest, amendment: Amendment) -> list[dict[str, Any]]:
    """How far each site that the user may see has come with it."""
    access = request.user.access
    covering = Approval.objects.filter(amendment_id__gte=amendment.pk, voided=False)
    by_site = {one.site_id: one for one in covering.select_related("recorded_by").reverse()}  # the earliest
    with_pi = set(Role.objects.held().filter(name=RoleName.PI).values_list("site", flat=True))
    standings = []
    for site in access.sites(Permission.VIEW_SETTINGS):
        approval = by_site.get(site.code)
        standings.append(
            {
                "site": site,
                "approval": approval,
                "is_its_own": approval is not None and approval.amendment_id == amendment.pk,
                "is_awaited": approval is None and site.ethics_approved_on is not None,
                "is_closed": locks.is_closed(site),
                "may_record": access.can(Permission.RECORD_APPROVALS, site.code),
                "has_pi": site.code in with_pi,
            }
        )
    return standings


def _draft_page(request: StaffRequest, draft: Amendment, page: dict[str, Any]) -> HttpResponse:
    def issue(**fields: Any) -> HttpResponse:
        return redirect(actions.issue_amendment(by=request.user, amendment=draft, **fields))

    initial = {"draft_seen": actions.fingerprint(draft), "summary": draft.summary}
    return action_page(
        request,
        forms.IssueForm(posted(request), initial=initial),
        issue,
        back=_to_list(),
        template="amendments/draft.html",
        title=str(draft),
        done=_("The amendment is issued. Each site now records its approval."),
        earlier_is_pending=bool(SettingsVersion.by_site().held),
        **page,
        **effects_context(request, draft, effects.sites_without(draft, by=request.user)),
    )


@needs(Permission.CHANGE_SETTINGS)
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    amendment = get_object_or_404(Amendment, pk=pk)

    def act() -> HttpResponse:
        actions.discard_amendment(by=request.user, amendment=amendment)
        return redirect("amendments")

    return action_page(
        request,
        django_forms.Form(posted(request)),
        act,
        back=amendment,
        title=_("Discard the draft"),
        lead=_("Its changes are dropped. No site has seen them."),
        submit=_("Discard"),
        done=_("The draft is discarded."),
    )


@needs(Permission.CHANGE_SETTINGS)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    amendment = get_object_or_404(Amendment, pk=pk)
    return action_page(
        request,
        forms.ReasonForm(posted(request)),
        partial(actions.withdraw_amendment, by=request.user, amendment=amendment),
        back=amendment,
        title=_("Withdraw the amendment"),
        lead=_("Every site stays on the protocol that it has, and gets a notice."),
        submit=_("Withdraw"),
        done=_("The amendment is withdrawn."),
    )
