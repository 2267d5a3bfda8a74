"""The thread by which a web server or a worker keeps saying that it runs, however busy it is."""

import logging
import threading
import time
from collections.abc import Callable, Iterable

from django.conf import settings
from django.db import connections

from core import check_ins
from dashboards.status import key_files

log = logging.getLogger(__name__)

_Processes = Callable[[], Iterable[str]]


def start(processes: _Processes) -> None:
    """`processes` gives the names that this process answers for at the moment."""
    _check_in(processes)
    threading.Thread(target=_repeat, args=[processes], name="check-in", daemon=True).start()


def _repeat(processes: _Processes) -> None:
    while True:
        time.sleep(settings.MYAHA_SWEEP_SECONDS)
        _check_in(processes)


def _check_in(processes: _Processes) -> None:
    try:
        check_ins.record(processes(), missing_keys=key_files.missing())
    except Exception as error:  # the status page shows the silence
        log.warning("This process could not check in, and will try again: %s", error)
    finally:
        connections.close_all()
