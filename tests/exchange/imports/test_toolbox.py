import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core import jobs
from exchange.imports import run
from exchange.imports.lines import Terms
from exchange.imports.toolbox import read_export
from tests.checks import add_to_screening, refused
from tests.pages import text

TEST = "NIH Toolbox Standing Balance Test Age 7+ v2.0"
SCORES = f"""PIN,Inst,Theta,SE,Uncorrected Standard Score,National Percentile (age adjusted)
ITA-001,NIH Toolbox Picture Vocabulary Test,7.1,0.5,120,90
ITA-001,{TEST},-0.62,0.42,88,31
"""
ITEMS = (
    "P1T1fall,1 p1T1pathAP,0.0123 P1Score,4 P2T1fall,2 p2T1Duration,12.5 P2T2fall,1 p2T2pathAP,0.0246 "
    "P3T1fall,2 P3T2fall,2 P5T1fall,1 p5T1pathAP,0.04"
)


def export(content):
    return SimpleUploadedFile("export.csv", content.encode())


def items(listed):
    return export(
        "PIN,Inst,ItemID,Response\n" + "".join(f"ITA-001,{TEST},VBBAM{one}\n" for one in listed.split())
    )


def test_scores_and_then_items_fill_one_form(trial):
    add_to_screening(trial, "balance")
    participant, client = trial.in_screening(), trial.client(trial.assessor)
    page = client.post("/import/toolbox/", {"file": export(SCORES), "toolbox_visit": "screening"})["Location"]
    jobs.run_pending()
    assert "Toolbox app's theta -0.62" in text(client.get(page))

    for file in (export(SCORES), items(ITEMS)):
        run.make(read_export(file, "screening")[0], Terms(trial.assessor, "A test", "More"))
    record = trial.record(participant, "balance")
    assert (record.status, record.answers["balance_app_percentile"]) == ("complete", "31")
    assert (record.scores["balance_categories"], record.scores["balance_ratio_2_1"]) == (
        "4 · 3 · 1 · 1 · 2",
        "2",
    )


def test_the_manuals_computed_and_fully_adjusted_scores_are_imported(trial):
    add_to_screening(trial, "balance")
    participant = trial.in_screening()
    content = f"PIN,Inst,Theta,Computed Score,Fully Adjusted Scale Score\nITA-001,{TEST},-0.62,438,91.5\n"

    lines, unread = read_export(export(content), "screening")
    run.make(lines, Terms(trial.assessor, "A test", "More"))

    answers = trial.record(participant, "balance").answers
    assert (answers["balance_app_computed"], answers["balance_app_fully_adjusted"]) == ("438", "91.5")
    assert unread == []


@pytest.mark.parametrize(
    ("listed", "cause"),
    [
        (f"{ITEMS} P1T1fall,2", "has this item twice"),
        (ITEMS.replace("P1T1fall,1", "P1T1fall,0"), "is not 1 (held) or 2"),
        (ITEMS.replace("0.0123", "0.123"), "is category 1, but the app gives 4"),
    ],
)
def test_doubtful_items_are_refused(listed, cause):
    assert cause in read_export(items(listed), "baseline")[0][0].problem


def test_another_tests_export_is_refused():
    with refused("no row for the Standing Balance"):
        read_export(export(SCORES.replace("Balance", "Other")), "baseline")
