import os
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core import pdf
from core.errors import Refused
from exchange.documents.actions import make_now
from myaha import startup
from myaha.management import base


class Command(base.Command):
    help = "Write a participant's casebook as a PDF, with the given user's rights."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE", help="such as ITA-001")
        parser.add_argument("--as", dest="username", metavar="USER", required=True)
        parser.add_argument("--out", metavar="FILE", type=Path, required=True)

    def handle(self, *args: Any, code: str, username: str, out: Path, **options: Any) -> None:
        startup.require_study()
        user = base.acting_as(username, "casebook")
        participant = user.access.participants().filter(code=code.upper()).first()
        if participant is None:
            raise Refused(f"There is no participant {code} whom {username} may see.")
        out = Path(out)
        if out.is_dir():
            raise Refused(f"{out} is a folder. Name a file, such as {out / participant.code}.pdf.")
        if not out.parent.is_dir():
            raise Refused(f"There is no folder {out.parent}.")
        made = make_now(by=user, kind="casebook", participant=participant)
        with open(out, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(made.pdf)
        if made.missing:
            self.stderr.write(pdf.missing_fonts_note())
        self.stdout.write(f"Wrote the casebook of {participant} to {out}. Pages: {made.pages}.")
