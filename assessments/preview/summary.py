"""What follows from an action, as plain data that a page can show and a job can store."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from enum import StrEnum, auto
from hashlib import sha256


class Kind(StrEnum):
    ENDPOINT = auto()
    ELIGIBILITY = auto()
    FRAILTY = auto()
    SIGNATURE = auto()
    DEVIATION = auto()
    CROSSOVER = auto()
    STATUS = auto()
    CRITERION = auto()  # one of Fried's five
    SCORE = auto()  # of a form whose answers were saved
    RESCORE = auto()  # of a form whose answers stay as they are
    QUERY = auto()


_MINOR = (Kind.STATUS, Kind.CRITERION, Kind.SCORE, Kind.RESCORE, Kind.QUERY)


@dataclass(frozen=True)
class Consequence:
    participant: str  # their code
    kind: str
    text: str

    def __str__(self) -> str:
        return f"{self.participant}: {self.text}"

    @property
    def is_major(self) -> bool:
        """Whether it is reason enough to stop a correction and ask."""
        return self.kind not in _MINOR


@dataclass
class Consequences:
    """Add them up with `+`, to preview many participants in a short transaction each."""

    lines: list[Consequence] = field(default_factory=list)

    def __iter__(self) -> Iterator[Consequence]:
        return iter(self.lines)

    def __len__(self) -> int:
        return len(self.lines)

    def __add__(self, other: "Consequences") -> "Consequences":
        return Consequences(self.lines + other.lines)

    def without(self, kind: Kind) -> "Consequences":
        return Consequences([line for line in self if line.kind != kind])

    @property
    def major(self) -> list[Consequence]:
        return [line for line in self if line.is_major]

    @property
    def by_participant(self) -> list[tuple[str, list[Consequence]]]:
        """Those with a major consequence come first."""
        grouped: dict[str, list[Consequence]] = {}
        for line in sorted(self, key=lambda line: not line.is_major):
            grouped.setdefault(line.participant, []).append(line)
        return list(grouped.items())

    @property
    def fingerprint(self) -> str:
        """A confirmation carries it, to show that these are the words that the user read."""
        return sha256(json.dumps(sorted(map(str, self))).encode()).hexdigest()

    def to_json(self) -> list[dict[str, str]]:
        return [asdict(line) for line in self]

    @classmethod
    def from_json(cls, stored: list[dict[str, str]]) -> "Consequences":
        return cls([Consequence(**line) for line in stored])
