"""A column is found under its other spellings, and one that is not found is named."""

import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from core import jobs
from exchange.imports.report import Report
from tests.exchange.test_scoring import PERSON, as_file, cells_of
from tests.pages import text
from tests.services import shared


def run(path, *command):
    out, err = io.StringIO(), io.StringIO()
    call_command(*command, path, stdout=out, stderr=err)
    return list(csv.DictReader(io.StringIO(out.getvalue()))), err.getvalue()


@pytest.fixture
def run_on(tmp_path):
    def run_on(cells, *command):
        (path := tmp_path / "file.csv").write_text(as_file([cells]), encoding="utf-8")
        [row], warnings = run(path, *command)
        return row, warnings

    return run_on


def naming(columns):
    return f"Warning: These columns are not in the file: {columns}.\n"


def test_zero_padded_columns_are_scored(run_on):
    answers = [1, 1, 7, 7, 7, 1, 1, 1, 7, *[4] * 17]
    row, warnings = run_on({f"ueq_{n:02}": answer for n, answer in enumerate(answers, 1)}, "score", "ueq")
    # Items 5 to 7 are each at their bad word, and item 18 is in the middle.
    assert (row["ueq_stimulation"], row["ueq_attractiveness"], warnings) == ("-2.25", "-0.5", "")


def test_the_worked_files():
    cases = "cases/files/"
    padded = run(shared(cases + "ueq-zero-padded.csv"), "score", "ueq")
    assert padded == run(shared(cases + "ueq-plain-reference.csv"), "score", "ueq")
    [row], _warnings = run(shared(cases + "hads-zero-padded.csv"), "score", "hads")
    assert (row["id"], row["hads_anxiety"], row["hads_depression"]) == ("007", "7", "7")
    rows, _warnings = run(shared(cases + "ids-shown-with-zeros.xlsx"), "score", "body")
    assert [row["id"] for row in rows] == ["007", "008", "100000", "123456789012"]


def test_score_names_absent_items_even_if_it_can_do_without_them(run_on):
    row, warnings = run_on({"grip_hand": "left", "grip_1_kg": 16, "grip2": 22}, "score", "grip")
    assert (row["grip_kg"], warnings) == ("16", naming("grip_2_kg, grip_3_kg"))


def test_a_file_that_was_whole_before_an_optional_item_was_added_gets_no_warning(run_on):
    cells = {"grip_hand": "left", "grip_1_kg": 16, "grip_2_kg": 17, "grip_3_kg": 15}
    assert run_on(cells, "score", "grip")[1] == ""


def test_an_adaptive_tests_bank_is_not_expected(run_on):
    assert "pfa" not in run_on({"pfa11": 3}, "score", "promis_pf_cat")[1]


def test_screen_names_what_its_rules_lack(run_on):
    left_out = {"sex", "stroke", "hads_3", *cells_of("mmse"), *cells_of("hvlt")}
    left_out |= {*cells_of("grip"), *cells_of("walk"), *cells_of("ipaq")}
    cells = {name.upper().replace("_", "."): cell for name, cell in PERSON.items() if name not in left_out}
    totals = {"hvlt_total": 26, "grip_kg": 16, "walk_s": 4, "ipaq_met_minutes": 600}
    assert run_on(cells | totals, "screen")[1] == naming("sex, stroke, mmse_total, hads_3")


def test_an_import_reads_the_spellings_and_names_absent_items(trial, tmp_path):
    trial.in_screening()
    content = as_file([{"participant": "ITA-001", "visit": "screening", "CESD01": 2, "hads_1": ""}])
    client = trial.client(trial.assessor)
    url = client.post("/import/", {"file": SimpleUploadedFile("a.csv", content.encode())})["Location"]
    jobs.run_pending()
    page = client.get(url)
    assert list(page.context["report"].absent.values()) == [["cesd_2"]]
    assert "these columns are not in the file. cesd_2" in text(page)

    (path := tmp_path / "a.csv").write_text(content)
    call_command("import", path, "--as", "pi", "--dry-run", stdout=(out := io.StringIO()), stderr=out)
    assert "not in the file: cesd_2\n" in out.getvalue()


def test_a_preview_stored_without_absent_columns_opens():
    stored = Report().to_json()
    del stored["absent"]
    assert Report.from_json(stored) == Report()
