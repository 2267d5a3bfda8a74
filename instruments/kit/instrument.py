"""The declaration from which an instrument's page, checks, scores, codebook and export all come."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from instruments.kit.adaptive import Adaptive
from instruments.kit.conditions import Condition
from instruments.kit.earlier import Earlier, UnknownVersion
from instruments.kit.items import Item, label_text
from instruments.kit.numbers import round_half_up
from instruments.kit.parameters import ParameterKind
from instruments.kit.scores import Score
from instruments.kit.values import Values

STORED_DECIMALS = 6


@dataclass(frozen=True)
class Finding:
    item: str
    message: str


class Impossible(Finding):
    """Answers that cannot all be true. The save is refused."""


class Unlikely(Finding):
    """Answers that need a confirmation."""


Check = Callable[[Values], Iterable[Finding]]


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]
    _: KW_ONLY
    directions: str = ""
    # list: one item under the other. columns: short items side by side. tally: ticks, one column an item.
    # grid: items that share a scale, under one row of headings.
    layout: Literal["list", "columns", "tally", "grid"] = "list"


@dataclass(frozen=True)
class Prompt:
    """Something that the saved answers call for. It is shown with the form and with its visit."""

    text: str
    when: Callable[[Values], object]  # sees answers, scores and context; `previous` as in `starts_from`
    _: KW_ONLY
    adverse_event: bool = False  # it asks for one to be recorded


@dataclass(frozen=True)
class Contradiction:
    """Answers that disagree. The form is saved and scored all the same, and `item` gets a query."""

    key: str  # stored with its queries, so it never changes
    item: str
    text: str
    when: Condition  # over this form's answers and scores


@dataclass(frozen=True, kw_only=True, eq=False)
class Instrument:
    key: str
    title: str
    citation: str
    rights: str
    sections: Sequence[Section]
    scores: Sequence[Score] = ()
    headline: Sequence[str] = ()  # the scores to show where there is no room for all
    checks: Sequence[Check] = ()
    contradictions: Sequence[Contradiction] = ()
    prompts: Sequence[Prompt] = ()
    directions: str = ""
    self_completed: bool = False  # a participant can answer it alone
    # A new form starts from the last visit's answers to these: own item -> the items that may hold it.
    # Prompts see those answers, under this form's names, as `previous`.
    starts_from: Mapping[str, Sequence[str]] = field(default_factory=dict)
    parameters: ParameterKind | None = None  # what a study may upload for its rules to read
    adaptive: Adaptive | None = None  # its items are a bank, from which a few are chosen
    version: int = 1
    earlier: Sequence[Earlier] = ()  # one for each version before this one

    @cached_property
    def versions(self) -> tuple["Instrument", ...]:
        """Every version up to this one, oldest first."""
        if not self.earlier:
            return (self,)
        latest = max(self.earlier, key=lambda one: one.version)
        return (*latest.rebuild(self).versions, self)

    def at_version(self, version: int) -> "Instrument":
        if version == self.version:
            return self
        for one in self.versions:
            if one.version == version:
                return one
        raise UnknownVersion(self.title, version)

    @cached_property
    def items(self) -> dict[str, Item]:
        return {item.name: item for section in self.sections for item in section.items}

    def last_with(self, name: str) -> "Instrument | None":
        """The latest version, up to this one, that has an item or a score of this name."""
        for one in reversed(self.versions):
            if name in one.items or any(score.name == name for score in one.scores):
                return one
        return None

    @cached_property
    def results(self) -> list[Score]:
        return [score for score in self.scores if not score.is_working]

    @cached_property
    def reads(self) -> frozenset[str]:
        """The names outside this form that its scores depend on."""
        return frozenset(name for score in self.scores for name in score.reads)

    @cached_property
    def _section_if_ambiguous(self) -> dict[str, str]:
        uses = Counter(str(item.label) for item in self.items.values())
        return {item.name: s.title for s in self.sections for item in s.items if uses[str(item.label)] > 1}

    def label_of(self, item: Item, answers: Mapping[str, Any]) -> str:
        """An item's label for use away from its page, with the section where that is needed."""
        section, text = self._section_if_ambiguous.get(item.name), label_text(item.label, answers)
        if item.row:
            section = f"{item.row.noun} {item.row.number}"
        return f"{section}: {text}" if section else text

    def score(
        self, answers: Mapping[str, Any], missing: Mapping[str, str], context: Mapping[str, Any]
    ) -> dict[str, Any]:
        """The scores that can be given. `answers` are read values with skipped ones already dropped."""
        values = Values({name: context.get(name) for name in self.reads})
        values.update(answers)
        values.missing = missing
        scores = {}
        for score in self.scores:
            result = score.rule(values)
            if result is not None:
                values[score.name] = result
                is_decimal = isinstance(result, Decimal)
                scores[score.name] = round_half_up(result, STORED_DECIMALS) if is_decimal else result
        # The name of a parameter set is no result on its own.
        return {} if self.parameters and len(scores) == 1 else scores

    def prompted(self, answers_and_scores: Mapping[str, Any], context: Mapping[str, Any]) -> list[Prompt]:
        values = Values({**context, **answers_and_scores})
        return [prompt for prompt in self.prompts if prompt.when(values)]

    def load_answers(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {name: item.load(stored[name]) for name, item in self.items.items() if name in stored}

    def load_scores(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {score.name: score.load(stored[score.name]) for score in self.scores if score.name in stored}
