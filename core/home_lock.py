"""Keeping servers and workers out of a home that is being restored, and a restore out of one in use."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings

from core.errors import Refused
from core.files import sync_folder

_held: dict[Path, int] = {}  # the lock file, and this process's descriptor of it


def _path() -> Path:
    return Path(settings.MYAHA_HOME) / "in-use.lock"


def _take(*, alone: bool) -> bool:
    _path().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor = os.open(_path(), os.O_RDWR | os.O_CREAT, 0o600)
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            return False
        except OSError:
            pass  # a file system without locks must not stop the study
    os.set_inheritable(descriptor, True)  # `serve` turns into gunicorn
    _held[_path()] = descriptor
    return True


def share() -> None:
    """For as long as this process lives."""
    if _path() not in _held and not _take(alone=False):
        raise Refused(f"A backup is being restored to {settings.MYAHA_HOME}. Start again when that is done.")


@contextmanager
def restoring() -> Iterator[None]:
    if not _take(alone=True):
        raise Refused(
            f"A server, a worker or another restore is using {settings.MYAHA_HOME}. Stop them all first."
        )
    try:
        yield
    finally:
        os.close(_held.pop(_path()))


def _marker() -> Path:
    return Path(settings.MYAHA_HOME) / "restore-unfinished"


def mark_unfinished() -> None:
    _marker().touch()
    sync_folder(_marker().parent)


def mark_finished() -> None:
    _marker().unlink()


def refuse_unfinished_restore() -> None:
    """Its study could lack the audit heads, or still let closed accounts in."""
    if _marker().exists():
        raise Refused(
            f"A restore to {settings.MYAHA_HOME} is running, or did not finish. Wait, or restore again."
        )
