"""The sweep: runs the ticks, sends again whatever the broker lost, and leaves a heartbeat."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string

from core import jobs, mail
from core.models import Heartbeat

log = logging.getLogger(__name__)

MAX_SILENCE = timedelta(minutes=2)

_failures: ContextVar[list[str]] = ContextVar("failures")  # of the tick that this thread runs


@contextmanager
def carry_on_after_error(message: str, *arguments: object) -> Iterator[None]:
    """Around one row's work in a tick. The other rows get their turn, and the tick counts as failing."""
    try:
        yield
    except Exception:
        log.exception(message, *arguments)
        _failures.get([]).append(message)


def _succeeds(tick: str) -> bool:
    failures: list[str] = []
    token = _failures.set(failures)
    try:
        with carry_on_after_error("The tick %s failed", tick):
            import_string(tick)()
    finally:
        _failures.reset(token)
    return not failures


def sweep() -> None:
    failing = [tick for tick in settings.MYAHA_TICKS if not _succeeds(tick)]
    for urgent in (True, False):
        if mail.due(urgent=urgent).exists():
            mail.announce(urgent=urgent)
    for job in jobs.due().only("queue"):
        jobs.announce(job)
    Heartbeat.objects.update_or_create(pk=1, defaults={"at": timezone.now(), "failing": " ".join(failing)})


def expect() -> None:
    """Start counting the silence, so that workers that never start are missed too."""
    Heartbeat.objects.get_or_create(pk=1, defaults={"at": timezone.now()})


def is_stalled(last: datetime) -> bool:
    return timezone.now() - last > MAX_SILENCE
