from typing import IO, Any

from django.core.management.base import CommandParser

from exchange.scoring import screen_file
from myaha.management.base import FileCommand
from study.settings import Settings


class Command(FileCommand):
    help = "Run the eligibility and Fried rules on a file, and print it as CSV. Needs no database."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--mmse-cutoff",
            type=int,
            choices=range(1, 31),
            metavar="N",
            default=Settings().mmse_cutoff,
            help="the lowest score that passes (default %(default)s)",
        )

    def process(self, file: IO[bytes], out: IO[str], options: dict[str, Any]) -> int:
        settings = Settings(mmse_method=options["mmse_method"], mmse_cutoff=options["mmse_cutoff"])
        return screen_file(file, out, settings, warn=self.warn)
