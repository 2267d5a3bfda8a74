"""Restoring a backup into an empty home and databases."""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from core import home_lock, triggers
from core.audit import chain
from core.errors import Refused
from myaha import startup
from myaha.backups import FORMAT, MANIFEST, finding_keys, rows, unused_databases
from study.actions import erasure
from study.actions.lost_keys import replace_lost_key
from study.models import Site
from study.routers import IDENTITY_DATABASE

_NAME = re.compile(r"(tables|audit-heads|keys)/\w[\w.-]*", re.ASCII)


def restore(path: Path, *, keys_from: Path | None = None) -> dict[str, Any]:
    """Nothing is written until the file and the keys have been checked. Gives the manifest."""
    with restoring(path, keys_from=keys_from) as manifest:
        return manifest


@contextmanager
def restoring(
    path: Path, *, keys_from: Path | None = None, lost_keys: Collection[str] = ()
) -> Iterator[dict[str, Any]]:
    """The study cannot be served until the block has ended well. `lost_keys` are codes of sites."""
    _require_no_study()
    if path.is_dir():
        raise Refused(f"{path} is a folder. Name the backup in it that is to be restored.")
    if keys_from and not keys_from.is_dir():
        raise Refused(f"There is no folder {keys_from}. Give --keys the folder that holds the .key files.")
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise Refused(f"{path} is not a backup, or was cut short.") from None
    with archive:
        manifest = _checked(archive, path)
        found = finding_keys.to_put_in_place(archive, manifest, keys_from, lost_keys)
        with home_lock.restoring():
            _require_no_study()  # another restore may have ended meanwhile
            home_lock.mark_unfinished()
            finding_keys.put_in_place(found)
            unused_databases.drop_tables()
            _load(archive, manifest)
            startup.migrate()
            erasure.finish()
            for site in Site.objects.filter(code__in=lost_keys):
                replace_lost_key(site)
            yield manifest
            home_lock.mark_finished()


def _require_no_study() -> None:
    if startup.held_study(despite_restore=True):
        raise Refused(
            f"There is a study in {settings.MYAHA_HOME} or its database, and a restore replaces nothing. "
            "Give it a new MYAHA_HOME and, on PostgreSQL, two empty databases."
        )
    unused_databases.require_unused()


def _checked(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    name = MANIFEST
    try:
        manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
        known = MigrationLoader(None).graph.nodes
        if manifest["format"] > FORMAT or any(tuple(one) not in known for one in manifest["migrations"]):
            raise Refused(f"{path} was made by a later release ({manifest['software']}). Upgrade first.")
        _check_manifest(manifest)
        for name, digest in manifest["files"].items():
            with archive.open(name) as file:
                if not _NAME.fullmatch(name) or hashlib.file_digest(file, "sha256").hexdigest() != digest:  # type: ignore[call-overload]
                    raise ValueError(name)
    except RuntimeError:
        raise Refused(
            f"{path} was packed again, with a password or another method. Use the original."
        ) from None
    except (KeyError, TypeError, ValueError, AttributeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise Refused(f"{path} is damaged or is not a backup: its {name} is missing or altered.") from None
    return manifest


def _check_manifest(manifest: dict[str, Any]) -> None:
    """It has no checksum of its own, so it is held against the tables that its migrations give."""
    datetime.fromisoformat(manifest["made_at"])
    int(manifest["participants"])
    if "study.site" not in manifest["columns"] or not manifest["migrations"]:
        raise ValueError("tables")
    for name, fingerprint in manifest["keys"].items():
        if not (fingerprint and _NAME.fullmatch(f"keys/{name}.key")):
            raise ValueError(name)
    for _alias, model in rows.tables([(app, name) for app, name in manifest["migrations"]]):
        label = model._meta.label_lower
        is_listed = f"tables/{label}.jsonl" in manifest["files"]
        if not is_listed or sorted(manifest["columns"][label]) != sorted(rows.columns(model)):
            raise ValueError(label)


def _load(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    migrations = [(app, name) for app, name in manifest["migrations"]]
    for alias in connections:
        MigrationExecutor(connections[alias]).migrate(migrations)
    # The identities commit first, as ever, and the heads follow the study.
    with transaction.atomic(), transaction.atomic(IDENTITY_DATABASE):
        for alias, model in rows.tables(migrations):
            label = model._meta.label_lower
            if model._base_manager.using(alias).exists():
                raise Refused(f"The database is not empty: it has rows in {model._meta.db_table}.")
            with archive.open(f"tables/{label}.jsonl") as lines:
                rows.load(model, alias, manifest["columns"][label], lines)
    triggers.install()  # or `migrate` would warn that someone had removed them
    for name in manifest["files"]:
        if name.startswith("audit-heads/"):
            chain.restore_log(Path(name).stem, archive.read(name))
