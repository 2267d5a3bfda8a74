"""The kinds of item, each able to read what was typed and to show what was stored."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from instruments.kit.conditions import Condition
from instruments.kit.dates import PartialDate, read_past_date
from instruments.kit.numbers import read_number, write_number
from instruments.kit.text import _, fold, gettext_noop, quoted
from instruments.kit.timing import Countdown, Delay
from instruments.kit.values import BadValue, to_json

Privacy = Literal["plain", "date", "free_text", "identifying"]

# The browser shows these too.
IMPOSSIBLE = gettext_noop("%(value)s is not possible. Enter %(range)s.")
NOT_WHOLE = gettext_noop("%(value)s is not a whole number.")
UNUSUAL = gettext_noop("%(value)s is unusual; most are %(range)s.")
TOO_LONG = gettext_noop("This is %(length)s characters long. The limit is %(limit)s.")
NULL_CHARACTER = gettext_noop("This contains a null character, which cannot be stored.")


@dataclass(frozen=True)
class Varying:
    """A label that depends on another answer, such as the word list in use."""

    by: str
    texts: Mapping[int, str]

    def __str__(self) -> str:
        return " / ".join(self.texts.values())


Label = str | Varying


def label_text(label: Label, answers: Mapping[str, Any]) -> str:
    if isinstance(label, Varying):
        return label.texts.get(answers.get(label.by, -1), str(label))
    return label


@dataclass(frozen=True)
class Option:
    code: int | str
    label: Label
    also: tuple[str, ...] = ()  # other spellings that files use


def options(first_code: int, *labels: Label) -> tuple[Option, ...]:
    return tuple(Option(code, label) for code, label in enumerate(labels, first_code))


def with_former_labels(scale: Sequence[Option], former: Sequence[Option]) -> tuple[Option, ...]:
    """A reworded scale that still reads the labels it had, which files made before then may hold."""
    return tuple(
        replace(option, also=(*option.also, *(str(old.label) for old in former if old.code == option.code)))
        for option in scale
    )


def named_options(**labels: str) -> tuple[Option, ...]:
    return tuple(Option(code, label) for code, label in labels.items())


def points(highest: int, lowest: int = 0) -> tuple[Option, ...]:
    """A short run of whole numbers, as buttons."""
    return tuple(Option(code, str(code)) for code in range(lowest, highest + 1))


YES_NO = (Option(1, "Yes", also=("y", "true")), Option(0, "No", also=("n", "false")))


class Row(NamedTuple):
    """An item's place in an add-a-row list."""

    list: str
    noun: str
    number: int
    first: str  # the item in the row's first column


@dataclass(frozen=True)
class Item:
    name: str
    label: Label
    _: KW_ONLY
    hint: str = ""
    when: Condition | None = None  # asked only while this holds
    optional: bool = False
    unless: tuple[str, ...] = ()  # not needed once one of these has an answer or a missing reason
    can_be_missing: bool = True
    default: int | str | None = None  # preselected on a new form
    on_paper: bool = True  # a blank form prints it
    row: Row | None = None

    kind: ClassVar[str]
    privacy: ClassVar[Privacy]

    def read(self, typed: Any) -> Any:
        """The value of something typed or stored. Raises BadValue."""
        raise NotImplementedError

    def load(self, stored: Any) -> Any:
        return stored

    def show(self, value: Any, answers: Mapping[str, Any]) -> str:
        return str(value)

    def doubt(self, value: Any) -> str | None:
        """Why this possible value needs a confirmation, if it does."""
        return None


@dataclass(frozen=True)
class Choice(Item):
    options: Sequence[Option]
    _: KW_ONLY
    poles: tuple[str, str] | None = None  # the opposed words at the two ends of the scale

    kind = "choice"
    privacy = "plain"

    @cached_property
    def _codes(self) -> dict[str, int | str]:
        words = {fold(text): o.code for o in self.options for text in (str(o.label), *o.also)}
        return words | {str(o.code): o.code for o in self.options}

    def read(self, typed: Any) -> Any:
        text = str(typed)
        code = self._codes.get(text)
        if code is None:
            code = self._codes.get(fold(text))
        if code is None:
            with suppress(BadValue):
                code = self._codes.get(to_json(read_number(text)))
        if code is None:
            allowed = ", ".join(
                str(o.code) if fold(str(o.code)) == fold(str(o.label)) else f"{o.code} ({o.label})"
                for o in self.options
            )
            raise BadValue(
                _("%(value)s is not one of: %(allowed)s.") % {"value": quoted(text), "allowed": allowed}
            )
        return code

    def show(self, value: Any, answers: Mapping[str, Any]) -> str:
        return next((label_text(o.label, answers) for o in self.options if o.code == value), str(value))


@dataclass(frozen=True)
class YesNo(Choice):
    options: Sequence[Option] = YES_NO


@dataclass(frozen=True)
class Ticks(Choice):
    """Any number of options. "None of them" is an answer (an empty list) and differs from a blank."""

    none_label: str = "None"

    kind = "ticks"
    NONE: ClassVar[str] = "none"

    def read(self, typed: Any) -> list[int | str]:
        given = list(typed) if isinstance(typed, list | tuple) else [typed]
        ticked = {Choice.read(self, one) for one in given if one != self.NONE}
        if ticked and self.NONE in given:
            raise BadValue(_("“%(none)s” cannot go with other ticks.") % {"none": self.none_label})
        return [option.code for option in self.options if option.code in ticked]

    def show(self, value: Any, answers: Mapping[str, Any]) -> str:
        return ", ".join(Choice.show(self, code, answers) for code in value) or self.none_label


@dataclass(frozen=True)
class Number(Item):
    range: tuple[int, int]  # outside it a value is refused
    _: KW_ONLY
    likely: tuple[int, int] | None = None  # outside it a value needs a confirmation
    unit: str = ""
    whole: bool = False
    places: int = 3  # the most decimals that are shown
    stopwatch: bool = False
    countdown: Countdown | None = None
    delay: Delay | None = None
    quick: tuple[int, ...] = ()  # common answers, offered as buttons

    kind = "number"
    privacy = "plain"

    def read(self, typed: Any) -> Decimal | int:
        text = str(typed)
        value = typed if isinstance(typed, Decimal) else read_number(text, highest=self.range[1])
        if not self.range[0] <= value <= self.range[1]:
            raise BadValue(_(IMPOSSIBLE) % {"value": quoted(text), "range": self.span(self.range)})
        if self.whole and value != value.to_integral_value():
            raise BadValue(_(NOT_WHOLE) % {"value": quoted(text)})
        return int(value) if self.whole else value

    def load(self, stored: Any) -> Decimal | int:
        return int(stored) if self.whole else Decimal(stored)

    def show(self, value: Any, answers: Mapping[str, Any]) -> str:
        return f"{write_number(value, self.places)} {self.unit}".strip()

    def doubt(self, value: Any) -> str | None:
        if self.likely is None or self.likely[0] <= value <= self.likely[1]:
            return None
        return _(UNUSUAL) % {
            "value": self.show(value, {}),
            "range": self.span(self.likely),
        }

    def span(self, limits: tuple[int, int]) -> str:
        return (_("%(low)s to %(high)s") % {"low": limits[0], "high": limits[1]} + f" {self.unit}").strip()


@dataclass(frozen=True)
class Text(Item):
    _: KW_ONLY
    long: bool = False

    kind = "text"
    privacy = "free_text"

    @property
    def limit(self) -> int:
        return 2000 if self.long else 200

    def read(self, typed: Any) -> str:
        text = str(typed).replace("\r\n", "\n").strip()
        if len(text) > self.limit:
            raise BadValue(_(TOO_LONG) % {"length": len(text), "limit": self.limit})
        if "\x00" in text:
            raise BadValue(_(NULL_CHARACTER))
        return text


@dataclass(frozen=True)
class Recording(Text):
    """The name of a sensor's recording, which is stored beside the form."""


@dataclass(frozen=True)
class Date(Item):
    """A past day, or only its month or year. It is stored as `2019-03-14`, `2019-03` or `2019`."""

    kind = "date"
    privacy = "date"

    def read(self, typed: Any) -> str:
        return read_past_date(str(typed)).isoformat()

    def show(self, value: Any, answers: Mapping[str, Any]) -> str:
        return PartialDate.fromisoformat(value).words


def numbered(prefix: str, scale: Sequence[Option], *labels: str) -> list[Choice]:
    """Items `prefix_1`, `prefix_2`… that share one scale."""
    return [Choice(f"{prefix}_{number}", label, scale) for number, label in enumerate(labels, 1)]


def opposed(prefix: str, steps: int, *pairs: tuple[str, str]) -> list[Choice]:
    """Items `prefix_1`, `prefix_2`… rated from 1 at the left word to `steps` at the right one."""
    return [
        Choice(f"{prefix}_{number}", " – ".join(pair), points(steps, 1), poles=pair)
        for number, pair in enumerate(pairs, 1)
    ]
