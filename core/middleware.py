from collections.abc import Callable

from django.conf import settings
from django.contrib.sessions.middleware import SessionMiddleware
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from core import outbox
from core.errors import Refused


class ExplainRefusals:
    """A refusal that no form caught still reaches the user as its message, not as a server error."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Refused):
            return None
        if outbox.AUTOSAVE_AUTHOR in request.headers:
            return JsonResponse({"problem": str(exception)}, status=409)
        page = render(request, "403.html", {"exception": exception}, status=409)
        return outbox.turn_away(page, exception)


class Sessions(SessionMiddleware):
    """Django deletes a session cookie that it does not know. But a tablet's request may have set out before
    a sign-in or a hand-over, and its answer would then delete the new session's cookie."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response = super().process_response(request, response)
        if request.session.is_empty() and not request.session.modified:
            response.cookies.pop(settings.SESSION_COOKIE_NAME, None)
        return response
