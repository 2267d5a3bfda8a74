"""Text to and from a terminal that lacks some characters, as one set to ASCII does."""

import codecs
import io
import os
import sys

from core.errors import Refused

_HANDLER = "myaha.plain"
_PLAIN = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "–": "-", "−": "-", "·": "|", "…": "..."})


def _is_undecoded(character: str) -> bool:
    """Bytes that the locale cannot decode reach Python as surrogates."""
    return "\udc80" <= character <= "\udcff"


def _in_ascii(error: UnicodeError) -> tuple[str | bytes, int]:
    """Plain punctuation for ours, and an escape for anything else, so that no letter is lost."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start]
    if _is_undecoded(lacking):  # as in a file's name, which goes back as the terminal gave it
        return lacking.encode("ascii", "surrogateescape"), error.start + 1
    return lacking.translate(_PLAIN).encode("ascii", "backslashreplace").decode(), error.start + 1


def print_any_character() -> None:
    codecs.register_error(_HANDLER, _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_typed(argument: str) -> str:
    """With its undecoded bytes read as UTF-8, since no database stores them as they are."""
    if not any(map(_is_undecoded, argument)):
        return argument
    try:
        return os.fsencode(argument).decode()
    except UnicodeError:
        raise Refused(f"{argument} is not in UTF-8, nor in the terminal's encoding.") from None
