"""Making a backup while the app runs."""

import json
import zipfile
from collections.abc import Iterable
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

from django.db.migrations.loader import MigrationLoader

from core import audit, clock, db, files, keys, upkeep
from core.audit import chain
from core.errors import Refused
from core.models import STUDY_CHAIN
from myaha import needed_keys
from myaha.backups import FORMAT, MANIFEST, checks, rows
from study.models import Participant
from study.routers import IDENTITY_DATABASE


def back_up(path: Path, *, with_keys: bool = False, incomplete: bool = False) -> dict[str, Any]:
    """The file appears only once it is whole and on the disk. Gives its manifest.

    `incomplete` is for a study that has lost heads or a key, and does not count as a good backup.
    """
    with upkeep.recording_failure(upkeep.BACKUP):
        if not path.parent.is_dir():
            raise Refused(f"There is no folder {path.parent}. Make it first.")
        if path.exists():
            raise Refused(f"{path} is there already. A backup never replaces another.")
        problem = ""
        if incomplete:
            checks.require_audit_key()  # another would spoil the entry that records this backup
            problem = "It was made with --incomplete, so audit heads or keys may be missing."
        else:
            checks.require_whole_study()
        with files.created_whole(path) as draft:
            manifest = _write_consistent(draft, with_keys=with_keys)
            if not incomplete and (gone := set(needed_keys.names()) - set(manifest["keys"])):
                raise Refused(f"The keys changed during the backup ({', '.join(gone)}). Make it again.")
        with audit.trail(None) as trail:
            trail.note(STUDY_CHAIN, "backup.made", with_keys=with_keys, participants=manifest["participants"])
            upkeep.record(upkeep.BACKUP, problem=problem)
    return manifest


def _write_consistent(draft: IO[bytes], *, with_keys: bool) -> dict[str, Any]:
    while True:
        draft.truncate(draft.seek(0))
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            manifest = _write(archive, with_keys=with_keys)
        # An erasure meanwhile could have left a participant in the backup without their identity.
        if manifest["erased"] == _erased():
            return manifest


def _erased() -> int:
    return Participant.objects.exclude(identity_erased_on=None).count()


def _write(archive: zipfile.ZipFile, *, with_keys: bool) -> dict[str, Any]:
    digests: dict[str, str] = {}

    def add(name: str, chunks: Iterable[bytes]) -> None:
        digest = sha256()
        with archive.open(name, "w", force_zip64=True) as file:
            for chunk in chunks:
                digest.update(chunk)
                file.write(chunk)
        digests[name] = digest.hexdigest()

    migrations = MigrationLoader(None).graph.leaf_nodes()
    # Heads are written after a commit, and identities before it. So: heads, then study, then identities.
    lengths = chain.log_lengths()
    with db.snapshot():
        manifest: dict[str, Any] = {
            "format": FORMAT,
            "software": version("myaha"),
            "made_at": clock.now().isoformat(timespec="seconds"),
            "participants": Participant.objects.count(),
            "erased": _erased(),
            "migrations": migrations,
            "columns": {},
        }
        with db.snapshot(IDENTITY_DATABASE):
            for alias, model in rows.tables(migrations):
                manifest["columns"][model._meta.label_lower] = rows.columns(model)
                add(f"tables/{model._meta.label_lower}.jsonl", rows.dump(model, alias))
    for name, log in chain.logs_as_they_were(lengths):
        add(f"audit-heads/{name}.log", [log])
    held = {name: keys.load_all(name) for name in keys.names()}
    for name, versions in held.items() if with_keys else ():
        add(f"keys/{name}.key", [keys.as_text(versions).encode()])
    manifest |= {
        "keys": {name: keys.fingerprint(versions[0]) for name, versions in held.items()},
        "files": digests,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest
