"""Tables of an absurd shape are refused, and large real ones are not. benchmarks/limits.py times them."""

import io
import tracemalloc

import pytest

from assessments.recordings.files import read_motion
from core import delimited, workbooks
from core.number_formats import shown_number
from core.tables import Unreadable, read_table
from exchange.api.payload import read_rows
from exchange.imports.sheet import known_columns, read_sheet
from tests import oversized
from tests.core.test_tables import workbook

SIZE = 3_300_000


def read(content):
    return read_table(io.BytesIO(content), known=["id", "hads_1"])


def peak(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("a wide row", "Row 2 has over 20,000 columns"),
        ("a wide header", "Row 1 has over 20,000 columns"),
        ("a wide row over many lines", "Row 2 has over 20,000 columns"),
        ("a wide row of blanks", "Row 2 has over 20,000 columns"),
        ("one cell", "a cell is huge"),
        ("an open quote", "never closed"),
    ],
)
def test_text_is_refused_with_its_cause(case, cause):
    with pytest.raises(Unreadable, match=cause):
        read(oversized.TEXTS[case](SIZE))


def test_a_wide_row_is_refused_before_its_cells_are_made():
    content = oversized.RECORDINGS["a wide row"](SIZE)

    def refuse():
        with pytest.raises(Unreadable, match="over 20,000 columns"):
            read_table(io.BytesIO(content), known=["time_s"])

    assert peak(refuse) < 8 * SIZE
    with pytest.raises(Unreadable, match="Row 2 has over 20,000 columns"):
        read_motion(io.BytesIO(content))


def test_a_wide_header_is_named_as_such_when_no_known_column_is_near_its_start():
    with pytest.raises(Unreadable, match="Row 1 has over 20,000 columns"):
        read(oversized.numbered(b"c%d;", 300_000) + b"id\n")


def test_empty_lines_count_towards_a_limit(monkeypatch):
    assert delimited.MAX_LINES > 2 * 1_048_576
    monkeypatch.setattr(delimited, "MAX_LINES", 100_000)
    with pytest.raises(Unreadable, match="over 100,000 lines"):
        read(oversized.TEXTS["line breaks"](SIZE))


def test_equal_answers_take_little_memory():
    content = oversized.TEXTS["the most cells"](300_000)
    assert peak(lambda: read(content)) < 10 * len(content)


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("a wide row", "Row 2 has over 20,000 columns"),
        ("a wide row of blanks", "Row 2 has over 20,000 columns"),
        ("a tag with many attributes", "damaged"),
        ("entities", "damaged"),
        ("many sheets in one part", "damaged"),
        ("a far cell in a part with another ending", "row 1048576 and column 16384"),
    ],
)
def test_a_workbook_is_refused_with_its_cause(case, cause):
    with pytest.raises(Unreadable, match=cause):
        read(oversized.WORKBOOKS[case](SIZE))


@pytest.mark.parametrize(
    ("case", "limit", "cause"),
    [("many parts", "_MAX_PARTS", "over 100 parts"), ("empty rows", "_MAX_TAGS", "too many rows or cells")],
)
def test_a_workbooks_parts_and_tags_are_counted(monkeypatch, case, limit, cause):
    monkeypatch.setattr(workbooks, limit, 100)
    with pytest.raises(Unreadable, match=cause):
        read(oversized.WORKBOOKS[case](40_000))


def test_a_sheets_whole_width_of_empty_cells_is_still_read():
    blanks = b"," * 16_382 + b"\r\n"
    table = read(b"id,hads_1" + blanks + b"A,2" + blanks + b",," + blanks)
    assert (table.columns, [row.cells for row in table.rows]) == (["id", "hads_1"], [["A", "2"]])


def test_commas_inside_a_cell_are_not_columns():
    trace = "1," * 60_000 + "1"
    assert read(f'id,hads_1,trace\nA,2,"{trace}"\n'.encode()).rows[0].cells == ["A", "2", trace]


def test_padding_goes_after_a_cell_of_several_lines_and_stays_inside_it():
    table = read(b'id,hads_1\n"a, "" \n "" ,b" ,"2" \n')
    assert table.rows[0].cells == ['a, " \n " ,b', "2"]


def test_a_small_file_of_short_rows_under_every_known_heading_is_not_filled_out_for_an_import():
    names = known_columns()
    text = ",".join(dict.fromkeys(names)) + "\n" + "ITA-001\n" * 10_000
    assert len(text) < 200_000
    with pytest.raises(Unreadable, match="over 10,000,000 cells to read"):
        read_sheet(io.BytesIO(text.encode()))
    with pytest.raises(Unreadable, match="over 10,000,000 cells to read"):
        read_rows(text, "csv", names)


@pytest.mark.parametrize(("code", "value"), [("h:mm", -1e300), ("[h]:mm", 1e15)])
def test_a_number_too_large_for_its_time_format_is_named(code, value):
    def edit(book, sheet):
        sheet.write(1, 0, value, book.add_format({"num_format": code}))

    with pytest.raises(Unreadable, match="Sheet1 has a cell that is formatted as a date or time"):
        read(workbook([["id"]], edit=edit))


def test_a_null_character_in_a_workbook_is_read_as_a_mark_that_can_be_stored():
    assert read(workbook([["id"], ["A\x001"]])).rows[0].cells == ["A\ufffd1"]


def test_a_text_that_only_looks_like_a_vast_number_is_not_written_out():
    assert shown_number("1_0e9999999", "000") == "1_0e9999999"
