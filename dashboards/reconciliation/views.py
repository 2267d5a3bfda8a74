from functools import partial
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.forms import ReasonForm
from core.models import AuditEntry
from core.pages import Link, action_page, posted, turn_back
from dashboards.reconciliation import actions
from dashboards.reconciliation.forms import (
    UNKNOWN,
    AccountsForm,
    CorrectionForm,
    LostAllocationForm,
    SiteForm,
)
from interventions.models import PortalAccount
from interventions.portal.accounts import has_access
from randomization import lost
from randomization.actions import enter_lost_allocation
from randomization.models import LostAllocation
from safety import unmatched
from study import reconciliation as restored
from study.guards import StaffRequest, for_site, signed_in
from study.models import Participant, Reconciliation, Site
from study.roles import Permission


def _home() -> Link:
    return Link(_("Home"), reverse("home"))


@signed_in
def accounts_page(request: StaffRequest) -> HttpResponse:
    if not actions.may_answer(request.user.access, Reconciliation()):
        raise PermissionDenied(_("Your role does not allow this."))
    reconciliation = Reconciliation.objects.filter(site=None).first()
    if reconciliation is None or (reconciliation.finished_at and request.method != "POST"):
        return turn_back(request, _home(), _("No accounts are waiting to be checked."))

    def finish(checked: bool, **answers: Any) -> None:
        actions.finish_accounts(by=request.user, **answers)

    return action_page(
        request,
        AccountsForm(posted(request), actions.accounts_to_check(reconciliation, by=request.user)),
        finish,
        back=_home(),
        template="reconciliation/accounts.html",
        title=_("Check the accounts after the restore"),
        submit=_("Finish the check"),
        done=_("The accounts are checked."),
        reconciliation=reconciliation,
        site_codes=list(Site.objects.values_list("code", flat=True)),
    )


@for_site(Permission.VIEW_DASHBOARD)
def site_page(request: StaffRequest, site: Site) -> HttpResponse:
    reconciliation = restored.of_site(site)
    if reconciliation is None:
        return turn_back(request, site, _("There is no restore to check."))
    if reconciliation.finished_at and request.method != "POST":
        return _lost_page(request, site, reconciliation)
    if not actions.may_answer(request.user.access, reconciliation):
        return turn_back(request, site, _("The site's PI checks its records."))
    if chosen := site.participants.filter(code=request.GET.get("erase", "").replace("\0", "")).first():
        route = "withdraw-data" if "with_data" in request.GET else "erase-identity"
        return redirect(f"{reverse(route, args=[chosen.code])}?reconciling")

    def finish(checked: bool, **answers: Any) -> None:
        actions.finish_site(by=request.user, site=site, **answers)

    accounts = actions.accounts_to_check(reconciliation, by=request.user)
    initial = {"allocated": _typed(lost.listed(site, reconciliation))}
    return action_page(
        request,
        SiteForm(posted(request), reconciliation, accounts, initial=initial),
        finish,
        back=reconciliation,
        template="reconciliation/site.html",
        title=_("Check the records of %(site)s") % {"site": site},
        submit=_("Finish the check"),
        done=_("The check is finished, and the site is no longer on hold."),
        site=site,
        reconciliation=reconciliation,
        participants=list(site.participants.all()),
        erased=list(site.participants.erased()),
        on_tablets=unmatched.still_missing(reconciliation),
        has_accounts=bool(accounts),
        last_participant=site.participants.filter(number=reconciliation.last_number_in_backup).first(),
        last_allocation=site.allocations.filter(position=reconciliation.last_position_in_backup).first(),
    )


def _typed(rows: list[LostAllocation]) -> str:
    return ", ".join(row.code or UNKNOWN for row in rows)


class _Loss(NamedTuple):
    code: str
    kept: LostAllocation | None
    is_registered: bool
    is_given_up: bool


def _lost_page(request: StaffRequest, site: Site, reconciliation: Reconciliation) -> HttpResponse:
    unregistered = restored.lost_codes(reconciliation)
    positions = {row.code: row for row in lost.not_entered(site)}
    page = {
        "site": site,
        "back": site,
        "reconciliation": reconciliation,
        "may_correct": actions.may_answer(request.user.access, reconciliation),
        "next_code": restored.code_of(site.code, restored.next_number(site, reconciliation)),
        "losses": [
            _Loss(code, positions.get(code), code not in unregistered, code in reconciliation.given_up)
            for code in actions.not_entered(site, reconciliation)
        ],
        "without_portal": _without_portal(site) if request.can["manage_plans"] else [],
    }
    return render(request, "reconciliation/lost.html", page)


def _without_portal(site: Site) -> list[Participant]:
    """Those whose sign-in a restore ended, and who have not been given a new one."""
    entries = AuditEntry.objects.filter(action="portal.ended_by_restore", chain_prefix=f"{site.code}-")
    ended_at = dict(entries.order_by("at").values_list("chain", "at"))
    accounts = PortalAccount.objects.filter(participant__in=ended_at, ended=True).order_by("participant")
    return [
        account.participant
        for account in accounts.select_related("participant__site")
        if account.issued_at <= ended_at[account.participant_id] and has_access(account.participant)
    ]


@for_site(Permission.VIEW_DASHBOARD)
def correction_page(request: StaffRequest, site: Site) -> HttpResponse:
    if not (request.can["delegate"] or request.can["change_settings"]):
        raise PermissionDenied(_("Your role does not allow this."))
    reconciliation = restored.of_site(site)
    if reconciliation is None or not reconciliation.finished_at:
        return turn_back(request, site, _("There is no finished check to correct."))

    def correct(**answers: Any) -> None:
        if twice := actions.correct_site(by=request.user, site=site, **answers):
            messages.warning(request, actions.issued_twice(twice))

    rows = lost.listed(site, reconciliation)
    initial = {
        "last_number": restored.code_of(site.code, reconciliation.last_number),
        "total": reconciliation.last_position_in_backup + len(rows),
        "allocated": _typed(rows),
        "given_up": reconciliation.given_up,
    }
    form = CorrectionForm(
        posted(request), reconciliation, actions.not_entered(site, reconciliation), initial=initial
    )
    return action_page(
        request,
        form,
        correct,
        back=reconciliation,
        title=_("Correct the check of %(site)s") % {"site": site},
        lead=_("In the backup, codes end at number %(code)s, and allocations at number %(position)s.")
        % {"code": reconciliation.last_number_in_backup, "position": reconciliation.last_position_in_backup},
        submit=_("Save"),
        done=_("The correction is saved."),
    )


@for_site(Permission.CHANGE_SETTINGS)
def acceptance_page(request: StaffRequest, site: Site, position: int) -> HttpResponse:
    reconciliation = restored.of_site(site)
    differing = [row for row in lost.not_entered(site) if row.differing_arm and not row.accepted]
    row = next((row for row in differing if row.position == position), None)
    if reconciliation is None or row is None:
        return turn_back(request, site, _("This allocation is no longer waiting for your decision."))
    lead = _(
        "The site's records put %(code)s in the %(arm)s group, but the sequence gives the other one. "
        "First check the order of the lost allocations, and whether the method was changed after the backup. "
        "Accept it only if they were really given this group."
    )
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(lost.accept_difference, by=request.user, site=site, position=position, code=row.code),
        back=reconciliation,
        title=_("Accept the site's record of %(code)s") % vars(row),
        lead=lead % {"code": row.code, "arm": row.get_differing_arm_display().lower()},
        submit=_("Accept"),
        done=_("It is accepted. The site can now enter the allocation again."),
    )


def lost_allocation_page(
    request: StaffRequest, participant: Participant, kept: LostAllocation
) -> HttpResponse:
    """Takes the place of the allocation page for someone who had been allocated before a restore."""
    if not request.can["see_arm"]:
        why = _("They were allocated before the restore. The PI enters that allocation again.")
        return turn_back(request, participant, why)
    lead = _(
        "Before the restore they were number %(position)s in the site's sequence. "
        "Copy the group and the date from the site's own records. This can never be undone."
    )
    return action_page(
        request,
        LostAllocationForm(posted(request)),
        partial(enter_lost_allocation, by=request.user, participant=participant),
        back=participant,
        title=_("Enter the allocation of %(code)s again") % {"code": participant},
        lead=lead % vars(kept),
        submit=_("Enter it again"),
        done=_("The allocation is entered again."),
    )
