"""What the commands share."""

import io
import os
import sys
import time
from pathlib import Path
from typing import IO, Any

from django.core.exceptions import PermissionDenied
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from core.errors import Refused
from core.jobs import OnProgress
from myaha import terminal
from study import account_notices
from study.models import User
from study.settings import MmseMethod, Settings

_DJANGO_OPTIONS = {
    "--version",
    "--verbosity",
    "--settings",
    "--pythonpath",
    "--traceback",
    "--no-color",
    "--force-color",
}


def account(username: str) -> User:
    user = User.objects.filter(username=username.lower(), is_active=True).first()
    if user is None:
        raise Refused(f"There is no active account called {username}.")
    return user


def acting_as(username: str, command: str) -> User:
    """The account for `--as`. Its owner is told, since the command asks for no password."""
    user = account(username)
    account_notices.command_run(user, command)
    return user


class Command(BaseCommand):
    """Ends with the cause, and exit status 2, when it cannot do what was asked."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = _DJANGO_OPTIONS

    def execute(self, *args: Any, **options: Any) -> None:
        try:
            for name, text in options.items():
                if isinstance(text, str) and name != "file":  # a path must keep its bytes
                    options[name] = terminal.as_typed(text)
            super().execute(*args, **options)
        except BrokenPipeError:  # as in `myaha score … | head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (Refused, PermissionDenied) as refusal:
            raise CommandError(refusal, returncode=2) from None
        except OSError as error:
            cause = error.strerror or str(error)
            where = f"{error.filename}: " if error.filename else ""
            raise CommandError(where + cause, returncode=2) from None
        except DatabaseError as error:
            raise CommandError(f"The database cannot be used: {error}", returncode=2) from None

    def progress(self, what: str) -> OnProgress:
        """Reports on standard error, at most once a second and at the end."""
        last = time.monotonic()

        def report(done: int, total: int) -> None:
            nonlocal last
            if done >= total or time.monotonic() - last >= 1:
                last = time.monotonic()
                self.stderr.write(f"{what}: {done} of {total}", style_func=str)

        return report


class FileCommand(Command):
    """Reads a table and prints it with results added."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV or XLSX; - for standard input")
        parser.add_argument("--mmse-method", choices=MmseMethod.values, default=Settings().mmse_method)

    def process(self, file: IO[bytes], out: IO[str], options: dict[str, Any]) -> int:
        """Returns how many rows had a problem."""
        raise NotImplementedError

    def warn(self, text: str) -> None:
        self.stderr.write(f"Warning: {text}", style_func=str)

    def handle(self, *args: Any, **options: Any) -> None:
        out: Any = options.get("stdout", sys.stdout)
        if isinstance(out, io.TextIOWrapper):
            out.reconfigure(encoding="utf-8")
        path = options["file"]
        with sys.stdin.buffer if str(path) == "-" else path.open("rb") as file:
            troubled = self.process(file, out, options)
        out.flush()  # so that a full disk or a closed pipe is met here, not as Python exits
        if troubled:
            rows = "1 row has" if troubled == 1 else f"{troubled} rows have"
            raise CommandError(f"{rows} a problem. See the problems column.", returncode=1)
