"""A request's parameters. Each is taken as it is understood, and any that is left over is an error."""

import re
from collections import defaultdict
from collections.abc import Collection

from django.http import HttpRequest
from django.utils.translation import gettext as _

from core.errors import Refused
from exchange.api import bodies
from instruments.kit.text import quoted

MAX_BYTES = 16 << 20
MAX_PARAMETERS = 50_000
_INDEX = re.compile(r"\[\d*\]$")


def _pairs(request: HttpRequest, body: bytes) -> list[tuple[str, str]]:
    if len(body) > MAX_BYTES:
        raise Refused(_("The request is over %(limit)s MB. Send it in batches.") % {"limit": MAX_BYTES >> 20})
    is_multipart = request.content_type == "multipart/form-data"  # as R's httr and PHP's curl send
    if not (is_multipart or request.content_type == "application/x-www-form-urlencoded"):
        raise Refused(_("Send the parameters as a form, in the body of a POST."))
    if body.count(b"\n--" if is_multipart else b"&") > MAX_PARAMETERS:
        raise Refused(_("The request has over %(limit)s parameters.") % {"limit": f"{MAX_PARAMETERS:,}"})
    try:
        if is_multipart:
            return bodies.multipart(body, (request.content_params or {}).get("boundary", ""))
        return bodies.url_encoded(body)
    except UnicodeDecodeError:
        raise Refused(_("The request is not in UTF-8.")) from None


class Parameters:
    def __init__(self, request: HttpRequest) -> None:
        self.request, self.error_format = request, "json"
        self.left: dict[str, list[str]] = defaultdict(list)

    def read(self) -> None:
        body = self.request.read(MAX_BYTES + 1)
        if b"returnFormat=csv" in body or (b"format=csv" in body and b"returnFormat=" not in body):
            self.error_format = "csv"  # in case the rest cannot be read
        for name, value in _pairs(self.request, body):
            if value or name == "data":  # REDCapR sends those that it does not use, empty
                self.left[_INDEX.sub("", name)].append(value)
        self.error_format = (self.left.get("returnFormat") or self.left.get("format") or ["xml"])[0].lower()

    def text(self, name: str) -> str:
        values = set(self.left.pop(name, [""]))
        if len(values) > 1:
            raise Refused(_("The parameter %(name)s is given twice.") % {"name": name})
        return self._storable(name, values.pop())

    def _storable(self, name: str, value: str) -> str:
        if "\x00" in value:
            raise Refused(_("The parameter %(name)s contains a null character.") % {"name": name})
        return value

    def choice(self, name: str, *allowed: str, required: bool = False) -> str:
        """The first is the default."""
        value = self.text(name)
        if not (value or required):
            return allowed[0]
        for one in allowed:
            if one.lower() == value.lower():
                return one
        message = _("%(name)s=%(value)s is not supported. Give one of: %(allowed)s.")
        if not value:
            message = _("The parameter %(name)s is missing. Give one of: %(allowed)s.")
        raise Refused(message % {"name": name, "value": quoted(value), "allowed": ", ".join(allowed)})

    def flag(self, name: str) -> bool:
        return self.choice(name, "false", "true", "0", "1") in ("true", "1")

    def names(self, name: str, known: Collection[str] | None = None) -> list[str]:
        """A list, sent as `name[0]`, `name[1]`… or joined with commas."""
        joined = self._storable(name, ",".join(self.left.pop(name, [])))
        found = list(dict.fromkeys(filter(None, map(str.strip, joined.split(",")))))
        if unknown := [one for one in found if known is not None and one not in known]:
            message = _("These values of %(name)s do not exist, or not for this token: %(values)s.")
            raise Refused(message % {"name": name, "values": ", ".join(map(quoted, unknown[:20]))})
        return found

    def finish(self) -> None:
        if self.left:
            names = ", ".join(map(quoted, list(self.left)[:20]))
            raise Refused(_("These parameters are not supported here: %(names)s.") % {"names": names})
