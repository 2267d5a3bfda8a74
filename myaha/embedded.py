"""Without Redis: Celery's workers and beat as threads of the web process, on a broker in its memory."""

import os
import threading
from contextlib import suppress

from core import broker, check_ins

THREADS = {broker.ALERTS: 4, broker.DEFAULT: 2}  # a pool each, so that no alert waits behind a PDF

_workers: dict[str, threading.Thread] = {}


def start() -> None:
    """Several processes may each do this on one database: leases keep them from repeating each other."""
    if not broker.is_in_memory() or _workers:
        return
    from celery.beat import Service

    from myaha import celery

    os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's system checks would only slow each start
    for queue, threads in THREADS.items():
        worker = celery.build().WorkController(  # an app each, because an app has one choice of queues
            hostname=f"{queue}@embedded",
            queues=[queue],
            concurrency=threads,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        _workers[queue] = threading.Thread(target=worker.start, name=queue, daemon=True)
    check_ins.record([*check_ins.MAILERS, check_ins.BEAT])  # so that no sweep reads an earlier set-up
    celery.sweep_now()
    broker.workers_in_process.set()
    beat = Service(celery.app, scheduler_cls=celery.app.conf.beat_scheduler)
    for thread in (*_workers.values(), threading.Thread(target=beat.start, daemon=True)):
        thread.start()


def running() -> list[str]:
    """The queues whose workers are alive in this process."""
    return [queue for queue, thread in _workers.items() if thread.is_alive()]


def stop() -> None:
    """Jobs that have begun finish. The others are rows, and wait for the next start."""
    if not _workers:
        return
    from celery.worker import state

    from myaha import celery

    broker.workers_in_process.clear()
    state.should_stop = 0  # type: ignore[assignment]  # the exit status
    with suppress(KeyboardInterrupt):
        for queue, thread in _workers.items():
            while thread.is_alive():
                # A worker looks at the flag only between messages. There is no job 0.
                celery.app.send_task("core.tasks.run_job", [0], queue=queue)
                thread.join(0.1)
