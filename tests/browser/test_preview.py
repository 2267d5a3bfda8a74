from playwright.sync_api import expect

from study.models import UnsavedChange
from tests.pages import form_url


def test_what_was_typed_survives_the_question_and_is_saved_once_confirmed(tablet, trial):
    participant, page = trial.screened(), tablet.sign_in("assessor").page
    page.goto(form_url(participant, "grip"))
    tablet.wait_for_form()
    tablet.answer({"grip_1_kg": "25"})
    page.get_by_label("Reason for the change").fill("Misread")
    tablet.go("Save changes")
    tablet.shows("Eligibility changes from Eligible to Ineligible.")

    tablet.go("Back to the form")
    tablet.wait_for_form()
    expect(page.locator("[name=grip_1_kg]")).to_have_value("25")
    expect(page.locator("#scores-now")).to_be_empty()
    assert trial.record(participant, "grip").revision == 1
    tablet.go("Save changes")
    tablet.go("Confirm and save")
    tablet.shows("Ineligible")
    expect(page.locator("[data-mark=attention]")).to_have_count(0)
    assert trial.record(participant, "grip").answers["grip_1_kg"] == "25"
    assert not UnsavedChange.objects.exists()
