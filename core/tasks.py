"""What Celery runs. The work itself is in the database; a message only points at it."""

import threading

from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore

from core import check_ins, jobs, mail
from core import sweep as sweeping

_SWEEPING = threading.Lock()


@shared_task
def run_job(pk: int) -> None:
    jobs.run(pk)


@shared_task
def send_mail(urgent: bool) -> None:
    mail.send_due(urgent=urgent)


@shared_task
def sweep() -> None:
    if _SWEEPING.acquire(blocking=False):  # slow sweeps must not pile up and take the mail's threads
        try:
            sweeping.sweep()
        finally:
            _SWEEPING.release()


@shared_task
def hear_beat() -> None:
    """A worker checks in for beat, which therefore needs no database, home or keys."""
    check_ins.record([check_ins.BEAT])


@shared_task
def clear_expired_sessions() -> None:
    SessionStore.clear_expired()
