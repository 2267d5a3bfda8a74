"""The one reader for tables that people save: CSV, TSV or XLSX, however their software wrote it."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import compress, count, islice
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from core import code_pages, delimited, headers, workbooks
from core.errors import Refused
from core.headers import KnownColumns

MAX_BYTES = 50 * 1024 * 1024
MAX_ROWS = 200_000
_MAX_COLUMNS = 20_000
MAX_CELLS = MAX_BYTES  # once short rows are filled out
_MAX_NAMED_CELLS = 10_000_000  # a cell in a dictionary takes several times the room of one in a list
_HEADER_WITHIN = 50  # rows that are not empty
_MAX_HEADINGS = 2 * _MAX_COLUMNS  # different texts that are tried as a heading
_POOL_SIZE = 500_000
_MISSING = {"", ".", "na", "n/a", "#n/a"}
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class Unreadable(Refused):
    """The file as a whole cannot be used."""


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]
    problem: str = ""


@dataclass(frozen=True)
class Table:
    columns: list[str]  # known ones under their own name, others as the file has them
    rows: list[Row]
    sheet: str = ""  # its name, in a workbook that has several
    # The workbook's other sheets that have rows under wanted columns, each with those columns.
    unread_sheets: dict[str, set[str]] = field(default_factory=dict)

    def require_columns(self, *names: str) -> None:
        for name in names:
            if name in self.columns:
                continue
            message = _("The file has no column called %(name)s.")
            if self.sheet:
                message = _("The sheet %(sheet)s has no column called %(name)s.")
            raise Unreadable(message % {"sheet": self.sheet, "name": name})

    def require_rows(self) -> None:
        if self.rows:
            return
        if self.sheet:
            raise Unreadable(_("The sheet %(sheet)s has a header and no rows.") % {"sheet": self.sheet})
        raise Unreadable(_("The file has a header and no rows."))

    def require_only_sheet(self) -> None:
        if self.unread_sheets:
            raise _several_sheets([self.sheet, *self.unread_sheets])

    def require_room(self, columns: int) -> None:
        """For a caller that will hold this many cells of every row under their names."""
        if columns * len(self.rows) > _MAX_NAMED_CELLS:
            message = _("The file has over %(limit)s cells to read, counting empty ones. Split it.")
            raise Unreadable(message % {"limit": f"{_MAX_NAMED_CELLS:,}"})

    def named_rows(self, names: Container[str]) -> Iterator[tuple[int, dict[str, str], str]]:
        """Each row's number, its cells in these columns by name, and its problem."""
        places = {name: place for place, name in enumerate(self.columns) if name in names}
        self.require_room(len(places))
        for number, cells, problem in self.rows:
            yield number, {name: cells[place] for name, place in places.items()}, problem


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def read_table(
    file: IO[bytes],
    *,
    known: Collection[str],
    wanted: Collection[str] = (),
    sheet: str = "",
    as_shown: Collection[str] = (),
) -> Table:
    """Read the table whose header row holds the most of the `known` column names.

    In a workbook, only sheets with one of the `wanted` columns count, and the one called `sheet` comes first.
    Known columns give the values that their cells hold. The others, and those in `as_shown`, may be ids,
    so they give what their cells show.
    """
    start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise Unreadable(_("This is an old .xls or a password-protected workbook. Save it as .xlsx or CSV."))
    if not file.seekable():  # a pipe has no size until it has been read
        file = io.BytesIO(start + file.read(MAX_BYTES))
    if file.seek(0, io.SEEK_END) > MAX_BYTES:
        raise Unreadable(_("The file is over the limit of %(limit)s MB.") % {"limit": MAX_BYTES >> 20})
    file.seek(0)
    names = KnownColumns(known)
    if start == b"PK\x03\x04":
        return _workbook_table(_worksheets(file), names, set(wanted or known), sheet, as_shown)
    text = _decode(file.read())
    delimiter = _delimiter(text, names)
    records = delimited.Records(text, delimiter, strict=True)
    del text  # to spare memory
    return _table(_text_rows(records), names, delimiter)[0]


class _Header(NamedTuple):
    columns: set[str]  # the known ones
    place: int  # among the rows that are not empty
    has_rows: bool


def _find_header(rows: Iterable[Row], known: KnownColumns) -> _Header:
    """The first of the rows that name the most known columns."""
    first = list(islice(rows, _HEADER_WITHIN + 1))
    best = _Header(set(), 0, has_rows=False)
    tried: set[str] = set()
    for place, row in enumerate(first[:_HEADER_WITHIN]):
        tried.update(row.cells)
        if len(tried) > _MAX_HEADINGS:
            break
        columns = known.among(row.cells)
        if len(columns) > len(best.columns):
            best = _Header(columns, place, has_rows=place + 1 < len(first))
    return best


def _filled(records: Iterable[list[str]]) -> Iterator[Row]:
    """Equal cells share one string. A string of its own takes twenty times the room of a short answer."""
    pool: dict[str, str] = {}
    for number, record in enumerate(records, 1):
        if not any(record):
            continue
        if len(record) > _MAX_COLUMNS:
            raise _too_wide(number)
        if len(pool) > _POOL_SIZE:
            pool.clear()
        cells = list(map(str.strip, record))
        if any(cells):
            yield Row(number, list(map(pool.setdefault, cells, cells)))


def _too_wide(row: int) -> Unreadable:
    message = _("Row %(row)s has over %(limit)s columns. Are the file's line breaks missing?")
    return Unreadable(message % {"row": row, "limit": f"{_MAX_COLUMNS:,}"})


def _decode(content: bytes) -> str:
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)][:1]
    if not encodings and content[:200].count(0) > len(content[:200]) // 4:
        encodings = ["utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding.startswith("utf-8") and _mostly_utf_8(content):
                message = _("Line %(line)s has a character that is not UTF-8 like the rest. Type it again.")
                raise Unreadable(message % {"line": error.object.count(b"\n", 0, error.start) + 1}) from None
            if encoding == "cp1252" and b"\x00" not in content:
                raise _other_code_page(content, error.start) from None
            continue
        if "\x00" not in text:
            if encoding == "cp1252" and (place := code_pages.first_garbled(text)) is not None:
                raise _other_code_page(content, place)
            return text.lstrip("\ufeff").rstrip("\x1a")
        if encoding == "utf-8":
            message = _("Line %(line)s has a null character. The file is damaged, or is not text.")
            raise Unreadable(message % {"line": text.count("\n", 0, text.index("\x00")) + 1})
    raise Unreadable(_("This is not a workbook, nor text in UTF-8, UTF-16 or Windows-1252."))


def _other_code_page(content: bytes, place: int) -> Unreadable:
    message = _(
        "Line %(line)s is in an old code page other than Windows-1252, such as a Cyrillic, Greek or East "
        "Asian one, and would be garbled. Save the file as “CSV UTF-8” or as .xlsx."
    )
    return Unreadable(message % {"line": len(content[: place + 1].splitlines())})


def _mostly_utf_8(content: bytes) -> bool:
    """Read as Windows-1252 for the sake of a stray byte, such a file would have every accent garbled."""
    sound = content.decode("utf-8", "ignore")
    return len(sound) - len(sound.encode("ascii", "ignore")) > len(content) - len(sound.encode())


def _delimiter(text: str, known: KnownColumns) -> str:
    if declared := re.match(r'"?sep=([,;\t|])', text, re.IGNORECASE):
        return declared[1]
    sample = text[:100_000]
    hits = {}
    for delimiter in ",;\t|":
        records = (cells[:_MAX_COLUMNS] for cells in delimited.Records(sample, delimiter, strict=False))
        hits[delimiter] = len(_find_header(_filled(records), known).columns)
    if not any(hits.values()):
        return max(hits, key=sample.count)
    # A header of one column shows no delimiter, and a comma under it can only be a decimal comma.
    return ";" if set(hits.values()) == {1} else max(hits, key=hits.__getitem__)


def _text_rows(records: delimited.Records) -> Iterator[Row]:
    row = Row(0, [])
    try:
        for row in _filled(records):
            yield row
    except delimited.TooWide as wide:
        raise _too_wide(wide.row) from None
    except delimited.TooLong:
        message = _("The file has over %(limit)s lines, counting empty ones.")
        raise Unreadable(message % {"limit": f"{delimited.MAX_LINES:,}"}) from None
    except csv.Error:
        message = _("A quotation mark after row %(row)s is out of place or never closed, or a cell is huge.")
        raise Unreadable(message % {"row": row.number}) from None


def _worksheets(file: IO[bytes]) -> dict[str, workbooks.Worksheet]:
    try:
        return workbooks.read_worksheets(file, max_bytes=MAX_BYTES)
    except workbooks.TooLarge:
        message = _("The workbook, unpacked, is over the limit of %(limit)s MB. Save the table as CSV.")
        raise Unreadable(message % {"limit": MAX_BYTES >> 20}) from None
    except workbooks.BadWorkbook as bad:
        raise Unreadable(str(bad)) from None


def _workbook_table(
    sheets: dict[str, workbooks.Worksheet],
    known: KnownColumns,
    wanted: set[str],
    preferred: str,
    as_shown: Collection[str],
) -> Table:
    if not any(sheet.rows for sheet in sheets.values()):
        raise Unreadable(_("The file is empty."))
    if len(sheets) == 1:
        [sheet] = sheets.values()
        return _sheet_table(sheet, known, as_shown)
    found = {name: _find_header(_filled(sheet.rows), known) for name, sheet in sheets.items()}
    candidates = _candidates(found, wanted, preferred)
    if not candidates:
        message = _("None of the sheets %(sheets)s has the expected columns, such as %(columns)s.")
        examples = islice((name for name in known.names if name in wanted), 4)
        raise Unreadable(message % {"sheets": ", ".join(sheets), "columns": ", ".join(examples)})
    chosen, *others = sorted(candidates, key=lambda name: -len(found[name].columns))
    if others and len(found[others[0]].columns) == len(found[chosen].columns):
        raise _several_sheets(candidates)
    unread = {name: found[name].columns & wanted for name in others}
    return replace(_sheet_table(sheets[chosen], known, as_shown), sheet=chosen, unread_sheets=unread)


def _candidates(found: dict[str, _Header], wanted: set[str], preferred: str) -> list[str]:
    """The sheets that could be meant."""
    names = [name for name, header in found.items() if header.columns & wanted]
    # A guide or a codebook lists the columns one to a row, so each of its rows looks like a narrow header.
    names = [name for name in names if len(found[name].columns) > 1] or names
    if preferred in names:
        return [preferred]
    if filled := [name for name in names if found[name].has_rows]:
        return filled
    return sorted(names, key=lambda name: -len(found[name].columns))[:1]


def _several_sheets(names: list[str]) -> Unreadable:
    message = _("Several sheets have rows to read: %(sheets)s. Save the one you mean as its own file.")
    return Unreadable(message % {"sheets": ", ".join(names)})


def _sheet_table(sheet: workbooks.Worksheet, known: KnownColumns, as_shown: Collection[str]) -> Table:
    table, kept = _table(_filled(sheet.rows), known, None)
    for place, name in enumerate(table.columns):
        if name in as_shown or name not in known.names:
            for row in table.rows:
                row.cells[place] = sheet.shown(row.number, kept[place] + 1, row.cells[place])
    return table


def _column_names(header: list[str], known: KnownColumns) -> list[str]:
    names = []
    heading_of: dict[str, str] = {}
    for heading in header:
        meanings = known.meanings(heading)
        if len(meanings) > 1:
            message = _("The column %(heading)s could be any of %(columns)s. Give it one of these names.")
            raise Unreadable(message % {"heading": heading, "columns": ", ".join(meanings)})
        name = meanings[0] if meanings else heading
        if meanings and name in heading_of:
            message = _("The column %(column)s is there twice, as %(one)s and %(other)s. Rename one of them.")
            raise Unreadable(message % {"column": name, "one": heading_of[name], "other": heading})
        heading_of[name] = heading
        names.append(name)
    return names


def _kept(names: list[str], rows: list[Row]) -> list[int]:
    """The places of the columns that have a name or hold anything, such as R's row names."""
    empty = {place for place, name in enumerate(names) if not name}
    for row in rows:
        if not empty:
            break
        empty.difference_update(compress(count(), row.cells))
    return [place for place in range(len(names)) if place not in empty]


def _table(source: Iterator[Row], known: KnownColumns, delimiter: str | None) -> tuple[Table, list[int]]:
    """The table, and where each of its columns is in the source."""
    rows = list(islice(source, MAX_ROWS + _HEADER_WITHIN + 3))
    if not rows:
        raise Unreadable(_("The file is empty."))
    found = _find_header(rows, known)
    if not found.columns:
        message = _("No row names any of the expected columns, such as %(columns)s.")
        raise Unreadable(message % {"columns": ", ".join(islice(known.names, 4))})
    header, rows = rows[found.place].cells, rows[found.place + 1 :]
    del rows[: headers.extra_rows(header, [row.cells for row in rows[:2]], known)]
    if len(rows) > MAX_ROWS:
        raise Unreadable(_("The file has over %(limit)s rows.") % {"limit": f"{MAX_ROWS:,}"})
    names = _column_names(header, known)

    # In text, a cell past the last named column may have been pushed there. In a workbook none can be.
    width = max(position for position, name in enumerate(names, 1) if name or not delimiter)
    if width * len(rows) > MAX_CELLS:
        raise Unreadable(_("The file has over %(limit)s cells.") % {"limit": f"{MAX_CELLS:,}"})
    kept = _kept(names[:width], rows)
    # A bare decimal comma may push only a blank off the end; the row is then longer than the others.
    usual = max(len(header), min((len(row.cells) for row in rows), default=0))
    overflow = _("The row has more cells than the header. Is a decimal comma or a text missing its quotes?")
    for position, (number, cells, _problem) in enumerate(rows):
        if len(cells) != width or len(kept) != width:
            shifted = any(cells[width:]) or (delimiter == "," and len(cells) > usual)
            padded = cells[:width] + [""] * (width - len(cells))
            if len(kept) != width:
                padded = [padded[i] for i in kept]
            rows[position] = Row(number, padded, overflow if shifted else "")
    return Table([names[i] for i in kept], rows), kept
