"""Since when a diagnosis or a medicine has stood, by every way in and out. No day is ever made up."""

import io
from datetime import date

import pytest
from xlsxwriter import Workbook

from exchange.bundle import write_bundle
from exchange.dataset import Dataset, Selection
from exchange.imports import run
from exchange.imports.lines import Terms
from exchange.imports.sheet import read_sheet
from exchange.models import Format
from tests.exchange.api.calls import Api
from tests.exchange.documents.test_contents import words
from tests.exchange.test_formats import READERS, everything_in, lines
from tests.exchange.test_scoring import result
from tests.pages import form_url, post_form, text

LISTS = {
    "demographics_dx_any": "1",
    "demographics_dx_1_name": "Gout",
    "demographics_dx_2_name": "Asthma",
    "demographics_med_any": "1",
    "demographics_med_1_name": "Allopurinol",
}
DX_1, DX_2, MED_1 = "demographics_dx_1_since", "demographics_dx_2_since", "demographics_med_1_since"
TYPED = {DX_1: "Mar 2011", DX_2: "１９８７", MED_1: "14.3.2012"}
STORED = {DX_1: "2011-03", DX_2: "1987", MED_1: "2012-03-14"}
BASELINE = {"participant": "ITA-001", "redcap_event_name": "baseline_arm_1"}


def dates_in(cells):
    return {name: cells[name] for name in STORED if name in cells}


def stored(trial, participant):
    return dates_in(trial.record(participant, "demographics", "baseline").answers)


def save(trial, participant, typed):
    url = form_url(participant, "demographics", "baseline")
    return post_form(trial.client(trial.assessor), url, LISTS | typed, intent="draft")


@pytest.fixture
def participant(trial):
    participant = trial.at_baseline()
    assert save(trial, participant, TYPED).status_code == 302
    return participant


def test_an_impossible_date_is_refused_and_erases_nothing(trial, participant):
    page = save(trial, participant, TYPED | {DX_1: "31 Nov 2011"})
    assert "November 2011 has 30 days" in text(page)
    assert 'value="31 Nov 2011"' in page.content.decode()
    assert stored(trial, participant) == STORED


def test_the_update_starts_from_them(trial, participant):
    trial.begin(participant, "month_6", "2024-07-15")
    page = trial.client(trial.assessor).get(form_url(participant, "demographics_update", "month_6"))
    assert page.context["form"].questions["demo_update_dx_1_since"].value == "2011-03"


def test_the_casebook_says_them_in_words_and_the_blank_form_asks(trial, participant):
    book = words(trial.pi, "casebook", participant)
    assert "Since when March 2011" in book and "Since when 1987" in book and "14 March 2012" in book
    assert "1 March 2011" not in book
    assert words(trial.pi, "blank", forms_of="demographics").count("Since when") == 3


@pytest.mark.on_one_database
@pytest.mark.parametrize("format", Format.values)
def test_only_the_site_profile_exports_them_and_as_far_as_known(trial, participant, tmp_path, format):
    site, shared = (
        Selection(profile, instruments=("demographics",)) for profile in ("site", "de-identified")
    )
    write_bundle(by=trial.pi, folder=tmp_path / "site", selection=site, format=format)
    [row] = READERS[format](tmp_path / "site", Dataset(trial.pi, site).tables)["demographics"]
    assert dates_in(row) == STORED
    [about] = [line for line in lines(tmp_path / "site/codebook.csv") if line["variable"] == DX_1]
    assert "2019-03 or 2019" in about["note"]

    write_bundle(by=trial.pi, folder=tmp_path / "shared", selection=shared, format=format)
    assert not any("2011-03" in content or DX_1 in content for content in everything_in(tmp_path / "shared"))


def test_the_api_reads_them_in_the_stated_order_and_gives_them_only_to_the_site(trial, participant):
    site = Api(trial.pi, "site")
    site.write(row=BASELINE, options={"dateFormat": "MDY"}, **{DX_2: "1988.0", MED_1: "03.04.2012"})
    asked = {"forms": "demographics", "events": "baseline_arm_1"}
    assert dates_in(site.json(**asked)[0]) == {DX_1: "2011-03", DX_2: "1988", MED_1: "2012-03-04"}
    assert dates_in(Api(trial.pi).json(**asked)[0]) == {}
    assert "has 30 days" in site.write(400, BASELINE, **{DX_1: "2011-11-31"})["error"]


def imported(trial, content, **options):
    run.make(read_sheet(io.BytesIO(content), **options)[0], Terms(trial.assessor, "A file"))


def test_an_import_reads_them_in_the_chosen_order(trial, participant):
    content = f"participant,visit,{DX_1},{DX_2},{MED_1}\nITA-001,baseline,4/2011,1988,03/04/2012\n"
    imported(trial, content.encode(), date_order="dmy")
    assert stored(trial, participant) == {DX_1: "2011-04", DX_2: "1988", MED_1: "2012-04-03"}


def test_a_month_that_excel_made_into_its_first_day_is_imported_as_a_month(trial, participant):
    file = io.BytesIO()
    with Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["participant", "visit", DX_1, DX_2])
        sheet.write_row(1, 0, ["ITA-001", "baseline", None, 1988])
        sheet.write_datetime(1, 2, date(2011, 4, 1), book.add_format({"num_format": 17}))
    imported(trial, file.getvalue())
    assert stored(trial, participant) == STORED | {DX_1: "2011-04", DX_2: "1988"}


def test_scoring_a_file_writes_them_plainly_and_names_a_wrong_one():
    assert dates_in(result("demographics", LISTS | TYPED)) == STORED
    assert "there is no month 13" in result("demographics", LISTS | {DX_1: "2011-13"})["problems"]
