from random import Random

from playwright.sync_api import expect

from myaha.demo.actor import answers_of
from myaha.demo.people import Profile


def test_a_whole_baseline_visit_by_save_and_next(tablet, trial):
    participant = trial.enrolled()
    profile = Profile(
        Random(1), "female", age=74, education=12, height=160, bmi=25, traits={"weak"}, seed="1"
    )
    tablet.sign_in("assessor").go("ITA-001")
    tablet.go("Begin visit")
    tablet.go("Begin")
    tablet.go("Start")

    visit = participant.visits.get(key="baseline")
    for instrument in visit.forms:
        assert tablet.page.url.endswith(f"/forms/{instrument}/")
        tablet.answer_what_is_asked(answers_of(profile, instrument, visit))
        tablet.go("Save and next")

    tablet.shows("23 of 23 forms finished")
    tablet.shows("Pre-frail", "#fried")
    assert set(visit.records.values_list("status", flat=True)) == {"complete"}


def test_rows_are_added_and_removed(tablet, trial):
    participant = trial.at_baseline()
    tablet.sign_in("assessor").page.goto("/participants/ITA-001/visits/baseline/forms/demographics/")
    rows = tablet.page.locator(".list").first
    expect(rows).to_be_hidden()
    rows.locator("xpath=preceding-sibling::div[1]").get_by_label("Yes").check()
    for diagnosis in ("Gout", "Asthma"):
        rows.locator(".list-row:visible").last.locator("input[type=text]").first.fill(diagnosis)
        rows.get_by_role("button", name="Add a row").tap()
    rows.get_by_role("button", name="Remove this row").first.tap()
    expect(rows.locator(".list-row:visible")).to_have_count(2)
    tablet.go("Save draft")
    assert [
        value
        for value in trial.record(participant, "demographics", "baseline").answers.values()
        if value != 1
    ] == ["Asthma"]
