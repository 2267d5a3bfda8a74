"""How items and scores become columns, the same for files written and files read."""

from dataclasses import dataclass, field
from typing import Any

from instruments.kit import Choice, Date, Instrument, Item, Number, Score, Ticks
from instruments.kit.conditions import describe
from instruments.kit.numbers import write_number
from instruments.kit.values import MISSING_REASONS

SKIPPED = "skipped"
PARTIAL_DATE = "As far as it is known: 2019-03-14, 2019-03 or 2019."
WHY_BLANK = {SKIPPED: "Skipped by the form's logic", **MISSING_REASONS}


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    type: str  # integer, decimal, date or text
    codes: dict[Any, Any] = field(default_factory=dict)
    unit: str = ""
    range: tuple[int, int] | None = None
    asked_when: str = ""
    note: str = ""
    privacy: str = "plain"  # or date, free_text or identifying
    # Of an item or a score: the column as each version of its instrument has it.
    by_version: dict[int, "Column"] = field(default_factory=dict, compare=False, repr=False)


def tick_column(item: Item, code: int | str) -> str:
    return f"{item.name}___{code}"


def reason_column(item: Item) -> str:
    return f"{item.name}_miss"


def _code_type(codes: dict[Any, Any]) -> str:
    return "integer" if all(isinstance(code, int) for code in codes) else "text"


def value_columns(instrument: Instrument, item: Item) -> list[Column]:
    label, when = instrument.label_of(item, {}), describe(item.when) if item.when else ""
    if isinstance(item, Ticks):
        codes: dict[Any, str] = {1: "Ticked", 0: "Not ticked"}
        return [
            Column(
                tick_column(item, option.code), f"{label}: {option.label}", "integer", codes, asked_when=when
            )
            for option in item.options
        ]
    if isinstance(item, Choice):
        codes = {option.code: str(option.label) for option in item.options}
        return [Column(item.name, label, _code_type(codes), codes, asked_when=when)]
    if isinstance(item, Number):
        kind = "integer" if item.whole else "decimal"
        return [Column(item.name, label, kind, unit=item.unit, range=item.range, asked_when=when)]
    if isinstance(item, Date):  # as text, since a date column would need a day to be made up
        return [Column(item.name, label, "text", asked_when=when, note=PARTIAL_DATE, privacy=item.privacy)]
    return [Column(item.name, label, "text", asked_when=when, privacy=item.privacy)]


def item_columns(instrument: Instrument, item: Item) -> list[Column]:
    """The item's value, then why it is blank. Numeric columns so need no text and no sentinel numbers."""
    why = Column(reason_column(item), f"Why {item.name} is blank", "text", WHY_BLANK, privacy=item.privacy)
    return [*value_columns(instrument, item), why]


def score_column(score: Score) -> Column:
    codes = {option.code: str(option.label) for option in score.options}
    capped = "De-identified, for anyone over 90 it is worked out with age 90." * ("age" in score.reads)
    note = f"{score.note} {capped}".strip()
    kind = _code_type(codes) if codes else "text" if score.is_text else "decimal"
    return Column(score.name, score.title(), kind, codes, score.unit, score.range, note=note)


def score_cell(value: Any) -> str:
    """Three decimals at most."""
    return "" if value is None else value if isinstance(value, str) else write_number(value)


def coded(name: str, label: str, choices: Any) -> Column:
    return Column(name, label, "text", dict(choices.choices))


def dated(prefix: str, label: str) -> list[Column]:
    return [
        Column(
            f"{prefix}day", label, "integer", unit="days", note="Counted from the participant's day_zero."
        ),
        Column(f"{prefix}date", label, "date", privacy="date"),
    ]


def free_text(name: str, label: str) -> Column:
    return Column(name, label, "text", privacy="free_text")


def flag(name: str, label: str) -> Column:
    return Column(name, label, "integer", {1: "Yes", 0: "No"})
