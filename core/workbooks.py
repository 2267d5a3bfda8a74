"""The cells of an XLSX workbook as text, for `core.tables`."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from core import number_formats
from core import workbook_scans as scans
from core.errors import Refused

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MAX_GRID = 4_000_000  # cells from A1 to the last filled one, over all sheets
_MAX_PARTS = 20_000
_MAX_TAGS = 5_000_000  # more than a spreadsheet writes in 50 MB


class BadWorkbook(Refused):
    pass


class TooLarge(Exception):
    """Unpacked, the workbook is over the caller's limit."""


_Styled = dict[int, dict[int, tuple[str, bool]]]  # as `scans.Sheet` has them


@dataclass(frozen=True)
class Worksheet:
    rows: list[list[str]]  # from row 1, with the values that the cells hold
    _styled: _Styled
    _formats: dict[str, str]

    def shown(self, row: int, column: int, cell: str) -> str:
        """The cell with the zeros and letters that its format adds. Rows and columns count from 1."""
        styled = self._styled.get(column, {}).get(row)
        if not styled or not cell:
            return cell
        style, is_number = styled
        if is_number:
            return number_formats.shown_number(cell, self._formats[style])
        return number_formats.shown_text(cell, self._formats[style])


def read_sheets(file: IO[bytes], *, max_bytes: int) -> dict[str, list[list[str]]]:
    """Each sheet's rows from row 1, by the sheet's name."""
    return {name: sheet.rows for name, sheet in read_worksheets(file, max_bytes=max_bytes).items()}


def read_worksheets(file: IO[bytes], *, max_bytes: int) -> dict[str, Worksheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    _check_parts(file)
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > max_bytes:
                raise TooLarge
            if "xl/workbook.xml" not in archive.namelist():
                message = _(
                    "This is a zip file, but not an XLSX workbook. Unpack it and choose the CSV file that "
                    "you mean, or save the table as .xlsx or CSV."
                )
                raise BadWorkbook(message)
            parts = {name: _unpacked(archive, name) for name in archive.namelist()}
        _check_tags(parts)
        styles = scans.Styles(parts.get("xl/styles.xml"))
        part_of = _sheet_parts(parts)
        repacked, styled = _repack(parts, set(part_of.values()), styles, max_bytes)
        workbook = CalamineWorkbook.from_filelike(repacked)
        sheets = {}
        for name in workbook.sheet_names:
            rows = [list(map(_cell_text, row)) for row in _values(workbook.get_sheet_by_name(name))]
            sheets[name] = Worksheet(rows, styled.get(part_of.get(name, ""), {}), styles.formats)
        return sheets
    except scans.TooWide as wide:
        message = _("Row %(row)s has over %(limit)s columns.")
        raise BadWorkbook(message % {"row": wide.row, "limit": f"{scans.MAX_COLUMNS:,}"}) from None
    # zipfile raises RuntimeError for an encrypted member, and OSError for an offset outside the file.
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, CalamineError):
        raise BadWorkbook(_("The workbook is damaged. Open it and save it again.")) from None


# Calamine reads a cell that shows an error, such as #DIV/0!, as blank. Marked as text, it gets a message.
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\s[^<>]*\bt=")e"')
_STYLED_NUMBER = re.compile(
    rb'(<(?:\w+:)?c(?: r="\w+")? s="(\d+)")(?: t="n")?(>(?:<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</(?:\w+:)?f>)?)?'
    rb"<(?:\w+:)?v>)([-+.\deE]+)(?=<)"
)


def _values(sheet: "CalamineSheet") -> Sequence[Sequence[Any]]:
    try:
        return sheet.to_python(skip_empty_area=False)
    except BaseException as error:
        # A panic in Calamine is no Exception, and its class cannot be imported.
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
            raise
        message = _(
            "The sheet %(sheet)s has a cell that is formatted as a date or time, with a number too large "
            "for one. Format it as a number."
        )
        raise BadWorkbook(message % {"sheet": sheet.name}) from None


def _check_parts(file: IO[bytes]) -> None:
    """By the marks of the zip's directory, which `zipfile` would load whole."""
    file.seek(0)
    pieces = iter(partial(file.read, 1 << 16), b"")
    if sum(piece.count(b"PK\x01\x02") for piece in pieces) > _MAX_PARTS:
        message = _("The workbook has over %(limit)s parts. Save the table as CSV.")
        raise BadWorkbook(message % {"limit": f"{_MAX_PARTS:,}"})


def _check_tags(parts: dict[str, bytes]) -> None:
    if sum(part.count(b"<") - part.count(b"</") for part in parts.values()) > _MAX_TAGS:
        raise BadWorkbook(_("The workbook has too many rows or cells. Save the table as CSV."))


def _unpacked(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than its stated size, which a plain `read` checks only after unpacking all of it."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("No spreadsheet packs a workbook in this way.")
    with archive.open(member) as part:
        return part.read(member.file_size + 1)


def _sheet_parts(parts: dict[str, bytes]) -> dict[str, str]:
    """The name of each sheet's part, by the sheet's name."""
    links = scans.SheetLinks(parts["xl/workbook.xml"]).links
    linked = scans.LinkedParts(parts.get("xl/_rels/workbook.xml.rels")).parts
    part_of = {name: linked.get(link, "") for name, link in links.items()}
    used = [part.lower() for part in part_of.values() if part]
    if len(set(used)) < len(used):
        raise ValueError("Sheets share a part, which would be loaded for each of them.")
    return part_of


def _repack(
    parts: dict[str, bytes], sheets: set[str], styles: scans.Styles, max_bytes: int
) -> tuple[IO[bytes], dict[str, _Styled]]:
    """The workbook again, checked to be safe to load and with errors and percentages turned into text.

    With it come each part's formatted cells. `parts` is emptied on the way, to spare memory.
    """
    lengths = scans.SharedTexts(parts.get("xl/sharedStrings.xml")).lengths
    percentages = styles.percentages
    styled = {}
    repacked, grid, shared = io.BytesIO(), 0, 0
    with zipfile.ZipFile(repacked, "w") as copy:
        for name in list(parts):
            part = parts.pop(name)
            if name not in sheets and not name.lower().endswith((".xml", ".rels")):
                continue  # a picture or a macro
            if b"sheetData" in part:
                sheet = scans.Sheet(part, lengths, styles.formats)
                styled[name] = sheet.styled
                grid, shared = grid + sheet.rows * sheet.columns, shared + sheet.shared_length
                if shared > max_bytes:  # a text is stored once, but loaded for every cell that holds it
                    raise TooLarge
                _check(sheet, grid)
                part = _ERROR_CELL.sub(rb'\1str"', part)
                if percentages:
                    part = _STYLED_NUMBER.sub(partial(_as_shown, percentages), part)
            copy.writestr(name, part)
    repacked.seek(0)
    return repacked, styled


def _check(sheet: scans.Sheet, grid: int) -> None:
    # Calamine allocates the whole rectangle, so one stray cell at XFD1048576 would take 500 GB.
    if grid > MAX_GRID:
        message = _(
            "A sheet reaches row %(row)s and column %(column)s, which is over the limit of "
            "%(limit)s cells. Delete any stray cells, or save the table as CSV."
        )
        raise BadWorkbook(message % {"row": sheet.rows, "column": sheet.columns, "limit": f"{MAX_GRID:,}"})
    if sheet.uncalculated:
        message = _(
            "The formula in row %(row)s, column %(column)s has no result stored with it. "
            "Open the workbook in a spreadsheet and save it again."
        )
        raise BadWorkbook(message % dict(zip(("row", "column"), sheet.uncalculated, strict=True)))


def _as_shown(percentages: set[int], cell: re.Match[bytes]) -> bytes:
    """A cell that shows 100% holds 1, which would pass for 1%."""
    if int(cell[2]) not in percentages:
        return cell[0]
    return b'%s t="str"%s%.13g%%' % (cell[1], cell[3], float(cell[4]) * 100)


def _cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that Excel itself shows
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value).replace("\x00", "\ufffd")  # PostgreSQL can neither store a null character nor seek one
