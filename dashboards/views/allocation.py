"""A site's allocation: its method, the balance between its arms, and the coordinator's review."""

from dataclasses import replace
from itertools import groupby

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.actions.corrections import change_settings
from core.forms import NoteField
from core.pages import action_page, posted
from randomization import balance
from randomization.models import BalanceReview
from study import alerts
from study.forms.settings import MethodField
from study.guards import StaffRequest, for_site
from study.models import SettingsVersion, Site
from study.roles import Permission, RoleName
from study.settings import AllocationMethod


class ReviewForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    advice = NoteField(gettext_lazy("Your advice to the site"))
    method = MethodField(gettext_lazy("Method for the remaining allocations"))


@for_site(Permission.VIEW_DASHBOARD)
def site_allocation(request: StaffRequest, site: Site) -> HttpResponse:
    current = SettingsVersion.current()
    here, allocations = current.values.at(site.code), list(site.allocations.order_by("position"))

    @transaction.atomic
    def review(based_on: int, advice: str, method: str) -> HttpResponse:
        if method != here.method:
            sites = current.values.sites | {site.code: replace(here, method=method)}
            reason = _("Balance review of %(site)s: %(advice)s") % {"site": site.code, "advice": advice}
            values = replace(current.values, sites=sites)
            change_settings(by=request.user, values=values, based_on=based_on, reason=reason)
        balance.record_review(by=request.user, site=site, advice=advice)
        told = alerts.if_held(_("The site's PI is told."), RoleName.PI, site=site.code)
        messages.success(request, f"{_('The review is recorded.')} {told}")
        return redirect("site-allocation", site.code)

    runs = [list(run) for _method, run in groupby(allocations, key=lambda one: one.method)]
    return action_page(
        request,
        ReviewForm(posted(request), initial={"based_on": current.number, "method": here.method}),
        review,
        back=site,
        template="dashboards/site_allocation.html",
        site=site,
        method=AllocationMethod(here.method).label,
        target=here.target,
        allocated=len(allocations),
        runs=[(run[0], run[-1]) for run in runs],
        rows=balance.table(allocations),
        rows_at_review=balance.table(allocations[: balance.REVIEW_AT]),
        review_at=balance.REVIEW_AT,
        review=BalanceReview.objects.select_related("reviewed_by").filter(site=site).first(),
    )
