"""Which columns an import reads, and a file's rows with only those."""

from dataclasses import dataclass
from functools import cache
from typing import IO

from django.utils.translation import gettext as _

import instruments
from core import dates
from core.spreadsheets import from_text
from core.tables import Unreadable, is_missing, read_table
from exchange.cells import answer_columns, partial_date_columns
from exchange.columns import reason_column
from instruments.kit import Instrument, Text
from instruments.kit.values import BadValue

KEYS = ("participant", "visit", "date", "reason")


@dataclass(frozen=True)
class Line:
    """A row: its number, and its cells by column. Dates are ISO, unless they could not be read."""

    number: int
    cells: dict[str, str]
    problem: str = ""
    only: str = ""  # the instrument that it is for, where several have these columns


@cache
def columns_of(instrument: Instrument) -> frozenset[str]:
    own = (f"{instrument.key}_{name}" for name in ("status", "not_done", "date"))
    return frozenset([*answer_columns(instrument), *map(reason_column, instrument.items.values()), *own])


@cache
def columns_of_any_version(instrument: Instrument) -> frozenset[str]:
    return frozenset().union(*map(columns_of, instrument.versions))


def _every_version() -> list[Instrument]:
    return [version for one in instruments.catalogue().values() for version in one.versions]


def known_columns() -> list[str]:
    names = list(KEYS)
    for one in instruments.catalogue().values():
        names += [*sorted(columns_of_any_version(one)), f"{one.key}_version"]
    return names


def _date_columns() -> list[str]:
    names = ["date"]
    for one in _every_version():
        names += [f"{one.key}_date", *partial_date_columns(one)]
    return list(dict.fromkeys(names))


def read_sheet(file: IO[bytes], *, date_order: str = "") -> tuple[list[Line], list[str]]:
    """The rows, and the columns that were left unread. Those may hold names, so their cells go no further."""
    known = dict.fromkeys(known_columns())
    forms = _every_version()
    texts = {name for one in forms for name, item in one.items.items() if isinstance(item, Text)}
    table = read_table(
        file,
        known=known,
        wanted={name for one in forms for name in columns_of(one)},
        as_shown={*KEYS, *_date_columns(), *texts},
    )
    table.require_only_sheet()
    table.require_columns(*KEYS[:2])
    places = {name: place for place, name in enumerate(table.columns) if name in known}
    if all(columns_of(one).isdisjoint(places) for one in forms):
        raise Unreadable(_("The file has no column of any instrument. Start from a template."))
    table.require_rows()
    table.require_room(len(places))

    for name in _date_columns():
        if (place := places.get(name)) is not None:
            order = date_order or dates.order_of(name, (row.cells[place] for row in table.rows))
            for row in table.rows:
                row.cells[place] = _iso(row.cells[place], order)
    lines = [
        Line(number, {name: from_text(cells[place]) for name, place in places.items()}, problem)
        for number, cells, problem in table.rows
    ]
    return lines, [name[:60] for name in table.columns if name and name not in known]


def _iso(cell: str, order: str) -> str:
    try:
        return "" if is_missing(cell) else dates.read_date(cell, order).isoformat()
    except BadValue:
        return cell  # it is reported with its row
