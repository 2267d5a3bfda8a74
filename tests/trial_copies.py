"""Setting a trial up costs more than most tests do, so a test gets a copy of a recent one where it can."""

import pickle
import time
from itertools import count
from pathlib import Path

import time_machine
from django.apps import apps
from django.conf import settings
from django.db import connections, router

from core.models import AuditEntry
from tests.trial import Trial

FRESH_FOR = 60  # seconds; tests take the set-up to have happened just now
FOLDERS = ("MYAHA_HOME", "MYAHA_KEYS_DIR")
_copies = {}


def rows_by_table():
    found = {}
    for model in apps.get_models(include_auto_created=True):
        alias, table = router.db_for_write(model), model._meta.db_table
        columns = ", ".join(f'"{one.column}"' for one in model._meta.local_fields if not one.generated)
        with connections[alias].cursor() as cursor:
            cursor.execute(f'SELECT {columns} FROM "{table}"')
            if rows := cursor.fetchall():
                found[alias, f'"{table}" ({columns})'] = rows
    return found


class Copy:
    def __init__(self, trial, rows):
        self.made_at, self.rows = time.monotonic(), rows
        self.attributes = pickle.dumps({n: v for n, v in vars(trial).items() if n != "_numbers"})
        self.keys = {path.name: path.read_bytes() for path in Path(settings.MYAHA_KEYS_DIR).iterdir()}
        heads = Path(settings.MYAHA_HOME).glob("audit-heads/*")
        self.heads = {path.name: path.read_bytes() for path in heads}

    def put_in_place(self):
        folder = Path(settings.MYAHA_KEYS_DIR)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name, content in self.keys.items():
            (folder / name).touch(mode=0o600)
            (folder / name).write_bytes(content)
        heads = Path(settings.MYAHA_HOME, "audit-heads")
        heads.mkdir(parents=True, exist_ok=True)
        for name, content in self.heads.items():
            (heads / name).write_bytes(content)
        for (alias, table), rows in self.rows.items():
            one_row = f"({', '.join(['%s'] * len(rows[0]))})"
            with connections[alias].cursor() as cursor:
                values = [value for row in rows for value in row]
                cursor.execute(f"INSERT INTO {table} VALUES {', '.join([one_row] * len(rows))}", values)
        trial = Trial.__new__(Trial)
        vars(trial).update(pickle.loads(self.attributes), _numbers=count(1))
        return trial


def new_trial():
    """Set up for real where that would differ: with commits, at another time, or after other work."""
    commits = not connections["default"].in_atomic_block
    if commits or time_machine.escape_hatch.is_travelling() or AuditEntry.objects.exists():
        return Trial()
    names = [name for name in dir(settings) if name.startswith("MYAHA_") and name not in FOLDERS]
    configuration = repr([getattr(settings, name) for name in names])
    copy = _copies.get(configuration)
    if copy and time.monotonic() - copy.made_at < FRESH_FOR:
        return copy.put_in_place()
    before = rows_by_table()
    trial = Trial()
    after = rows_by_table()
    if all(after[table] == rows for table, rows in before.items()):
        _copies[configuration] = Copy(trial, {t: rows for t, rows in after.items() if t not in before})
    return trial
