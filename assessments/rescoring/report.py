"""A rescoring's results, added up for its page and for the command."""

from collections.abc import Iterable

from assessments.models import RescoringResult
from assessments.preview import Consequences, Kind


class Report:
    def __init__(self, results: Iterable[RescoringResult]) -> None:
        self.forms = 0
        self.decisions = 0
        self.consequences = Consequences()
        self.left: list[dict[str, str]] = []
        for result in results:
            self.forms += result.forms
            self.decisions += result.decisions
            self.consequences.lines += Consequences.from_json(result.consequences).lines
            self.left += [{"participant": result.participant_id, **one} for one in result.left]

    @property
    def changes_anything(self) -> bool:
        return bool(self.forms or self.decisions)

    def _participants(self, kind: Kind) -> int:
        return len({line.participant for line in self.consequences if line.kind == kind})

    @property
    def endpoints(self) -> int:
        return self._participants(Kind.ENDPOINT)

    @property
    def eligibilities(self) -> int:
        return self._participants(Kind.ELIGIBILITY)

    @property
    def signatures(self) -> int:
        return sum(line.kind == Kind.SIGNATURE for line in self.consequences)
