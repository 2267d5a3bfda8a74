from typing import Any

from django.core.management.base import CommandError, CommandParser

from exchange.api import tokens
from exchange.dataset import Profile
from exchange.models import Token
from myaha import startup
from myaha.management import base


class Command(base.Command):
    help = "Print a new API token, which has the given user's rights. It is shown only this once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="USER")
        parser.add_argument("--name", help="what it is for; the audit trail shows it")
        parser.add_argument("--profile", choices=Profile.values, default=Profile.DEIDENTIFIED.value)
        parser.add_argument("--revoke", metavar="NAME", help="revoke this token, and make none")

    def handle(self, *args: Any, username: str, profile: str, **options: Any) -> None:
        startup.require_study()
        user = base.account(username)
        own = Token.objects.filter(owner=user)
        if options["revoke"] is None:
            name = options["name"] or f"Token {own.count() + 1}"
            self.stdout.write(tokens.make(by=user, name=name, profile=profile, on_server=True))
        elif token := own.live().filter(name=options["revoke"]).first():
            tokens.revoke(by=user, token=token)
            self.stdout.write(f"Revoked “{token}”.")
        else:
            names = ", ".join(own.live().values_list("name", flat=True)) or "none"
            raise CommandError(f"{username} has no token with that name. They have: {names}.")
