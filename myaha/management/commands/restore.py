from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from myaha import verification
from myaha.backups import after_restore
from myaha.backups.restoring import restore
from myaha.management import base


class Command(base.Command):
    help = "Bring a backup into an empty home and databases, of either kind, then upgrade and verify it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--keys", metavar="DIR", type=Path, help="copy the study's keys from this folder")
        parser.add_argument(
            "--skip-reconciliation",
            action="store_true",
            help="only when moving a study that was stopped before this backup, so that no work is lost",
        )

    def handle(self, *args: Any, file: Path, keys: Path | None, **options: Any) -> None:
        manifest = restore(Path(file), keys_from=keys and Path(keys))
        if keys:
            after_restore.adopt_allocation_key(Path(keys))
        after_restore.record(
            backup_made_at=datetime.fromisoformat(manifest["made_at"]),
            skip_reconciliation=options["skip_reconciliation"],
        )
        self.stdout.write(
            f"Restored the study of {manifest['made_at']} to {settings.MYAHA_HOME}. "
            f"Participants: {manifest['participants']}."
        )
        fault, checked = verification.first_fault()
        if fault:
            raise CommandError(f"It does not verify. {fault}", returncode=1)
        self.stdout.write(f"No fault found. {checked}")
