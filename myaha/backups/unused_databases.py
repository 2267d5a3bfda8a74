"""Databases that `serve` has migrated, and in which nobody has set up a study."""

from pathlib import Path

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.loader import MigrationLoader

from core.errors import Refused
from core.models import AuditEntry
from study.models import Identity, Participant, SealedFile, Site, User

# Whatever is worth keeping is in one of these, or depends on a row that is.
_WITNESSES = (AuditEntry, User, Site, Participant, Identity, SealedFile)


def require_unused() -> None:
    for database in _existing():
        tables = database.introspection.table_names()
        for table in (model._meta.db_table for model in _WITNESSES):
            if table in tables and _has_rows(database, table):
                raise Refused(
                    f"The database {database.settings_dict['NAME']} is not empty: it has rows in {table}. "
                    "A restore replaces nothing."
                )
        loader = MigrationLoader(database)
        if loader.applied_migrations.keys() - loader.disk_migrations.keys():
            raise Refused(
                f"The database {database.settings_dict['NAME']} was used by another program, or by a later "
                "release. Give the restore an empty one."
            )


def drop_tables() -> None:
    """A backup's rows need the tables as they were then. Tables that are not the app's stay."""
    for database in _existing():
        loader = MigrationLoader(database)
        applied = [node for node in loader.applied_migrations if node in loader.graph.nodes]
        if not applied:
            continue
        models = loader.project_state(applied).apps.get_models(include_auto_created=True)
        own = {model._meta.db_table for model in models}
        own.add("django_migrations")
        with database.schema_editor() as editor:
            for table in own.intersection(database.introspection.table_names()):
                editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})


def _existing() -> list[BaseDatabaseWrapper]:
    """Connecting to SQLite would make its file."""
    databases = connections.all()
    return [one for one in databases if one.vendor != "sqlite" or Path(one.settings_dict["NAME"]).exists()]


def _has_rows(database: BaseDatabaseWrapper, table: str) -> bool:
    with database.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {database.ops.quote_name(table)} LIMIT 1")
        return cursor.fetchone() is not None
