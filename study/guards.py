"""View decorators that grant access, and the middleware that refuses any view without one."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _

from core.prepared import prepared
from study import locks, matching, sign_ins
from study.models import Participant, User
from study.roles import LOCKABLE, Permission
from study.schedule import VisitKey

View = Callable[..., HttpResponseBase]


class StaffRequest(HttpRequest):
    user: User
    can: dict[str, bool]  # rights at the site that the page is about
    participant: Participant
    locks: list[locks.Lock]


def public(view: View) -> View:
    view.guarded = True  # type: ignore[attr-defined]
    return view


def signed_in(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if sign_ins.must_set_up_two_step(request, request.user):
            return redirect("two-step-new")
        return view(request, **kwargs)

    return public(guarded)


def needs(permission: Permission) -> Callable[[View], View]:
    """The user holds the permission somewhere. The view scopes its own lists through `user.access`."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: StaffRequest, **kwargs: Any) -> HttpResponseBase:
            if not request.user.access.anywhere(permission):
                raise PermissionDenied(_("Your role does not allow this."))
            return view(request, **kwargs)

        return signed_in(guarded)

    return decorate


@prepared
def _with_site(*, code: str) -> QuerySet[Participant]:
    return Participant.objects.filter(code=code).select_related("site")


def for_participant(permission: Permission = Permission.VIEW_PARTICIPANTS) -> Callable[[View], View]:
    """Turns the URL's code into the participant. Another site's participant does not exist."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: StaffRequest, code: str, **kwargs: Any) -> HttpResponseBase:
            access = request.user.access
            participant = next(iter(_with_site(code=code)), None)
            site = participant.site_id if participant else matching.site_of(code)
            if not access.can(Permission.VIEW_PARTICIPANTS, site):
                raise Http404
            if matching.is_from_a_tablet(request):
                matching.require_match(request, code, participant)
            if participant is None:
                raise Http404
            access.require(permission, participant.site_id)
            request.can, request.participant = access.at(participant.site_id), participant
            visit = kwargs.get("visit")
            request.locks = locks.on_participant(participant, visit if visit in VisitKey.values else None)
            request.can["record_events"] = request.can["enter_data"]
            if participant.data_withdrawn_on:
                request.can["enter_data"] = False
            if request.locks:  # the actions refuse; this only takes their buttons away
                request.can |= dict.fromkeys(LOCKABLE, False)
            with timezone.override(participant.site.zone):
                return view(request, participant, **kwargs)

        return needs(Permission.VIEW_PARTICIPANTS)(guarded)

    return decorate


def for_site(permission: Permission = Permission.VIEW_SITE) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: StaffRequest, code: str, **kwargs: Any) -> HttpResponseBase:
            access = request.user.access
            site = get_object_or_404(access.sites(Permission.VIEW_SITE), code=code)
            access.require(permission, site.code)
            request.can, request.locks = access.at(site.code), locks.on_site(site)
            with timezone.override(site.zone):
                return view(request, site, **kwargs)

        return needs(Permission.VIEW_SITE)(guarded)

    return decorate


class DenyUnlessGranted:
    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        add_never_cache_headers(response)  # a shared tablet must keep no page after sign-out
        return response

    def process_view(self, request: HttpRequest, view: View, *_arguments: Any) -> None:
        if not getattr(view, "guarded", False):
            raise PermissionDenied(_("This page has no access rule, so nobody may open it."))


class _Held(frozenset[str]):
    def __getitem__(self, permission: str) -> bool:
        return permission in self


def rights(request: HttpRequest) -> dict[str, Any]:
    """Template context: `anywhere.export` for the menu, `can.allocate` on a site's or participant's page."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    return {
        "anywhere": _Held(one for one in Permission if user.access.anywhere(one)),
        "can": getattr(request, "can", {}),
        "locks": getattr(request, "locks", []),
    }
