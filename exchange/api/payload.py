"""The `data` of an import, as rows of text."""

import io
import json
from collections.abc import Collection, Iterator
from functools import partial
from itertools import count
from typing import Any

from django.utils.translation import gettext as _

from core.errors import Refused
from core.spreadsheets import from_text
from core.tables import read_table
from exchange.imports.report import Remark
from instruments.kit.text import quoted

MAX_ROWS = 10_000
_MAX_FIELDS = 20_000
Row = tuple[int, dict[str, str]]


def _too_many_rows() -> Refused:
    return Refused(_("The data has over %(limit)s rows. Send it in batches.") % {"limit": MAX_ROWS})


def _record(numbers: Iterator[int], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Called for each object as it is parsed, so that a refusal need not wait for the rest."""
    if next(numbers) > MAX_ROWS:
        raise _too_many_rows()
    if len(pairs) > _MAX_FIELDS:
        raise Refused(_("A record has over %(limit)s fields.") % {"limit": f"{_MAX_FIELDS:,}"})
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise Refused(_("The data names %(name)s twice.") % {"name": quoted(name)})
        found[name] = value
    return found


def _json_rows(data: str) -> Iterator[Row]:
    record = partial(_record, count(1))
    try:
        # Numbers keep their digits. Python writes NaN for a data frame's blank.
        rows = json.loads(
            data, parse_float=str, parse_int=str, parse_constant=_constant, object_pairs_hook=record
        )
    except (json.JSONDecodeError, RecursionError) as problem:
        raise Refused(_("The data is not JSON: %(why)s.") % {"why": problem}) from None
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise Refused(_("The data must be a list of records, each an object."))
    for number, row in enumerate(rows, 1):
        cells = {}
        for name, value in row.items():
            cell = "" if value is None else str(int(value) if isinstance(value, bool) else value)
            if (
                isinstance(value, list | dict)
                or "\x00" in cell
                or cell.encode(errors="ignore").decode() != cell
            ):
                message = _("Row %(row)s, %(column)s: this is neither text nor a number.")
                raise Refused(message % {"row": number, "column": ascii(name[:60])})
            cells[name.encode(errors="replace").decode()] = cell.strip()
        yield number, cells


def _constant(name: str) -> str | None:
    return None if name == "NaN" else name


def _csv_rows(data: str, known: Collection[str]) -> Iterator[Row]:
    table = read_table(io.BytesIO(data.encode()), known=known)
    if len(table.rows) > MAX_ROWS:
        raise _too_many_rows()
    table.require_room(len(table.columns))
    for number, cells, problem in table.rows:
        if problem:
            raise Refused(str(Remark(number, "", problem)))
        named = zip(table.columns, cells, strict=True)
        yield number, {name: from_text(cell) for name, cell in named if name or cell}


def read_rows(data: str, form: str, known: Collection[str]) -> dict[int, dict[str, str]]:
    """By the number that a message gives them."""
    source = _json_rows(data.removeprefix("\ufeff")) if form == "json" else _csv_rows(data, known)
    rows = dict(source)
    if not rows:
        raise Refused(_("The data has no rows."))
    return rows
