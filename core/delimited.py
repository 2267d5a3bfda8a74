"""The rows of CSV or TSV text, for `core.tables`."""

import csv
import io
import re
from collections.abc import Iterator

MAX_LINES = 2_100_000  # a full sheet of empty rows, even with its line breaks doubled
_MAX_DELIMITERS = 1_000_000  # in a row. Far more than its cells, since those inside quotes count too
_PADDED_QUOTE = re.compile(r'"[ \xa0]')


class TooWide(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


class TooLong(Exception):
    """The text has over MAX_LINES lines."""


class Records:
    """`csv` builds a row whole, however wide it is. So each line is measured before `csv` is given it."""

    def __init__(self, text: str, delimiter: str, *, strict: bool) -> None:
        self._content = text.encode()  # StringIO would take four bytes a character
        self._delimiter = delimiter
        self._strict = strict
        quoted_cell = rf'(?<![^{delimiter}]) *+("[^"]*+(?:""[^"]*+)*+(?:"|\Z))'
        self._padded_cell = re.compile(quoted_cell + rf"(?:[ \xa0]++(?![^{delimiter}\n]))?")
        self._row = 1  # the one that is being read

    def __iter__(self) -> Iterator[list[str]]:
        lines = self._lines()
        for record in csv.reader(
            lines, delimiter=self._delimiter, skipinitialspace=True, strict=self._strict
        ):
            self._row += 1
            yield record

    def _lines(self) -> Iterator[str]:
        row = delimiters = 0
        with io.TextIOWrapper(io.BytesIO(self._content), "utf-8") as lines:
            for number, line in enumerate(lines, 1):
                inside_quotes = row == self._row
                if not inside_quotes:
                    row = self._row
                    delimiters = 0
                delimiters += line.count(self._delimiter)
                if delimiters > _MAX_DELIMITERS:
                    raise TooWide(row)
                if number > MAX_LINES:
                    raise TooLong
                if '"' in line and _PADDED_QUOTE.search(line):
                    line = self._unpadded(line, inside_quotes)
                yield line

    def _unpadded(self, line: str, inside_quotes: bool) -> str:
        """`csv` must be strict to notice a quote that is never closed, and then refuses padding after one."""
        if inside_quotes:
            return self._unpadded('"' + line, inside_quotes=False)[1:]
        return self._padded_cell.sub(lambda cell: cell[1], line)
