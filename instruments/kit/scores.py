"""Scores, and the rules that most of them share."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from math import ceil
from typing import Any, Literal

from instruments.kit.expressions import Expression, Operand, band_of, difference_of, mean_of, sum_of, value_of
from instruments.kit.items import Choice, Item, Number, Option
from instruments.kit.numbers import write_against, write_number
from instruments.kit.text import _
from instruments.kit.values import Values

Rule = Callable[[Values], Any]


@dataclass(frozen=True)
class Score:
    name: str
    label: str
    _: KW_ONLY
    rule: Rule  # sees the answers, the context and the scores before it; None is a blank score
    range: tuple[int, int] | None = None
    unit: str = ""
    options: Sequence[Option] = ()  # for a score that is a category
    reads: tuple[str, ...] = ()  # what the rule takes from outside the form (see `context`)
    note: str = ""  # for the codebook and the reference: how it is worked out, and its limits
    places: int | None = None  # the decimals shown; more where rounding would reach a whole-number cut-off
    is_text: bool = False
    is_working: bool = False  # a step towards the result: not in lists of scores, or the table of visits
    may_be_given: bool = False  # a whole number that a file to score may hold in place of its items
    # Its rule could not be checked against the publisher's: ever, or until the study uploads parameters.
    provisional: Literal[False, True, "without_upload"] = False

    @property
    def is_number(self) -> bool:
        return not (self.options or self.is_text)

    @property
    def expression(self) -> Expression | None:
        """The rule as data that a browser can evaluate, unless it is an algorithm in Python."""
        if isinstance(self.rule, Expression):
            return self.rule
        return None

    def title(self, *, uploaded: bool | None = None) -> str:
        """The label as it is shown. `uploaded` is None where it stands for any number of forms."""
        if self.provisional == "without_upload" and uploaded is None:
            return _("%(label)s (provisional unless scored by an uploaded set)") % {"label": self.label}
        if self.provisional is True or (self.provisional and not uploaded):
            return _("%(label)s (provisional)") % {"label": self.label}
        return self.label

    def load(self, stored: Any) -> Any:
        return Decimal(stored) if isinstance(stored, str) and self.is_number else stored

    def show(self, value: Any) -> str:
        if self.is_text:
            return str(value)
        if self.options:
            return next(str(option.label) for option in self.options if option.code == value)
        if self.places is not None:
            return f"{write_against(value, self.places, limit=ceil(value))} {self.unit}".strip()
        # Three decimals on a large number would read as thousands in much of Europe.
        return f"{write_number(value, 3 if abs(value) <= 30 else 1)} {self.unit}".strip()


def total(items: Sequence[Choice], *, reverse: Collection[int] = ()) -> Expression:
    """The sum of the items, blank if any is. `reverse` holds positions in `items`, from 1."""
    terms: list[Operand] = []
    for position, item in enumerate(items, 1):
        if position in reverse:
            codes = [int(option.code) for option in item.options]
            terms.append(difference_of(min(codes) + max(codes), item.name))
        else:
            terms.append(item.name)
    return sum_of(*terms)


def banded(name: str, label: str, *, of: str, bands: Sequence[tuple[int, str, str]]) -> Score:
    """A category for the score `of`. Each band is (its lowest value, code, label), in rising order."""
    rule = band_of(of, *((lowest, code) for lowest, code, _label in bands))
    return Score(name, label, rule=rule, options=[Option(code, text) for _lowest, code, text in bands])


def carried(name: str, label: str, *, of: Number, note: str) -> Score:
    """An answer that is itself the result, as a score, so that it appears wherever scores do."""
    return Score(name, label, rule=value_of(of.name), range=of.range, unit=of.unit, note=note)


def item_mean(
    items: Sequence[Item], *, at_least: int = 1, negated: Collection[Item] = (), centre: int = 0
) -> Expression:
    """Blank with fewer than `at_least` answers. Each counts as x − `centre`, or the reverse if `negated`."""
    terms: list[Operand] = []
    for item in items:
        if item in negated:
            terms.append(difference_of(centre, item.name))
        elif centre:
            terms.append(difference_of(item.name, centre))
        else:
            terms.append(item.name)
    return mean_of(*terms, fewest=at_least)


def mean_of_answered(
    values: Values,
    items: Sequence[Item],
    *,
    at_least: int = 1,
    negated: Collection[Item] = (),
    centre: int = 0,
) -> Decimal | None:
    """What `item_mean` gives for these values."""
    mean: Decimal | None = item_mean(items, at_least=at_least, negated=negated, centre=centre)(values)
    return mean
