"""Secret keys: one file each, in a folder apart from both databases."""

import codecs
import hmac
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core import tentative
from core.errors import Refused
from core.files import sync_folder


class MissingKey(Refused):
    pass


def _path(name: str) -> Path:
    return Path(settings.MYAHA_KEYS_DIR) / f"{name}.key"


def names() -> list[str]:
    return sorted(path.stem for path in Path(settings.MYAHA_KEYS_DIR).glob("*.key"))


def from_text(text: str) -> list[bytes]:
    """A key a line, the newest first. Nothing, if the file is damaged."""
    lines = text.split()
    return (
        list(map(bytes.fromhex, lines)) if all(re.fullmatch("[0-9a-fA-F]{64}", one) for one in lines) else []
    )


def from_file(path: Path) -> list[bytes]:
    """A copy may have been saved by an editor on Windows, which can add a mark or write UTF-16."""
    content = path.read_bytes()
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    return from_text(content.decode(encoding, errors="replace"))


def as_text(versions: list[bytes]) -> str:
    return "".join(f"{key.hex()}\n" for key in versions)


def fingerprint(key: bytes) -> str:
    return hmac.digest(key, b"fingerprint", "sha256").hex()[:16]


@lru_cache(maxsize=256)
def _read(path: Path, *_identity: int) -> list[bytes]:
    return from_file(path)


def load_all(name: str) -> list[bytes]:
    """The key in use, then those that it replaced. A running process sees a rotation at once."""
    path = _path(name)
    with suppress(FileNotFoundError):
        status = path.stat()
        if versions := _read(path, status.st_ino, status.st_mtime_ns, status.st_size):
            return versions
    message = _("The key file %(path)s is missing or damaged. Put it back from your copy of the keys.")
    raise MissingKey(message % {"path": path})


def load(name: str) -> bytes:
    return load_all(name)[0]


@contextmanager
def _drafted(versions: list[bytes]) -> Iterator[Path]:
    """A whole file on the disk, to link or move into place."""
    tentative.forbid("writes a key")
    folder = Path(settings.MYAHA_KEYS_DIR)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
        draft.write(as_text(versions))
        draft.flush()
        os.fsync(draft.fileno())
    try:
        yield Path(draft.name)
    finally:
        Path(draft.name).unlink(missing_ok=True)
    sync_folder(folder)  # before anything is sealed with the key


def create(name: str) -> bytes:
    """Make the key unless it exists. A key is never overwritten, also when two processes race."""
    if not _path(name).exists():
        with _drafted([secrets.token_bytes(32)]) as draft, suppress(FileExistsError):
            os.link(draft, _path(name))
    return load(name)


def replace(name: str, versions: list[bytes]) -> None:
    with _drafted(versions) as draft:
        draft.replace(_path(name))
