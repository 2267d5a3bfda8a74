from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser

from core.audit import heads
from core.errors import Refused
from myaha import startup
from myaha.management import base
from study.roles import Permission


class Command(base.Command):
    help = "Start lost audit heads afresh, then verify. The audit trail records it, and other faults stay."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--as", dest="username", metavar="USER", required=True, help="an administrator")
        parser.add_argument("--reason", required=True, help="how the heads were lost")

    def handle(self, *args: Any, username: str, reason: str, **options: Any) -> None:
        startup.require_study()
        user = base.account(username)
        if not user.access.can(Permission.MANAGE_SITES):
            raise Refused(f"{username} is not an administrator.")
        if not Path(settings.MYAHA_HOME).is_dir():
            raise Refused(f"There is no folder {settings.MYAHA_HOME}. Set MYAHA_HOME to the server's.")
        chains = heads.restart(by=user, reason=reason)
        self.stdout.write(f"Started the heads afresh in {settings.MYAHA_HOME}. Chains: {len(chains)}.")
        call_command("verify", stdout=self.stdout)
