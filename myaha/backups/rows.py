"""A table as lines of JSON, and back."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import connections, models
from django.db.migrations.loader import MigrationLoader

from study.routers import IDENTITY_DATABASE, IDENTITY_MODELS

# Made afresh by a migration, or of no use after a restore: sign-ins, exports, whose files are left out,
# and what was known of the old machine's processes and backups.
_LEFT_OUT = ("auth.", "contenttypes.", "sessions.", "exchange.export", "core.checkin", "core.lastrun")


def tables(migrations: list[tuple[str, str]]) -> Iterator[tuple[str, type[models.Model]]]:
    """The database and the model of each table, as these migrations leave it."""
    apps: Apps = MigrationLoader(None).project_state(migrations).apps
    for model in apps.get_models(include_auto_created=True):
        label = model._meta.label_lower
        if label not in _LEFT_OUT and f"{model._meta.app_label}." not in _LEFT_OUT:
            yield (IDENTITY_DATABASE if label in IDENTITY_MODELS else "default"), model


def columns(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


def _batch(model: type[models.Model]) -> int:
    """An attachment can be 20 MB."""
    return 4 if any(isinstance(field, models.BinaryField) for field in model._meta.concrete_fields) else 1000


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def dump(model: type[models.Model], alias: str) -> Iterator[bytes]:
    rows = model._base_manager.using(alias).order_by("pk").values_list(*columns(model))
    for row in rows.iterator(_batch(model)):
        yield json.dumps(row, default=_plain, separators=(",", ":")).encode() + b"\n"


def load(model: type[models.Model], alias: str, names: list[str], lines: Iterable[bytes]) -> None:
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_name[name] for name in names]
    for field in fields:
        vars(field).update(auto_now=False, auto_now_add=False)  # the model is this restore's own copy

    def row(line: bytes) -> models.Model:
        values = zip(fields, json.loads(line), strict=True)
        return model(**{f.attname: None if value is None else f.to_python(value) for f, value in values})

    rows = map(row, lines)
    while batch := list(islice(rows, _batch(model))):
        model._base_manager.using(alias).bulk_create(batch)
    connection = connections[alias]
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
            cursor.execute(statement)
