"""Which sheet of a workbook is read, with our own export and templates as the workbooks."""

import io
from datetime import date

import pytest
from django.core.management import CommandError

import instruments
from core.tables import Unreadable
from exchange.bundle import write_bundle
from exchange.cells import partial_date_columns
from exchange.dataset import Selection
from exchange.imports import template
from exchange.imports.sheet import read_sheet
from tests.core.test_tables import workbook
from tests.exchange.test_absent_columns import run

CESD = [["participant", "visit", "cesd_1", "cesd_2"], ["ITA-001", "screening", 1, 2]]
GRIP = [["participant", "visit", "grip_1_kg"], ["ITA-001", "screening", 20]]


def lines(content):
    return [line.cells for line in read_sheet(io.BytesIO(content))[0]]


def test_our_own_workbook_is_scored_by_sheet_and_an_import_names_its_sheets(trial, tmp_path):
    participant = trial.screened()
    write_bundle(by=trial.pi, folder=tmp_path / "out", selection=Selection(profile="site"), format="xlsx")
    path = tmp_path / "out" / "myaha.xlsx"
    [row], warnings = run(path, "score", "hads")
    assert (row["hads_anxiety"], warnings) == (
        str(trial.record(participant, "hads").scores["hads_anxiety"]),
        "",
    )
    with pytest.raises(Unreadable, match=r"Several sheets have rows to read: .*hads") as refusal:
        lines(path.read_bytes())
    assert "promis" not in str(refusal.value)
    assert "codebook" not in str(refusal.value)


def test_an_empty_template_is_called_empty_and_its_guide_is_not_read():
    with pytest.raises(Unreadable, match="The sheet Forms has a header and no rows"):
        lines(template.workbook([instruments.catalogue()["body"]]))


def test_a_wider_sheet_with_no_rows_gives_way():
    assert lines(workbook(CESD[:1], GRIP)) == [dict(zip(GRIP[0], map(str, GRIP[1]), strict=True))]


def test_an_import_leaves_no_sheet_of_forms_unread():
    with pytest.raises(Unreadable, match="rows to read: Sheet1, Sheet2"):
        lines(workbook(CESD, GRIP))


def test_scoring_names_a_sheet_that_it_leaves_and_refuses_answers_spread_over_two(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook([["hads_1", "hads_2"], [0, 0]], [["hads_1", "hads_2", "hads_3"], [1, 1, 1]]))
    assert "The sheet Sheet2 was read, and not Sheet1." in run(path, "score", "hads")[1]
    path.write_bytes(workbook([["hads_4", "hads_5"], [0, 0]], [["hads_1", "hads_2", "hads_3"], [1, 1, 1]]))
    with pytest.raises(CommandError, match="rows to read: Sheet2, Sheet1"):
        run(path, "score", "hads")


def test_a_workbook_without_the_columns_is_refused_with_its_sheets():
    with pytest.raises(Unreadable, match="None of the sheets Sheet1, Sheet2 has"):
        lines(workbook([["Notes"]], [["participant", "visit"], ["ITA-001", "screening"]]))


def test_a_participants_code_is_read_as_shown():
    def code(book, sheet):
        sheet.write("A2", 6, book.add_format({"num_format": '"ITA-"000'}))
        sheet.write("C2", 20.25, book.add_format({"num_format": "000"}))

    assert lines(workbook(GRIP, edit=code)) == [
        {"participant": "ITA-006", "visit": "screening", "grip_1_kg": "20.25"}
    ]


def test_a_partial_date_gains_no_day_and_a_whole_one_follows_the_chosen_order():
    since = partial_date_columns(instruments.catalogue()["demographics"])[0]
    rows = [
        ["participant", "visit", since],
        *(["ITA-001", "baseline", cell] for cell in ("", 2019, "03/04/2019")),
    ]

    def month(book, sheet):
        sheet.write("C2", date(2019, 3, 1), book.add_format({"num_format": 17}))

    found, _ignored = read_sheet(io.BytesIO(workbook(rows, edit=month)), date_order="mdy")
    assert [line.cells[since] for line in found] == ["2019-03", "2019", "2019-03-04"]
