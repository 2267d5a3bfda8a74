"""Signing in to the portal and out of it, and choosing its language."""

from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import rotate_token
from django.shortcuts import redirect, render
from django.utils import translation
from django.views.decorators.http import require_POST

from assessments.actions.at_home import forms_at_home
from core.errors import Refused
from interventions import pauses
from interventions.portal import accounts, guards
from interventions.portal.guards import PortalRequest, for_portal
from interventions.portal.pauses import notice
from study.guards import public
from study.models import Participant


@public
def sign_in(request: HttpRequest) -> HttpResponse:
    chosen = request.GET.get("language", "")
    code, problem = request.POST.get("code", "")[:40], ""
    with translation.override(accounts.locale_of(guards.language_asked(request))):
        if request.method == "POST":
            try:
                account = accounts.check(code, request.POST.get("password", "")[:200])
            except Refused as refusal:
                problem = str(refusal)
            else:
                if chosen in accounts.LANGUAGES:
                    accounts.choose_language(account, chosen)
                rotate_token(request)  # a page left open by someone else must not post as this participant
                response = redirect("portal")
                guards.remember(response, account)
                return response
        page = {"code": code, "problem": problem, "languages": accounts.LANGUAGES}
        return render(request, "portal/sign_in.html", page)


@for_portal()
@require_POST
def sign_out(request: PortalRequest, participant: Participant) -> HttpResponse:
    response = redirect("portal-sign-in")
    guards.forget(response)
    return response


@for_portal()
def language(request: PortalRequest, participant: Participant) -> HttpResponse:
    if request.POST.get("language") in accounts.LANGUAGES:
        accounts.choose_language(request.account, request.POST["language"])
        return redirect("portal")
    return render(request, "portal/language.html", {"languages": accounts.LANGUAGES})


@for_portal()
def home(request: PortalRequest, participant: Participant) -> HttpResponse:
    to_do = sum(not form.is_done for form in forms_at_home(participant, request.account.language))
    paused = pauses.of(participant) if request.receiving else []
    return render(request, "portal/home.html", notice(participant, paused) | {"to_do": to_do})
