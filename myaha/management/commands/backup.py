from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from core import clock
from myaha import startup
from myaha.backups.making import back_up
from myaha.management import base


class Command(base.Command):
    help = "Write both databases and the audit heads to one file. The app may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a .zip file, or a folder for one named by the time")
        parser.add_argument(
            "--with-keys", action="store_true", help="then the file alone opens every identity"
        )
        parser.add_argument(
            "--incomplete", action="store_true", help="write it even though audit heads or a key are lost"
        )

    def handle(self, *args: Any, file: str, with_keys: bool, incomplete: bool, **options: Any) -> None:
        startup.require_study()
        path = Path(file)
        # Taken for a file, a folder that is not there would give one backup, and refuse every later one.
        if path.is_dir() or not path.suffix or file.endswith("/"):
            mark = "-incomplete" if incomplete else ""
            path /= f"myaha-{clock.now():%Y%m%dT%H%M%SZ}{mark}.zip"
        manifest = back_up(path, with_keys=with_keys, incomplete=incomplete)
        self.stdout.write(f"Wrote {path}. Participants: {manifest['participants']}.")
        if not with_keys:
            self.stdout.write(
                f"It cannot be restored without the keys. Keep a copy of {settings.MYAHA_KEYS_DIR} apart."
            )
