"""Forms of two versions of one instrument, out and in again."""

import csv
import io

import pyreadstat
import pytest
from python_calamine import CalamineWorkbook

import instruments
from exchange.bundle import write_bundle
from exchange.dataset import Dataset, Selection
from exchange.imports import run
from exchange.imports.lines import Terms
from exchange.imports.sheet import read_sheet
from exchange.registry.actions import register
from exchange.scoring import score_file
from myaha import verification
from study.settings import Settings
from tests.checks import add_to_screening
from tests.exchange import diary
from tests.exchange.api.calls import SCREENING, Api
from tests.exchange.test_odm import story, written

OLD = {
    "diary_version": "1",
    "diary_dreams": "",
    "diary_woke": "1",
    "diary_naps": "2",
    "diary_hours": "7",
    "diary_aids___tea": "0",
    "diary_aids___book": "",
    "diary_aids___pill": "1",
    "diary_bed": "sofa",
    "diary_total": "3",
    "diary_night": "",
}
NEW = dict(zip(OLD, ["2", "0", "1", "", "13.5", "0", "1", "", "chair", "1", "1"], strict=True))


@pytest.fixture
def people(trial):
    """One with a form of version 1, one with version 2, and one who has not begun it."""
    register(by=trial.coordinator, reader=diary.read, definition=diary.FIRST)
    add_to_screening(trial, "diary")
    found = [trial.in_screening() for _ in range(3)]
    trial.save(found[0], "diary", diary.FIRST_ANSWERS)
    register(by=trial.coordinator, reader=diary.read, definition=diary.SECOND, version=2, change="No naps.")
    trial.save(found[1], "diary", diary.SECOND_ANSWERS)
    return found


def own(rows):
    return [{name: row[name] for name in OLD} for row in rows]


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def exported(trial, folder, format):
    write_bundle(by=trial.pi, folder=folder, format=format, selection=Selection(instruments=("diary",)))
    return folder


def imported(trial, text):
    lines, _unread = read_sheet(io.BytesIO(text.encode()))
    try:
        return run.make(lines, Terms(trial.pi, "A file", "Corrected"))
    except run.NotImported as refusal:
        return refusal.report


def test_each_file_holds_every_version_s_answers_and_labels(trial, people, tmp_path):
    folder = exported(trial, tmp_path / "csv", "csv")
    assert own(read(folder / "diary.csv")) == [OLD, NEW]
    visits = [(row["diary_version"], row["diary_total"]) for row in read(folder / "visits.csv")]
    assert visits == [("1", "3"), ("2", "1"), ("", "")]
    book = {row["variable"]: row for row in read(folder / "codebook.csv") if row["file"] == "diary.csv"}
    assert [book[f"diary_{name}"]["versions"] for name in ("naps", "woke", "dreams")] == ["1", "1 2", "2"]
    woke = {0: "Never", 1: "Sometimes (version 1) / Once (version 2)", 2: "Often", 3: "All night"}
    assert book["diary_woke"]["codes"] == " | ".join(f"{code} = {label}" for code, label in woke.items())
    assert book["diary_woke"]["note"] == "Version 1 has the codes 0, 1, 2. Version 2 has the codes 0, 1, 3."
    assert (book["diary_hours"]["type"], book["diary_hours"]["maximum"]) == ("decimal", "24")
    assert book["diary_version"]["note"] == "Version 2: No naps."
    (rules,) = (row for row in read(folder / "codebook.csv") if row["variable"] == "rules_version")
    assert rules["note"].startswith("Version 2: Being unable to grip counts as weakness.")
    assert imported(trial, (folder / "diary.csv").read_text("utf-8-sig")).unchanged == 2

    for format, load in (("sav", pyreadstat.read_sav), ("dta", pyreadstat.read_dta)):
        frame, about = load(exported(trial, tmp_path / format, format) / f"diary.{format}")
        assert list(frame["diary_hours"]) == [7, 13.5]
        assert list(frame["diary_naps"].dropna()) == [2]
        assert about.variable_value_labels["diary_woke"] == woke
        assert about.variable_value_labels["diary_bed"] == {1: "Own bed", 2: "Sofa", 3: "Chair"}

    workbook = CalamineWorkbook.from_path(exported(trial, tmp_path / "xlsx", "xlsx") / "myaha.xlsx")
    header, *rows = workbook.get_sheet_by_name("diary").to_python()
    assert [row[header.index("diary_naps")] for row in rows] == [2, ""]

    trial.save(people[0], "diary", diary.FIRST_ANSWERS | {"diary_naps": 0}, reason="Misheard")
    root, _text = written(Dataset(trial.pi, Selection("site", instruments=("diary",))), tmp_path)
    assert story(root, "I.diary.diary_naps") == [("Insert", "2", None), ("Update", "0", "Misheard")]
    assert verification.verify().faults == {}


def test_the_api_reads_and_writes_each_form_by_its_version(trial, people):
    api = Api(trial.pi)
    rows = api.json(forms="diary")
    assert own(rows[:2]) == [OLD, NEW]
    labelled = api.json(forms="diary", rawOrLabel="label", exportCheckboxLabel="true")
    assert [row["diary_woke"] for row in labelled] == ["Sometimes", "Once", ""]
    assert [row["diary_aids___pill"] for row in labelled] == ["A pill", "", ""]
    fields = {one["field_name"]: one for one in api.json(content="metadata", forms="diary")}
    boxes = "tea, Herbal tea | book, A book | pill, A pill"
    assert fields["diary_aids"]["select_choices_or_calculations"] == boxes
    assert [fields[f"diary_{name}"]["required_field"] for name in ("woke", "naps")] == ["y", ""]

    for row in rows:
        api.write(row=row, options={"overwriteBehavior": "overwrite"})
    assert api.json(forms="diary") == rows
    assert trial.record(people[0], "diary").revision == 1
    api.write(diary_woke="2", diary_aids___tea="1")
    record = trial.record(people[0], "diary")
    assert record.instrument_version == 1
    assert record.answers == diary.FIRST_ANSWERS | {"diary_woke": 2, "diary_aids": ["tea", "pill"]}
    assert "version 1 of “Sleep diary”, which does not ask" in api.write(400, diary_dreams="1")["error"]
    copied = rows[0] | {"participant": people[2].code, "diary_naps": "", "diary_bed": "own"}
    assert "where it means “Once”" in api.write(400, row=SCREENING | copied)["error"]


def test_an_import_goes_by_the_form_s_version_and_drops_nothing(trial, people):
    old, new, fresh = (one.code for one in people)
    head = "participant,visit,diary_naps,diary_dreams,diary_woke,diary_version\n"
    report = imported(trial, f"{head}{old},screening,0,1,,\n{new},screening,0,,2,\n{fresh},screening,,,1,1")
    found = [(one.row, one.column) for one in report.problems]
    assert found == [(2, "diary_dreams"), (3, "diary_woke"), (3, "diary_naps"), (4, "diary_woke")]
    asked_now, _recoded, asked_before, _other = (one.text for one in report.problems)
    assert "Ask the study coordinator to rescore the form" in asked_now
    assert "Leave it blank" not in asked_now
    assert asked_before.endswith("Leave it blank.")
    report = imported(trial, f"{head}{old},screening,0,,,\n{fresh},screening,,2,0,1")
    assert report.problems == []
    assert trial.record(people[0], "diary").answers == diary.FIRST_ANSWERS | {"diary_naps": 0}
    assert trial.record(people[2], "diary").instrument_version == 2

    template = trial.client(trial.pi).get("/import/template/", {"for": "diary"}).getvalue()
    guide = CalamineWorkbook.from_filelike(io.BytesIO(template)).get_sheet_by_name("Guide").to_python()
    questions = {name: question for name, question, _allowed in guide}
    assert "no longer asked" in questions["diary_naps"]
    assert "before it was added" in questions["diary_dreams"]


def test_a_file_s_rows_are_scored_by_the_version_that_they_name(people):
    def scored(text):
        out, warnings = io.StringIO(), []
        instrument = instruments.catalogue()["diary"]
        score_file(instrument, io.BytesIO(text.encode()), out, Settings(), warn=warnings.append)
        return list(csv.DictReader(io.StringIO(out.getvalue()))), warnings

    rows, _ = scored("diary_version,diary_woke,diary_naps,diary_dreams\n1,1,2,\n2,1,,0\n,3,,1\n3,1,1,1\n")
    assert [row["diary_total"] for row in rows] == ["3", "1", "4", ""]
    assert "diary_version: “3” is not possible" in rows[3]["problems"]
    _, warnings = scored("diary_woke,diary_naps\n1,2\n")
    assert "Only an earlier version of the form has diary_naps" in warnings[-1]
