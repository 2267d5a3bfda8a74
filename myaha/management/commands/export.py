from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from exchange.bundle import MANIFEST, write_bundle
from exchange.dataset import Profile, Selection
from exchange.models import Format
from myaha import startup
from myaha.management import base

CHOICES = {"sites": str.upper, "visits": str.lower, "instruments": str.lower}


class Command(base.Command):
    help = "Write the study's data, with a codebook and a manifest, holding what the given user may export."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--as", dest="username", metavar="USER", required=True)
        parser.add_argument("--format", choices=Format.values, default=Format.CSV.value)
        parser.add_argument("--out", metavar="DIR", type=Path, required=True)
        parser.add_argument(
            "--profile",
            choices=Profile.values,
            default=Profile.DEIDENTIFIED.value,
            help="site adds real dates and free text, for a site's own PI",
        )
        for name in CHOICES:
            parser.add_argument(
                f"--{name}", nargs="+", action="extend", metavar=name[:-1].upper(), help="all unless given"
            )

    def handle(self, *args: Any, username: str, out: Path, **options: Any) -> None:
        startup.require_study()
        chosen = (
            tuple(spell(" ".join(options[name] or ())).replace(",", " ").split())
            for name, spell in CHOICES.items()
        )
        report = self.progress("Per cent")
        manifest = write_bundle(
            by=base.acting_as(username, "export"),
            folder=Path(out),
            selection=Selection(options["profile"], *chosen),
            format=options["format"],
            progress=lambda done, total: report(100 * done // total if total else 100, 100),
        )
        if others := sorted({path.name for path in Path(out).iterdir()} - {*manifest["files"], MANIFEST}):
            self.stderr.write(
                f"The folder also holds files that are not of this export: {', '.join(others[:3])}"
                + (f" and {len(others) - 3} more." if others[3:] else ".")
            )
        count, sites = manifest["participants"], ", ".join(manifest["sites"])
        self.stdout.write(f"Wrote the bundle to {out}. Participants: {count}. Sites: {sites}.")
