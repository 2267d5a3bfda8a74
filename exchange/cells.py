"""Reading a spreadsheet row's cells as the answers to an instrument."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.tables import is_missing
from exchange.columns import SKIPPED, WHY_BLANK, reason_column, tick_column, value_columns
from instruments.kit import Date, Instrument, Item, Number, Text, Ticks, YesNo
from instruments.kit.digits import plain_digits
from instruments.kit.entry import Entry, read_entry
from instruments.kit.text import quoted
from instruments.kit.values import BadValue, missing_reason

_TICKED = YesNo("ticked", "")
_REMEMBERED = 50_000

Understood = dict[tuple[str, str], tuple[Any, str]]  # (column, cell): (value, its plain form)


def answer_columns(instrument: Instrument) -> list[str]:
    return [column.name for item in instrument.items.values() for column in value_columns(instrument, item)]


def partial_date_columns(instrument: Instrument) -> list[str]:
    return [name for name, item in instrument.items.items() if isinstance(item, Date)]


def items_in(instrument: Instrument, columns: Collection[str]) -> list[Item]:
    """The items that a file with these columns says anything about."""
    return [
        item
        for item in instrument.items.values()
        if reason_column(item) in columns or any(c.name in columns for c in value_columns(instrument, item))
    ]


def _bare(item: Item, cell: str) -> str:
    """In ordinary digits and letters, and without the item's own unit, as in `80%` or `64 kg`."""
    if isinstance(item, Text):
        return cell
    cell = plain_digits(cell)
    if isinstance(item, Date) and cell.removesuffix(".0").isdecimal():
        return cell.removesuffix(".0")  # a year, from a data frame with blanks
    if isinstance(item, Number) and (number := cell.removesuffix(item.unit).rstrip())[-1:].isdigit():
        return number
    return cell


class RowReader:
    """Collects a row's problems, and rewrites each cell that it understands in its plain form."""

    def __init__(self, cells: dict[str, str], understood: Understood | None = None) -> None:
        """The rows of one file may share `understood`, since a column holds the same few values."""
        self.cells, self.understood = cells, {} if understood is None else understood
        self.problems: dict[str, str] = {}

    def value(self, item: Item, column: str | None = None) -> Any:
        column = column or item.name
        cell = self.cells.get(column)
        if cell is None:
            return None
        if known := self.understood.get((column, cell)):
            value, self.cells[column] = known
            return value
        if is_missing(cell):
            self.cells[column] = ""
            return None
        try:
            value = item.read(_bare(item, cell))
        except BadValue as bad:
            if not missing_reason(cell):
                self.problems[column] = str(bad)
            return None
        self.cells[column] = format(value, "f") if isinstance(value, Decimal) else str(value)
        if len(self.understood) < _REMEMBERED:
            self.understood[column, cell] = value, self.cells[column]
        return value

    def values(self, items: Iterable[Item]) -> dict[str, Any]:
        return {item.name: value for item in items if (value := self.value(item)) is not None}

    def _ticks(self, item: Ticks) -> list[int | str] | None:
        """Each box must hold 1 or 0. A blank one could be either, so it leaves the item unanswered."""
        boxes = {option.code: self.value(_TICKED, tick_column(item, option.code)) for option in item.options}
        return None if None in boxes.values() else [code for code, ticked in boxes.items() if ticked]

    def _reason(self, item: Item) -> str | None:
        cell = self.cells.get(reason_column(item), "")
        if not cell or is_missing(cell) or cell.lower() == SKIPPED:
            return None
        if not (reason := missing_reason(cell)):
            message = _("%(value)s is not one of: %(allowed)s.")
            allowed = ", ".join(WHY_BLANK)
            self.problems[reason_column(item)] = message % {"value": quoted(cell), "allowed": allowed}
        return reason

    def typed(self, items: Iterable[Item]) -> tuple[dict[str, Any], dict[str, str]]:
        """The answers, and the reasons for having none."""
        typed, missing = {}, {}
        for item in items:
            value = self._ticks(item) if isinstance(item, Ticks) else self.value(item)
            reason = self._reason(item)
            if value is not None:
                typed[item.name] = value
            else:
                reason = reason or missing_reason(self.cells.get(item.name, ""))
            if reason and item.can_be_missing:
                missing[item.name] = reason
        return typed, missing

    def entry(self, instrument: Instrument, items: Iterable[Item], context: Mapping[str, Any]) -> Entry:
        entry = read_entry(instrument, *self.typed(items), context)
        for name, message in entry.errors.items():
            self.problems.setdefault(name, message)
        return entry
