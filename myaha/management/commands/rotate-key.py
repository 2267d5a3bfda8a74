from typing import Any

from django.core.management.base import CommandParser

from core import keys
from core.errors import Refused
from myaha import startup
from myaha.management import base
from study import identities
from study.actions.lost_keys import replace_lost_key
from study.actions.rotation import rotate_key
from study.models import Site


class Command(base.Command):
    help = "Seal a site's identities and files with a new key. The app may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="SITE", help="its code, such as ITA")
        parser.add_argument(
            "--lost", action="store_true", help="no copy of the old key is left: mark what it sealed as lost"
        )

    def handle(self, *args: Any, code: str, lost: bool, **options: Any) -> None:
        startup.require_study()
        if (site := Site.objects.filter(code=code.upper()).first()) is None:
            codes = ", ".join(Site.objects.values_list("code", flat=True))
            raise Refused(f"There is no site {code}. The sites are {codes}.")
        if not lost:
            self.stdout.write(f"{site.code} has a new key. Records sealed again: {rotate_key(site)}.")
        elif identities.key_name(site.code) in keys.names():
            raise Refused(f"{site.code} has a key file. If it is damaged or wrong, move it away first.")
        else:
            keys.load("audit")  # without it, this is the wrong folder of keys
            self.stdout.write(
                f"{site.code} has a new key. Identities marked as lost: {replace_lost_key(site)}."
            )
        self.stdout.write("Copy the keys to where you keep them now: new backups need the new one.")
