"""The names and values in a request's body, read in time and memory that grow only with its length.

`request.POST` will not do: its limits suit pages, and PyCap names every field in a parameter of its own.
`email` works line by line and `urllib` escape by escape, so a few megabytes of either hold them for long.
"""

import binascii
import re

from django.utils.translation import gettext as _

from core.errors import Refused

_MAX_STRAY_SIGNS = 50_000
_MAX_HEADERS = 2048  # bytes, in one part
_STRAY_SIGN = re.compile(rb"%(?![0-9a-fA-F]{2})")
_BOUNDARY = re.compile(r"[ -~]{1,200}")
_END_OF_HEADERS = re.compile(rb"\n\r?(?:\n|\Z)")
_DISPOSITION = re.compile(rb"\ncontent-disposition:(.*(?:\n[ \t].*)*)", re.IGNORECASE)
_NAME = re.compile(rb';\s*+name\s*+=\s*+(?:"([^"]*+)"|([^;\s]*+))', re.IGNORECASE)
_ENCODING = re.compile(rb"\ncontent-transfer-encoding:[ \t]*+([\w-]+)", re.IGNORECASE)


def url_encoded(body: bytes) -> list[tuple[str, str]]:
    """Raises UnicodeDecodeError. A percent sign that begins no escape stands for itself, as typed in curl."""
    body, strays = _STRAY_SIGN.subn(b"%25", body, _MAX_STRAY_SIGNS)
    if strays == _MAX_STRAY_SIGNS:
        raise Refused(_("The request is not URL-encoded. Write each percent sign in a value as %25."))
    pairs = []
    for parameter in filter(None, body.split(b"&")):
        name, _equals, value = parameter.partition(b"=")
        pairs.append((_unescaped(name), _unescaped(value)))
    return pairs


def _unescaped(text: bytes) -> str:
    """Written with Python's own escapes, it is decoded in one step."""
    escaped = text.replace(b"+", b" ").replace(b"\\", b"\\\\").replace(b"%", b"\\x")
    return escaped.decode("unicode_escape").encode("latin-1").decode()


def multipart(body: bytes, boundary: str) -> list[tuple[str, str]]:
    """Raises UnicodeDecodeError. A script that writes its own parts may omit the last boundary."""
    if not _BOUNDARY.fullmatch(boundary):
        raise _damaged()
    delimiter = rb"\n--" + re.escape(boundary.encode())
    body = b"\n" + body
    end = re.search(delimiter + rb"--[ \t\r]*+(?:\n|\Z)", body)
    body = body[: end.start()] if end else body.removesuffix(b"\n")
    _preamble, *parts = re.split(delimiter + rb"[ \t\r]*+(?=\n|\Z)", body)
    if not parts:
        raise _damaged()
    return [_pair(part) for part in parts if part.strip()]


def _pair(part: bytes) -> tuple[str, str]:
    """The part begins with the line break after its boundary."""
    gap = _END_OF_HEADERS.search(part)
    if not gap or gap.start() > _MAX_HEADERS:
        raise _damaged()
    headers = part[: gap.start()]
    disposition = _DISPOSITION.search(headers)
    name = disposition and _NAME.search(disposition[1])
    if not name:
        raise _damaged()
    value = _decoded(part[gap.end() :].removesuffix(b"\r"), headers)
    return (name[1] or name[2] or b"").decode(), value.decode()


def _decoded(value: bytes, headers: bytes) -> bytes:
    encoding = _ENCODING.search(headers)
    if encoding and encoding[1].lower() == b"quoted-printable":
        return binascii.a2b_qp(value)
    if encoding and encoding[1].lower() == b"base64":
        try:
            return binascii.a2b_base64(value + b"==")
        except binascii.Error:
            raise _damaged() from None
    return value


def _damaged() -> Refused:
    return Refused(_("The parts of this multipart request cannot be read."))
