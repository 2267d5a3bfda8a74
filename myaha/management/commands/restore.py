from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from myaha import verification
from myaha.backups import after_restore
from myaha.backups.restoring import restoring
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
        parser.add_argument(
            "--lost-key",
            metavar="SITE",
            action="append",
            type=str.upper,
            default=[],
            help="restore without this site's key, and mark its identities as lost; may be repeated",
        )

    def handle(self, *args: Any, file: Path, keys: Path | None, lost_key: list[str], **options: Any) -> None:
        with restoring(Path(file), keys_from=keys and Path(keys), lost_keys=lost_key) as manifest:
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
        if not options["skip_reconciliation"]:
            self.stdout.write(
                "Sign-ins, password links and API tokens have ended. No site can register or allocate until "
                "its PI has checked its records. Accounts that were closed after the backup are open again: "
                "sign in as the administrator and check them now."
            )
        for code in lost_key:
            self.stdout.write(
                f"The identities of {code} are marked as lost. It has a new key: copy that now."
            )
        findings = verification.verify()
        self.stdout.write(str(findings))
        if findings.first:
            self.stdout.flush()
            raise CommandError(f"It does not verify. {findings.first}", returncode=1)
