"""Signing a visit, and the list of visits to sign."""

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.autosaves import showing
from assessments.casefile import Casefile
from assessments.models import Visit
from assessments.progress import Progress
from assessments.sign_off import readiness, signatures
from assessments.sign_off.actions import MEANING, sign_visit
from core.pages import action_page, page_of, posted, turn_back
from instruments.kit.digits import plain_digits
from study import locks, passwords
from study.guards import StaffRequest, for_participant, needs
from study.models import Participant
from study.roles import Permission


class SignForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput)
    password = forms.CharField(
        label=gettext_lazy("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "off"})
    )


@for_participant(Permission.SIGN_VISITS)
def sign(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    casefile = Casefile.of_visit(participant, visit)
    if (at := casefile.visits.get(visit)) is None:
        raise Http404
    if at.signature_id:
        return turn_back(request, at, _("This visit is signed."))

    def signed(digest: str, password: str) -> None:
        passwords.confirm(request, password)
        sign_visit(by=request.user, participant=participant, visit=visit, digest=digest)

    changes = showing.at_visit(at, request.user.access)
    return action_page(
        request,
        SignForm(posted(request), initial={"digest": signatures.digest(casefile, at)}),
        signed,
        back=at,
        template="sign_off/sign.html",
        title=_("Sign the visit"),
        submit=_("Sign"),
        done=_("The visit is signed."),
        meaning=MEANING,
        visit=at,
        progress=Progress(at, casefile.records[visit].values(), unsaved=changes),
        unsaved=changes,
        queries=readiness.unsettled_queries().filter(visit=at).count(),
    )


@needs(Permission.VIEW_DASHBOARD)
def overview(request: StaffRequest) -> HttpResponse:
    access = request.user.access
    asked = {name: request.GET.get(name, "").replace("\x00", "").strip() for name in ("q", "site", "show")}
    asked["q"] = plain_digits(asked["q"])
    visits = Visit.objects.filter(
        access.scope(Permission.VIEW_DASHBOARD, "participant__site"), participant__code__icontains=asked["q"]
    )
    visits = visits.filter(participant__site=asked["site"]) if asked["site"] else visits
    views = {
        "": (_("Ready to sign"), readiness.to_sign(visits)),
        "signed": (_("Signed"), visits.exclude(signature=None)),
        "all": (_("Every visit"), visits),
    }
    shown = views.get(asked["show"], views[""])[1].select_related("signature", "participant__site")
    page = page_of(request, shown.order_by("date", "pk"))
    sites = list(access.sites(Permission.VIEW_DASHBOARD))
    held = {lock.scope: lock for site in sites for lock in locks.on_site(site)}
    context = {
        "page": page,
        "rows": [(visit, locks.on_participant(visit.participant, visit.key)) for visit in page],
        "views": {key: label for key, (label, _visits) in views.items()},
        "asked": asked,
        "sites": sites,
        "held": held,
        "locks": [lock for scope, lock in held.items() if scope != locks.Scope.SITE_CLOSED],
    }
    return render(request, "sign_off/overview.html", context)
