from datetime import date
from functools import partial
from typing import Any

from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.pages import Link, action_page, posted
from study import expiry, protocol, reconciliation, settings_changes
from study.actions import sites, staff
from study.forms import sites as forms
from study.guards import StaffRequest, for_site, needs
from study.models import Consent, Role, SettingsVersion, Site
from study.models.settings import SettingsBySite
from study.roles import Permission, RoleName
from study.settings import AllocationMethod, MmseMethod


@needs(Permission.VIEW_SITE)
def site_list(request: StaffRequest) -> HttpResponse:
    return render(request, "study/sites.html", {"sites": request.user.access.sites(Permission.VIEW_SITE)})


@for_site()
def site_page(request: StaffRequest, site: Site) -> HttpResponse:
    signed = Consent.objects.filter(version=OuterRef("pk"))
    page = {
        "site": site,
        "versions": site.consent_versions.annotate(is_signed=Exists(signed)).order_by(
            "-kind", "effective_on", "pk"
        ),
        "team": Role.objects.held().filter(site=site).select_related("user").order_by("-name", "pk"),
        "reconciliation": reconciliation.of_site(site),
        "protocol_name": protocol.name_of(SettingsVersion.at_site(site.code).values),
        "approvals": site.approvals.select_related("amendment", "recorded_by"),
        "pending": protocol.pending_at(site),
        "expiry_warning": expiry.warning(protocol.with_expiry(Site.objects.all()).get(pk=site.pk)),
    }
    return render(request, "study/site.html", page)


@needs(Permission.MANAGE_SITES)
def new_site(request: StaffRequest) -> HttpResponse:
    def create(**fields: Any) -> HttpResponse:
        return redirect(sites.create_site(by=request.user, **fields))

    form = forms.NewSiteForm(posted(request))
    back = Link(_("Sites"), reverse("sites"))
    return action_page(request, form, create, back=back, title=_("Add a site"), submit=_("Add site"))


@for_site(Permission.MANAGE_SITES)
def change_site(request: StaffRequest, site: Site) -> HttpResponse:
    return action_page(
        request,
        forms.SiteForm(posted(request), initial=vars(site)),
        partial(sites.change_site, by=request.user, site=site),
        back=site,
        title=_("Change the site"),
        submit=_("Save"),
        done=_("The site is saved."),
    )


@for_site(Permission.RECORD_APPROVALS)
def ethics(request: StaffRequest, site: Site) -> HttpResponse:
    form = forms.EthicsForm if site.ethics_approved_on else forms.FirstEthicsForm
    now = {
        "committee": site.ethics_committee,
        "reference": site.ethics_reference,
        "date": site.ethics_approved_on,
        "protocol_version": site.ethics_protocol_version,
        "protocol_date": site.ethics_protocol_date,
        "documents": site.ethics_documents,
        "expires_on": site.ethics_expires_on,
    }
    return action_page(
        request,
        form(posted(request), initial=now),
        partial(sites.record_ethics_approval, by=request.user, site=site),
        back=site,
        title=_("Ethics approval"),
        lead=_("No consent can be dated before it."),
        submit=_("Record approval"),
        done=_("The ethics approval is recorded. The site can take consent."),
    )


@for_site(Permission.DELEGATE)
def delegate(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    role = get_object_or_404(Role.objects.held(), site=site, name=RoleName.ASSESSOR, pk=pk)
    return action_page(
        request,
        forms.DelegationForm(posted(request), initial=vars(role)),
        partial(staff.delegate, by=request.user, role=role),
        back=site,
        title=_("Delegate to %(name)s") % {"name": role.user},
        submit=_("Save"),
        done=_("The delegation is saved."),
    )


def _standing(version: SettingsVersion, in_force: SettingsBySite, sites: list[Site]) -> tuple[str, str]:
    """The tone and the words of its badge."""
    codes = [site.code for site in sites if in_force[site.code] == version]
    if codes and in_force.held:
        return "good", _("In force at %(sites)s") % {"sites": ", ".join(codes)}
    if codes:
        return "good", _("In force")
    if version == in_force.newest:
        return "warn", _("Awaits approval")
    return "", ""


def _predecessor(version: SettingsVersion, earlier: list[SettingsVersion]) -> SettingsVersion:
    """The version that it took the place of. `earlier` has the newest first."""
    for one in earlier:
        if version.held_back and one.values.protocol_version == version.values.protocol_version:
            return one
        if not version.held_back and not one.held_back:
            return one
    return version


@needs(Permission.VIEW_SETTINGS)
def settings_page(request: StaffRequest) -> HttpResponse:
    versions = list(SettingsVersion.objects.select_related("created_by").order_by("-number"))
    visible = list(request.user.access.sites(Permission.VIEW_SETTINGS))
    codes = [site.code for site in visible]
    in_force = SettingsVersion.by_site()
    history = []
    for place, version in enumerate(versions):
        values = version.values
        before = _predecessor(version, versions[place + 1 :]).values
        tone, standing = _standing(version, in_force, visible)
        history.append(
            {
                "version": version,
                "protocol": protocol.name_of(values),
                "tone": tone,
                "standing": standing,
                "method": MmseMethod(values.mmse_method).label,
                "recruit_by": values.recruit_by and date.fromisoformat(values.recruit_by),
                "changes": settings_changes.between(before, values, sites=codes),
                "sites": [(site, values.at(site.code)) for site in visible],
            }
        )
    alternating = [
        code for code in codes if in_force[code].values.at(code).method == AllocationMethod.ALTERNATING
    ]
    page = {
        "versions": history,
        "was_amended": any(version.values.protocol_version for version in versions),
        "alternating": alternating,
        "blinded": any(in_force[code].values.blind_assessors for code in alternating),
    }
    return render(request, "study/settings.html", page)
