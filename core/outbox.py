"""The server's side of a tablet's outbox.

A queued save is the same POST that its page would make, to the same view. Only the answer differs: JSON that
says whether the tablet may let go of it. Nothing counts as saved unless the view said so with `confirm`.
"""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any, TypeVar
from urllib.parse import unquote
from uuid import UUID

from django.contrib.messages.storage.cookie import CookieStorage
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.utils.translation import gettext as _

from core import clock
from core.errors import Refused

AUTHOR, WAITED = "X-Outbox-Author", "X-Outbox-Waited"
AUTOSAVE_AUTHOR = "X-Autosave-Author"
AUTHOR_NAME = "X-Author-Name"  # the username, since a restore frees an account's number for someone else
# In milliseconds since 1970: the tablet's clock as it sends, and what it took the time to be when it saved.
TABLET_CLOCK, ENTERED = "X-Tablet-Clock", "X-Outbox-Entered"
CLOCKS_AGREE_WITHIN = timedelta(minutes=2)
SAVED_COOKIE = "myaha_saved"  # after an ordinary POST, it tells the browser which copy to drop

Response = TypeVar("Response", bound=HttpResponseBase)


class Unmatched(Refused):
    """What was sent is about someone whom the server no longer has."""

    new_key = ""  # of whoever was registered again under the lost code, for the author to confirm


class OtherAuthor(Refused):
    """What was sent is not the work of the account that is signed in."""


def is_by_user(request: HttpRequest, number: str) -> bool:
    """`number` is the account that the tablet gives as the author."""
    if name := request.headers.get(AUTHOR_NAME):
        return unquote(name) == request.user.get_username()
    return number == str(request.user.pk)


def _milliseconds(request: HttpRequest, header: str, *, digits: int) -> timedelta | None:
    sent = request.headers.get(header, "")
    if not (sent.isascii() and sent.isdecimal() and len(sent) <= digits):
        return None
    return timedelta(milliseconds=int(sent))


def _moment(request: HttpRequest, header: str) -> datetime | None:
    since_1970 = _milliseconds(request, header, digits=13)
    if since_1970 is None:
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + since_1970


def entered_at(request: HttpRequest) -> datetime | None:
    """When a save that waited was made, by the server's clock.

    A tablet whose clock is wrong can still say how long it waited. One whose clock is right may have been
    put right meanwhile, which spoils that, so its own note of the time is taken.
    """
    waited, now = _milliseconds(request, WAITED, digits=11), clock.now()
    if waited is None:
        return None
    tablet, noted = _moment(request, TABLET_CLOCK), _moment(request, ENTERED)
    if tablet and noted and abs(tablet - now) <= CLOCKS_AGREE_WITHIN:
        return min(noted, now)
    return now - waited


def clock_error(request: HttpRequest) -> timedelta | None:
    """How far ahead the times were that the tablet prefilled in a save that waited. None if it cannot say."""
    entered, tablet = entered_at(request), _moment(request, TABLET_CLOCK)
    if entered is None or tablet is None:
        return None
    error = tablet - clock.now()
    if noted := _moment(request, ENTERED):
        error = noted - entered
    if abs(error) <= CLOCKS_AGREE_WITHIN:
        return timedelta()
    return error


def corrected_day(request: HttpRequest, day: date | None, zone: tzinfo) -> date | None:
    """The true day, if `day` is what a tablet with a wrong clock prefilled as today."""
    entered, error = entered_at(request), clock_error(request)
    if entered and error and day == (entered + error).astimezone(zone).date():
        return entered.astimezone(zone).date()
    return day


def confirm(response: Response, key: UUID | str) -> Response:
    response.set_cookie(SAVED_COOKIE, str(key), max_age=300, samesite="Strict")
    return response


def reject(response: Response, problem: str) -> Response:
    """The page asks for a person's attention, and `problem` says why in a line."""
    response.problem = problem  # type: ignore[attr-defined]
    return response


def turn_away(response: Response, refusal: Refused) -> Response:
    """As `reject`, and the tablet also learns of a refusal that no correction can settle."""
    response.refusal = refusal  # type: ignore[attr-defined]
    return reject(response, str(refusal))


class AnswerOutbox:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if AUTHOR not in request.headers:
            return self.get_response(request)
        if not is_by_user(request, request.headers[AUTHOR]):
            return JsonResponse({"outcome": "signed_out"}, status=401)
        page = self.get_response(request)
        answer, status = self._answer(request, page)
        response: HttpResponse = JsonResponse(answer, status=status, headers={"Cache-Control": "no-store"})
        response.cookies = page.cookies
        response.cookies.pop(SAVED_COOKIE, None)
        if WAITED in request.headers:  # its messages would turn up on some unrelated page
            response.cookies.pop(CookieStorage.cookie_name, None)
        return response

    def _answer(self, request: HttpRequest, page: HttpResponseBase) -> tuple[dict[str, Any], int]:
        if SAVED_COOKIE in page.cookies:
            return {"outcome": "saved", "next": page["Location"]}, 200
        problem, refusal = getattr(page, "problem", ""), getattr(page, "refusal", None)
        if isinstance(refusal, OtherAuthor):
            return {"outcome": "signed_out"}, 401
        if isinstance(refusal, Unmatched):
            # A page of release 0.1.0 would post it again at once, with nothing to tell it from a new save.
            if AUTHOR_NAME not in request.headers and WAITED not in request.headers:
                return {"outcome": "failed"}, 503
            answer = {"outcome": "rejected", "problem": problem, "unmatched": True}
            if refusal.new_key:
                answer["newKey"] = refusal.new_key
            return answer, 409
        if page.status_code in (400, 403, 404) and hasattr(request, "csrf_processing_done"):
            problem = _("The server does not let this account save it.")
        if problem:
            return {"outcome": "rejected", "problem": problem}, 409
        return {"outcome": "failed"}, 503
