import csv
import io
import tracemalloc
import zipfile
from datetime import date
from random import Random

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from core.spreadsheets import as_text
from core.tables import Unreadable, is_missing, read_table

KNOWN = ["height_cm", "weight_kg", "word___1"]
CLEAN = "id,height_cm,weight_kg\nZoë,160,64\nB,175,\n"
EXPECTED = [["id", "height_cm", "weight_kg"], ["Zoë", "160", "64"], ["B", "175", ""]]


def read(content):
    return read_table(io.BytesIO(content.encode() if isinstance(content, str) else content), known=KNOWN)


def grid(content):
    table = read(content)
    assert [row.problem for row in table.rows if row.problem] == []
    return [table.columns, *(row.cells for row in table.rows)]


def workbook(*sheets, edit=None):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if edit:
            edit(book, sheet)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


SAME_TABLE = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Site 1, spring; draft\n\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": ",id,,height_cm,weight_kg,\n,Zoë,,160,64,\n,B,,175,,\n",
    "rows that end in a comma": "id,height_cm,weight_kg\nZoë,160,64,\nB,175,,\n",
    "short row": CLEAN.replace("175,", "175"),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "padded quotes": 'id,height_cm,weight_kg\n "Zoë" , "160" ,"64" \n"B",175,"" \n',
    "header spelling": CLEAN.replace("height_cm,weight_kg", "Height CM,WEIGHT-KG"),
    "workbook": workbook([["id", "height_cm", "weight_kg"], ["Zoë", 160, 64.0], ["B", "175"]]),
    "second sheet": workbook([["Notes"]], [["Title"], [], *([None, *row] for row in EXPECTED)]),
    "far formatting": workbook(
        EXPECTED,
        edit=lambda book, sheet: sheet.write_blank("XFD1048576", None, book.add_format({"bold": True})),
    ),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_a_table_reads_the_same_however_it_was_saved(form):
    assert grid(SAME_TABLE[form]) == EXPECTED


def test_a_tick_column_is_known_with_spaces_for_its_underscores():
    assert grid("Word   1\n1\n") == [["word___1"], ["1"]]


def test_windows_1252_is_read_although_a_pair_of_its_letters_is_valid_utf_8():
    assert grid("id,weight_kg\n„groß“,1\n".encode("cp1252"))[1] == ["„groß“", "1"]


@pytest.mark.parametrize(
    "text", ["Þórðardóttir", "Jäääär", "ÅÅÅÅ-MM-DD", "« Ça a été »", "l’été – 3½ m²", "AÇÃO", "¿Él? ¡Ñú!"]
)
def test_western_text_is_not_taken_for_another_code_page(text):
    assert grid(f"id,weight_kg\n{text},1\n".encode("cp1252"))[1] == [text, "1"]


def test_a_single_column_keeps_its_decimal_commas():
    assert grid("weight_kg\n64,5\n") == [["weight_kg"], ["64,5"]]


def test_an_unnamed_column_that_holds_something_is_kept():
    assert grid('"",weight_kg\n"1",64\n') == [["", "weight_kg"], ["1", "64"]]
    assert grid(workbook([["weight_kg"], [64, "in shoes"]])) == [["weight_kg", ""], ["64", "in shoes"]]


@pytest.mark.parametrize(
    "content",
    ['Title\n\nid,weight_kg\n"a\nb",1\n\nc,2\n', workbook([["Title"], [], ["weight_kg"], [1], [], [2]])],
    ids=["text", "workbook"],
)
def test_rows_are_numbered_as_a_spreadsheet_shows_them(content):
    assert [row.number for row in read(content).rows] == [4, 6]


@pytest.mark.parametrize("row", ["A,160,64,5", "A,160,5,"])
def test_a_row_shifted_by_a_bare_decimal_comma_has_a_problem(row):
    shifted, sound = read(f"id,height_cm,weight_kg\n{row}\nB,175,70\n").rows
    assert "more cells than the header" in shifted.problem
    assert sound.problem == ""


def test_workbook_cells_read_as_excel_shows_them():
    def formulas(_book, sheet):
        sheet.write_formula("D2", "=1+1", None, 2)
        sheet.write_formula("E2", "=1/0", None, "#DIV/0!")

    content = workbook(
        [["weight_kg", "b", "c", "d", "e"], [0.1 + 0.2, True, date(2027, 1, 31)]], edit=formulas
    )
    assert grid(content)[1] == ["0.3", "TRUE", "2027-01-31", "2", "#DIV/0!"]


def test_a_percentage_reads_as_shown_and_a_formula_may_give_empty_text():
    def cells(book, sheet):
        for column, (value, code) in enumerate([(1, 9), (0.07, "0.0%"), (80, '0"%"'), (80, "0\\%")]):
            sheet.write(1, column, value, book.add_format({"num_format": code}))
        sheet.write_formula("E2", "=1/2", book.add_format({"num_format": 10}), 0.5)
        sheet.write_formula("F2", '=""', None, "gone")

    content = edited(workbook([["weight_kg", *"bcdef"]], edit=cells), b"gone", b"")
    assert grid(content)[1] == ["100%", "7%", "80", "80", "50%", ""]


UNREADABLE = {
    "nothing": (b"", "is empty"),
    "blank lines": ("\n,,\n", "is empty"),
    "empty workbook": (workbook([]), "is empty"),
    "other columns": ('"a","b"\n1,2\n', "such as height_cm, weight_kg"),
    "column twice": ("weight_kg,Weight kg\n1,2\n", "weight_kg is there twice"),
    "open quote": ('id,weight_kg\nA,1\n"B,2\nC,3\n', "quotation mark after row 2"),
    "picture": (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x81", "nor text"),
    **{
        code_page: (f"id,weight_kg\nA,1\n{name},2\n".encode(code_page), "Line 3 is in an old code page")
        for code_page, name in {
            "cp1251": "Анна Петрова",
            "koi8-r": "Анна Петрова",
            "cp1253": "Ελένη",
            "cp932": "山田ハナコ",
            "cp949": "김영희",
            "gbk": "王小明",
            "big5": "陳美玲 臺北市",
        }.items()
    },
    "formula with no result": (
        edited(workbook([["weight_kg"], ["=1+1"], [2]]), b"</f><v>0</v>", b"</f><v></v>"),
        "formula in row 2, column 1 has no result",
    ),
    "one long text in many cells": (
        workbook([["weight_kg"], *[["x" * 30_000]] * 2_000]),
        "unpacked, is over",
    ),
    "stray byte": (CLEAN.encode() + "Ève,1,2\n".encode() + b"L\xe9a,1,2\n", "Line 5 .* not UTF-8"),
    "null": (CLEAN.replace("B", "B\x00"), "Line 3 has a null"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
    "other zip": (zipped({"a.csv": CLEAN}), "not an XLSX workbook"),
    "cut short": (workbook(EXPECTED)[:900], "damaged"),
    "broken sheet": (
        zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": "<sheetData><row>"}),
        "damaged",
    ),
    "two sheets": (workbook(EXPECTED, EXPECTED), "Sheet1, Sheet2"),
    "stray cell": (
        workbook(EXPECTED, edit=lambda _book, sheet: sheet.write("XFD1048576", 1)),
        "row 1048576 and column 16384",
    ),
    "too wide": ("weight_kg" + ",x" * 20_000, "over 20,000 columns"),
    "wide header over short rows": ("weight_kg" + ",x" * 10_000 + "\n" + "1\n" * 10_000, "cells"),
}


@pytest.mark.parametrize("case", UNREADABLE)
def test_an_unreadable_file_is_refused_with_its_cause(case):
    content, cause = UNREADABLE[case]
    with pytest.raises(Unreadable, match=cause):
        read(content)


def test_200_000_rows_are_read_and_one_more_is_refused():
    assert len(read("weight_kg\n" + "1\n" * 200_000).rows) == 200_000
    with pytest.raises(Unreadable, match="over 200,000 rows"):
        read("weight_kg\n" + "1\n" * 200_001)


def refused_in_little_memory(path, cause):
    read(workbook(EXPECTED))  # so that imports are not counted
    tracemalloc.start()
    try:
        with path.open("rb") as file, pytest.raises(Unreadable, match=cause):
            read_table(file, known=KNOWN)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_what_is_over_50_mb_packed_or_unpacked_is_refused_before_it_is_read(tmp_path):
    path, size = tmp_path / "large", 50 * 1024 * 1024 + 1
    with path.open("wb") as file:
        file.truncate(size)
    refused_in_little_memory(path, "file is over the limit of 50 MB")

    packed = zipped({"xl/workbook.xml": b" " * size, "picture": Random(1).randbytes(2 << 20)})
    path.write_bytes(packed)
    refused_in_little_memory(path, "unpacked, is over the limit of 50 MB")

    path.write_bytes(packed.replace(size.to_bytes(4, "little"), (100).to_bytes(4, "little")))
    refused_in_little_memory(path, "damaged")  # it understates its size


CELLS = st.text('ab1é€ ,;\t"\n', max_size=6).map(str.strip)


@given(
    st.lists(st.lists(CELLS, min_size=3, max_size=3).filter(any), max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_whatever_a_csv_writer_wrote_is_read_back(rows, delimiter, line_end, quoting, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows([KNOWN, *rows])
    assert grid(text.getvalue().encode(encoding)) == [KNOWN, *rows]


@given(st.binary(max_size=40) | st.text('1,;" \r\n', max_size=30).map(str.encode))
def test_any_bytes_under_a_header_give_even_rows_or_a_refusal(content):
    try:
        table = read(b"height_cm,weight_kg\n" + content)
    except Unreadable as refusal:
        assert str(refusal)
    else:
        assert all(len(row.cells) == len(table.columns) for row in table.rows)


SOUND = workbook(EXPECTED)


@given(st.integers(4, len(SOUND) - 1), st.integers(1, 255))
def test_a_workbook_with_a_damaged_byte_is_refused_or_read_right(place, flip):
    damaged = bytearray(SOUND)
    damaged[place] ^= flip
    try:
        assert grid(bytes(damaged)) == EXPECTED
    except Unreadable as refusal:
        assert "workbook" in str(refusal) or "limit" in str(refusal)


def test_na_and_a_dot_are_missing_but_zero_and_no_are_not():
    assert [cell for cell in ("", "NA", "n/a", ".", "#N/A", "0", "no", "N") if not is_missing(cell)] == [
        "0",
        "no",
        "N",
    ]


def test_formulas_are_written_as_text_and_numbers_as_numbers():
    assert [as_text(cell) for cell in ("=1+1", "@a", "-1+1", "-1.5", "a=b")] == [
        "'=1+1",
        "'@a",
        "'-1+1",
        "-1.5",
        "a=b",
    ]
