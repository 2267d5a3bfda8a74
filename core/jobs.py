"""Durable jobs: a row written in the caller's transaction, which Celery runs after the commit."""

import logging
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import close_old_connections, connection
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from core import broker, leases, mail
from core.errors import Postponed, Refused
from core.models import Job

log = logging.getLogger(__name__)

OnProgress = Callable[[int, int], object]  # told how much is done, and of how much

MAX_ATTEMPTS = 5  # on the default queue, where someone waits for an answer; an alert is never given up

# The lease of the job that this thread runs, and whether a transaction was already open around it.
_running: ContextVar[tuple[leases.Lease, bool] | None] = ContextVar("running", default=None)


def enqueue(task: str, *, queue: str = broker.DEFAULT, **arguments: Any) -> Job:
    """`task` is the dotted path of a function that is safe to repeat. The arguments are stored as JSON.

    If it raises `Refused` or `PermissionDenied` the job has failed; after any other error it is tried again.
    """
    if queue not in broker.QUEUES:
        raise ValueError(f"There is no queue {queue!r}. Choose from {', '.join(broker.QUEUES)}.")
    job = Job.objects.create(task=task, queue=queue, arguments=arguments, due_at=timezone.now())
    announce(job)
    return job


def announce(job: Job) -> None:
    broker.send_after_commit("core.tasks.run_job", job.pk, to=job.queue)


def due() -> QuerySet[Job]:
    return Job.objects.filter(due_at__lte=timezone.now()).order_by("queue", "pk")  # alerts sort first


def run_pending() -> None:
    """Run the jobs and send the mail that are due, in this thread."""
    for pk in list(due().values_list("pk", flat=True)):
        run(pk)
    for urgent in (True, False):
        mail.send_due(urgent=urgent)


def run(pk: int) -> None:
    """Does nothing unless the job is due, so a message may arrive any number of times."""
    job = due().filter(pk=pk).first()
    lease = job and leases.take(job, state=Job.State.RUNNING, progress=0)
    if not job or not lease:
        return
    limited = job.queue != broker.ALERTS
    if limited and job.attempts > MAX_ATTEMPTS:  # it may be what kills its workers
        _end(lease, Job.State.FAILED, error=_("The job was interrupted too many times."))
        return
    token = _running.set((lease, _in_transaction()))
    try:
        with lease.renewed():
            import_string(job.task)(**job.arguments)
    except (Refused, PermissionDenied) as refusal:
        _end(lease, Job.State.FAILED, error=str(refusal))
    except Postponed as cause_of_wait:
        lease.retry_later(state=Job.State.WAITING, error=str(cause_of_wait), attempts=job.attempts - 1)
    except Exception as error:
        log.exception("Job %s (%s) failed on attempt %s", job.pk, job.task, job.attempts)
        if not connection.in_atomic_block:
            close_old_connections()  # the error may have been a lost connection
        # Only the kind is stored: the error's own words might quote an identity.
        cause = _("Something went wrong (%(kind)s). The server's log has the details.")
        cause %= {"kind": type(error).__name__}
        if limited and job.attempts == MAX_ATTEMPTS:
            _end(lease, Job.State.FAILED, error=cause)
        else:
            lease.retry_later(state=Job.State.WAITING, error=cause)
    else:
        _end(lease, Job.State.DONE, error="", progress=100)
    finally:
        _running.reset(token)


def _end(lease: leases.Lease, state: str, **fields: Any) -> None:
    lease.finish(state=state, finished_at=timezone.now(), **fields)


def report_progress(done: float, total: float) -> None:
    """Does nothing outside a job, so that a shell command can call the same function."""
    if (running := _running.get()) is None:
        return
    lease, enclosed = running
    progress = {"progress": max(0, min(100, int(100 * done / total))) if total else 0}
    if progress != lease.pending:
        lease.pending = progress
        # Inside the job's own transaction nobody would see it, and a snapshot cannot write.
        if enclosed or not _in_transaction():
            lease.write(**progress)
        elif connection.vendor == "postgresql" or not connection.in_atomic_block:
            lease.renew_now.set()  # on its own connection, unless this one holds SQLite's write lock


def _in_transaction() -> bool:
    return connection.in_atomic_block or getattr(connection.connection, "in_transaction", False)
