"""What must be known of a workbook's parts before it is loaded, found without building a tree of them."""

import re
from collections import defaultdict
from collections.abc import Container
from xml.parsers import expat

# The number formats that a workbook need not spell out, where they pad, decorate or hide the day.
_BUILT_IN = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "17": "mmm-yy"}

MAX_COLUMNS = 20_000  # a spreadsheet has 16,384
_MAX_NAMES = 10_000  # of tags and attributes, of which the format has about 2,000
_STEP = 1 << 20  # bytes; no tag that a spreadsheet writes is as long


class TooWide(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def _refuse_doctype(*declaration: object) -> None:
    raise ValueError("No workbook declares entities, which could make it any size.")


class _Scan:
    """Raises ValueError for a part that is damaged."""

    def __init__(self, part: bytes | None) -> None:
        names: dict[str, str] = {}
        self.parser = parser = expat.ParserCreate(intern=names)
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.StartDoctypeDeclHandler = _refuse_doctype
        part = part or b"<absent/>"
        try:
            for start in range(0, len(part), _STEP):
                piece = part[start : start + _STEP]
                if len(names) > _MAX_NAMES or (len(piece) == _STEP and b"<" not in piece):
                    raise ValueError("No spreadsheet wrote this.")
                parser.Parse(piece, False)
            parser.Parse(b"", True)
        except (expat.ExpatError, LookupError) as error:
            raise ValueError(error) from None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError


class SharedTexts(_Scan):
    def __init__(self, part: bytes | None) -> None:
        self.lengths: list[int] = []
        super().__init__(part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "si":
            self.lengths.append(0)
            self.parser.CharacterDataHandler = self._text

    def _text(self, text: str) -> None:
        self.lengths[-1] += len(text)


class Styles(_Scan):
    """The numbers of the cell styles that show a value as a percentage, and the others' number formats."""

    def __init__(self, part: bytes | None) -> None:
        self.percentages: set[int] = set()
        self.formats: dict[str, str] = {}  # by the style's number, as a cell gives it
        self._codes = dict(_BUILT_IN)
        self._is_percent = {"9": True, "10": True}  # by number format; these two are built in
        self._style: int | None = None
        super().__init__(part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "numFmt" and self._style is None:
            # A quoted or escaped sign is only printed, and multiplies nothing.
            code = re.sub(r'"[^"]*"|[\\_*].', "", attributes["formatCode"])
            self._is_percent[attributes["numFmtId"]] = "%" in code
            self._codes[attributes["numFmtId"]] = attributes["formatCode"]
        elif tag == "cellXfs":
            self._style = 0
        elif tag == "xf" and self._style is not None:
            number_format = attributes.get("numFmtId", "0")
            if self._is_percent.get(number_format):
                self.percentages.add(self._style)
            elif self._codes.get(number_format, "General") != "General":
                self.formats[str(self._style)] = self._codes[number_format]
            self._style += 1


class SheetLinks(_Scan):
    """Each sheet's link to its part, by the sheet's name."""

    def __init__(self, part: bytes | None) -> None:
        self.links: dict[str, str] = {}
        super().__init__(part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "sheet":
            link = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            self.links[attributes.get("name", "")] = link


class LinkedParts(_Scan):
    """The name of the part that each of the workbook's links leads to."""

    def __init__(self, part: bytes | None) -> None:
        self.parts: dict[str, str] = {}
        super().__init__(part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if "Id" in attributes:
            target = attributes.get("Target", "")
            self.parts[attributes["Id"]] = "xl/" + target.removeprefix("/").removeprefix("xl/")


class Sheet(_Scan):
    """`rows` and `columns` reach to the last value. Cells that are only formatted do not count."""

    def __init__(self, part: bytes, lengths: list[int], styles: Container[str] = ()) -> None:
        # The cells that have one of `styles`, by column and then row: the style, and whether it is a number.
        self.styled: dict[int, dict[int, tuple[str, bool]]] = defaultdict(dict)
        self._styles, self._style = styles, ""
        self.rows = self.columns = self._row = self._column = 0
        self.shared_length = 0  # of the shared texts, counted for each cell
        self.uncalculated: tuple[int, int] | None = None  # a formula with no result
        self._lengths, self._type = lengths, ""
        self._awaited: tuple[int, int] | None = None
        super().__init__(part)
        self.uncalculated = self.uncalculated or self._awaited

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self.uncalculated = self.uncalculated or self._awaited
            self._type = attributes.get("t", "n")
            self._style = attributes.get("s", "0")
            self._move(attributes.get("r"))
            if self._column > MAX_COLUMNS:
                raise TooWide(self._row)
        elif tag in ("v", "is"):
            self.rows, self.columns = max(self.rows, self._row), max(self.columns, self._column)
            if self._style in self._styles and self._type not in ("b", "e", "d"):
                self.styled[self._column][self._row] = (self._style, self._type == "n")
            if self._type in ("str", "inlineStr"):  # a formula may well give an empty text
                self._awaited = None
            elif self._awaited or self._type == "s":
                self.parser.CharacterDataHandler = self._value
                self.parser.EndElementHandler = self._end_value
        elif tag == "row":
            self._row, self._column, self._type = int(attributes.get("r", self._row + 1)), 0, ""
        elif tag == "f" and self._type:
            self._awaited = (self._row, self._column)
        elif tag == "extLst":  # its formulas belong to validation rules, not to cells
            self._type = ""

    def _move(self, address: str | None) -> None:
        if address is None:  # it follows the cell before it
            self._column += 1
            return
        letters = address.rstrip("0123456789")
        self._row, self._column = int(address[len(letters) :]), 0
        for letter in letters[:8]:
            self._column = self._column * 26 + int(letter, 36) - 9

    def _value(self, text: str) -> None:
        self._awaited = None
        if self._type == "s":
            self.shared_length += self._lengths[int(text)]

    def _end_value(self, tag: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
