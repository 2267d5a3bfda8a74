"""The item columns that a file lacks. A misspelt heading would otherwise pass for unanswered questions."""

from collections.abc import Collection

from exchange.columns import value_columns
from instruments.kit import Instrument, Item, Text


def _is_expected(instrument: Instrument, item: Item) -> bool:
    """Sound files leave out free text, a list's spare rows, and most of an adaptive test's bank.

    A file made for an earlier version also lacks the optional items that were added since.
    """
    if item.optional and any(item.name in earlier.without for earlier in instrument.earlier):
        return False
    is_in_bank = instrument.adaptive is not None and item.name in instrument.adaptive.categories
    return not (isinstance(item, Text) or item.row or is_in_bank)


def absent_columns(instrument: Instrument, columns: Collection[str]) -> list[str]:
    return [
        column.name
        for item in instrument.items.values()
        if _is_expected(instrument, item)
        for column in value_columns(instrument, item)
        if column.name not in columns
    ]
