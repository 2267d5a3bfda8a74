"""What an import does, or would do."""

import json
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from typing import Any

from django.utils.translation import gettext as _

from assessments.preview import Consequences

LISTED = 500  # of each kind of remark; the rest are counted


@dataclass(frozen=True)
class Remark:
    row: int
    column: str
    text: str

    def __str__(self) -> str:
        where = _("Row %(row)s, %(column)s") if self.column else _("Row %(row)s")
        return f"{where % vars(self)}: {self.text}"


@dataclass(frozen=True)
class Saved:
    row: int
    participant: str
    visit: str
    instrument: str
    title: str
    status: str
    revision: int  # the one that it replaces; 0 for a new form
    scores: str
    changes: list[list[str]]  # label, old and new, for a form that was there


@dataclass
class Report:
    saved: list[Saved] = field(default_factory=list)
    begun: list[str] = field(default_factory=list)  # visits
    unchanged: int = 0
    problems: list[Remark] = field(default_factory=list)
    doubts: list[Remark] = field(default_factory=list)  # unusual values, which need confirming
    skipped: list[Remark] = field(default_factory=list)  # values that the form's own logic leaves out
    unlisted_problems: int = 0
    needs_reason: bool = False
    absent: dict[str, list[str]] = field(default_factory=dict)  # item columns, by their form's title
    consequences: Consequences = field(default_factory=Consequences)

    @property
    def new(self) -> list[Saved]:
        return [one for one in self.saved if not one.revision]

    @property
    def changed(self) -> list[Saved]:
        return [one for one in self.saved if one.revision]

    @property
    def problem_count(self) -> int:
        return len(self.problems) + self.unlisted_problems

    def problem(self, row: int, column: str, text: object) -> None:
        if len(self.problems) < LISTED:
            self.problems.append(Remark(row, column, str(text)))
        else:
            self.unlisted_problems += 1

    @property
    def fingerprint(self) -> str:
        """It differs if one of the forms, or what follows from them, has changed since the preview."""
        forms = [(one.participant, one.visit, one.instrument, one.revision, one.status) for one in self.saved]
        shown: list[Any] = [forms, self.begun, len(self.doubts)]
        if self.consequences:
            shown.append(self.consequences.fingerprint)
        return sha256(json.dumps(shown).encode()).hexdigest()

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"consequences": self.consequences.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Report":
        lists: dict[str, Any] = {
            n: [Remark(**one) for one in stored[n]] for n in ("problems", "doubts", "skipped")
        }
        lists["saved"] = [Saved(**one) for one in stored["saved"]]
        lists["consequences"] = Consequences.from_json(stored.get("consequences", []))
        return cls(**stored | lists)
