"""Refusing a request that is too large, in words. docs/security.md lists every limit."""

import re
from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.exceptions import (
    RequestDataTooBig,
    SuspiciousMultipartForm,
    TooManyFieldsSent,
    TooManyFilesSent,
)
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.multipartparser import MultiPartParserError
from django.shortcuts import render
from django.utils.translation import gettext as _

from core import outbox, tables

MAX_REQUEST = tables.MAX_BYTES + (5 << 20)  # the largest file, and the form around it
_MAX_CONTENT_TYPE = 1000
_CHARSET = re.compile(r"charset\s*=([^;]*)", re.IGNORECASE)
_USUAL_CHARSET = re.compile(
    r"(utf[-_]?8|(us-)?ascii|iso[-_]?8859[-_]\d+|latin-?1|(windows-|cp)125\d)?", re.IGNORECASE
)
_ENCODED_PARAMETER = re.compile(r";[^;=]*\*\s*=")


def check_content_type(application: WSGIApplication) -> WSGIApplication:
    """Django reads this header before any middleware runs.

    Its time grows with the square of the header's length, and it decodes with whichever codec is named.
    """

    def checked(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if _is_usual(environ.get("CONTENT_TYPE", "")):
            return application(environ, start_response)
        start_response("400 Bad Request", [("Content-Type", "text/plain; charset=utf-8")])
        return [_("The request's Content-Type cannot be read. Send a form in UTF-8.").encode()]

    return checked


def _is_usual(content_type: str) -> bool:
    if len(content_type) > _MAX_CONTENT_TYPE or _ENCODED_PARAMETER.search(content_type):
        return False
    return all(_USUAL_CHARSET.fullmatch(name.strip(' "')) for name in _CHARSET.findall(content_type))


def _refusal(request: HttpRequest, cause: str) -> HttpResponse:
    if "text/html" in request.headers.get("Accept", ""):
        return outbox.reject(render(request, "403.html", {"exception": cause}, status=413), cause)
    return outbox.reject(JsonResponse({"error": cause}, status=413), cause)


class RefuseOversize:
    """Before any of the body is read, or written to a temporary file."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if str(length).isdecimal() and float(length) > MAX_REQUEST:
            cause = _("What was sent is over the limit of %(limit)s MB. Nothing was saved.")
            return _refusal(request, cause % {"limit": tables.MAX_BYTES >> 20})
        return self.get_response(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        cause = _("The text that was sent is over the limit of %(limit)s MB. Nothing was saved.")
        return _refusal(request, cause % {"limit": settings.DATA_UPLOAD_MAX_MEMORY_SIZE / (1 << 20)})
    if isinstance(exception, TooManyFieldsSent | TooManyFilesSent):
        cause = _("A request may hold %(fields)s fields and %(files)s files at most. Nothing was saved.")
        most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS, settings.DATA_UPLOAD_MAX_NUMBER_FILES
        return _refusal(request, cause % {"fields": most[0], "files": most[1]})
    cause = _("The request is damaged, or is for another address than the one in MYAHA_URL.")
    if isinstance(exception, MultiPartParserError | SuspiciousMultipartForm):
        cause = _("The parts of this multipart request cannot be read. Nothing was saved.")
    return HttpResponse(cause, content_type="text/plain; charset=utf-8", status=400)
