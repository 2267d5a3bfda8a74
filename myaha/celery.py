"""The Celery app: `celery --app myaha.celery worker --queues alerts`, the same for `default`, and `beat`."""

import os
import sys
from typing import Any

from celery import Celery, signals
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "myaha.settings")

SWEEP = "core.tasks.sweep"
_HEAR_BEAT = "core.tasks.hear_beat"


def build() -> Celery:
    made = Celery("myaha", set_as_current=False)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.autodiscover_tasks()
    return made


app = build()
app.set_default()  # the app that a pool's threads see


def sweep_now() -> None:
    app.send_task(SWEEP, queue="alerts")


@signals.celeryd_init.connect
def _check_worker(**_signal: Any) -> None:
    """A worker with the wrong home would fail each job, or write audit heads where nobody looks."""
    from core.errors import Refused
    from myaha import startup

    try:
        if not os.environ.get("REDIS_URL"):
            raise Refused("A worker needs REDIS_URL. Without it, `myaha serve` runs the jobs itself.")
        startup.wait_until_ready_to_work()
    except Refused as refusal:
        print(f"myaha: {refusal}", file=sys.stderr)
        sys.exit(2)  # Celery would log any other exception and carry on


@signals.worker_ready.connect
def _begin_work(sender: Any, **_signal: Any) -> None:
    from myaha import checking_in

    queues = set(sender.app.amqp.queues.consume_from) & set(settings.CELERY_TASK_QUEUES)
    checking_in.start(lambda: queues)
    sweep_now()


@signals.beat_init.connect
def _schedule_sweep(sender: Any, **_signal: Any) -> None:
    every = settings.MYAHA_SWEEP_SECONDS
    # They expire, or a worker that was away for a day would come back to thousands.
    options = {"queue": "alerts", "expires": max(4 * every, 60)}
    sender.scheduler.add(name="sweep", task=SWEEP, schedule=every, options=options)
    for queue in settings.CELERY_TASK_QUEUES:
        to_worker = options | {"queue": queue}
        sender.scheduler.add(name=f"beat to {queue}", task=_HEAR_BEAT, schedule=every, options=to_worker)
