from pathlib import Path
from typing import IO, Any

from django.core.management.base import CommandParser

import instruments
from assessments.actions.parameters import read_file
from core.errors import Refused
from exchange.scoring import score_file
from myaha.management.base import FileCommand
from study.settings import Settings


class Command(FileCommand):
    help = "Score a file with one row of answers a person, and print it as CSV. Needs no database."

    def add_arguments(self, parser: CommandParser) -> None:
        keys = list(instruments.catalogue())
        parser.add_argument(
            "instrument", metavar="INSTRUMENT", type=str.lower, choices=keys, help=", ".join(keys)
        )
        super().add_arguments(parser)
        parser.add_argument("--parameters", metavar="FILE", type=Path, help="licensed scoring parameters")

    def process(self, file: IO[bytes], out: IO[str], options: dict[str, Any]) -> int:
        instrument = instruments.catalogue()[options["instrument"]]
        parameters = None
        if path := options["parameters"]:
            if not instrument.parameters:
                raise Refused(f"{instrument.key} is scored with no parameters.")
            with Path(path).open("rb") as given:
                parameters = read_file(instrument.parameters, given)[1]
        if doubtful := [s.name for s in instrument.scores if s.title(uploaded=bool(parameters)) != s.label]:
            self.stderr.write(f"Provisional: {', '.join(doubtful)}.")
        settings = Settings(mmse_method=options["mmse_method"])
        return score_file(instrument, file, out, settings, parameters, warn=self.warn)
