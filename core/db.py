"""The few places where SQLite and PostgreSQL need different words."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import connection, connections, transaction
from django.db.models import Func, IntegerField

_Item = TypeVar("_Item")

_TURN_SECONDS = 0.4
_PAUSE_SECONDS = 0.11  # a writer that waits for SQLite tries again every 0.1 s


class JsonLength(Func):
    """The length of a JSON list."""

    function, output_field = "JSON_ARRAY_LENGTH", IntegerField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, function="JSONB_ARRAY_LENGTH")


def lock(name: str, *, shared: bool = False) -> None:
    """Hold a named lock until the transaction ends. SQLite's IMMEDIATE transactions already exclude."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
            cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [name])


def giving_way(items: Iterable[_Item]) -> Iterator[_Item]:
    """For a loop with a transaction an item. SQLite keeps no queue, so a save would wait for them all."""
    began = time.monotonic()
    for item in items:
        holds_up_others = connection.vendor == "sqlite" and not connection.in_atomic_block
        if holds_up_others and time.monotonic() - began > _TURN_SECONDS:
            time.sleep(_PAUSE_SECONDS)
            began = time.monotonic()
        yield item


@contextmanager
def snapshot(alias: str = "default") -> Iterator[None]:
    """Read one consistent state of a database, without holding up anyone's save."""
    connection = connections[alias]
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(alias):
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # atomic() would begin IMMEDIATE, and so take the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


@contextmanager
def planned_once(database: Any) -> Iterator[None]:
    """PostgreSQL keeps the plans of the queries sent meanwhile, which it otherwise makes anew each time."""
    if database.vendor != "postgresql":
        yield
        return
    from django.db.backends.postgresql.base import ServerBindingCursor

    database.ensure_connection()
    driver = database.connection
    usual = driver.cursor_factory
    driver.cursor_factory, driver.prepare_threshold = ServerBindingCursor, 1
    try:
        yield
    finally:
        driver.cursor_factory = usual


def empty_log(alias: str) -> None:
    """Leave no deleted page in SQLite's write-ahead log. Behind a long reader it gives up, so call again."""
    database = connections[alias]
    if database.vendor == "sqlite" and not database.in_atomic_block:
        with database.cursor() as cursor:
            (patience,) = cursor.execute("PRAGMA busy_timeout").fetchone()
            cursor.execute("PRAGMA busy_timeout=500")  # writers wait for as long as this does
            try:
                cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            finally:
                cursor.execute(f"PRAGMA busy_timeout={patience}")
