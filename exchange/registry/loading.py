"""Keeping each process's catalogue in step with the database, without a query on every page.

Registrations are numbered, and a committed one leaves an empty file of its number in the home. A process that
has read n of them looks for the file n + 1, and asks the database only when that is there.
"""

import json
import logging
import os
import threading
from dataclasses import fields, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import connection, transaction
from django.utils.module_loading import import_string

from core import jobs
from exchange.models import RegisteredInstrument
from instruments.kit import Earlier, Instrument

log = logging.getLogger(__name__)


class _Loaded(NamedTuple):
    registrations: int
    instruments: tuple[Instrument, ...]
    next_marker: str


class _Uncommitted(threading.local):
    number: int = 0  # of the first registration in this thread's open transaction


class _Home:
    def __init__(self, home: Path) -> None:
        self.markers = Path(home) / "instruments"
        self.loaded = _Loaded(0, (), str(self.markers / "1"))
        self.uncommitted = _Uncommitted()

    def read(self) -> _Loaded:
        rows = RegisteredInstrument.objects.order_by("number")
        stored = list(rows.values_list("key", "reader", "definition", "change"))
        latest: dict[str, Instrument] = {}
        for key, reader, definition, change in stored:
            latest[key] = built(reader, definition, change, latest.get(key))
        return _Loaded(len(stored), tuple(latest.values()), str(self.markers / str(len(stored) + 1)))


@lru_cache(maxsize=1)
def _home(path: Path) -> _Home:
    return _Home(path)


def registered() -> tuple[Instrument, ...]:
    """The current version of each registered instrument, as this thread's transaction sees them."""
    home = _home(settings.MYAHA_HOME)
    if home.uncommitted.number:
        # Nothing tells of a rollback, so this thread asks each time, and keeps the answer from the others.
        own = home.read()
        if not connection.in_atomic_block or own.registrations < home.uncommitted.number:
            home.uncommitted.number = 0
        return own.instruments
    loaded = home.loaded
    if os.access(loaded.next_marker, os.F_OK):
        loaded = home.loaded = home.read()
    return loaded.instruments


def stored() -> tuple[Instrument, ...]:
    """As `registered`, but from the database itself, which is ahead of the files just after a commit."""
    return _home(settings.MYAHA_HOME).read().instruments


@lru_cache(maxsize=1024)
def built(reader: str, definition: str, change: str, previous: Instrument | None) -> Instrument:
    """The version after `previous`. The same object each time, so that what is cached for it stays valid."""
    instrument: Instrument = import_string(reader)(json.loads(definition))
    if previous is None:
        return replace(instrument, version=1, earlier=())
    as_it_was = {one.name: getattr(previous, one.name) for one in fields(previous)}
    earlier = [*previous.earlier, Earlier(previous.version, change, other=as_it_was)]
    return replace(instrument, version=previous.version + 1, earlier=earlier)


def announce(number: int) -> None:
    """In the transaction that registers. This thread sees the instrument now, and all others on commit."""
    uncommitted = _home(settings.MYAHA_HOME).uncommitted
    uncommitted.number = min(number, uncommitted.number or number)
    transaction.on_commit(publish, robust=True)
    jobs.enqueue(f"{__name__}.publish")  # in case this process dies just after the commit


def publish() -> None:
    """Read what is committed, and bring the home's files into line with it. Safe to repeat."""
    home = _home(settings.MYAHA_HOME)
    present = set(
        home.markers.glob("*")
    )  # listed first, or a registration made meanwhile would lose its file
    loaded = home.loaded = home.read()
    wanted = {home.markers / str(number) for number in range(1, loaded.registrations + 1)}
    for marker in present - wanted:  # the database was restored from before them
        marker.unlink(missing_ok=True)
    for marker in wanted - present:
        home.markers.mkdir(parents=True, exist_ok=True)
        marker.touch()


def load_at_start() -> None:
    """A restored home has no files yet. An auditor's copy may be read-only, and is read all the same."""
    try:
        publish()
    except OSError as error:
        log.warning("Other processes may not see the study's own instruments: %s", error)
