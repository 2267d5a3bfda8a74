from playwright.sync_api import expect

from tests.browser.test_accessibility import faults_of
from tests.checks import add_to_screening
from tests.instruments.test_promis_pf import CAT, FOUR_A, sit
from tests.pages import form_url


def answer(tablet, label):
    tablet.page.locator(f"[name=answer][value='{label}']").check()
    tablet.go("Next")


def test_the_adaptive_test_with_a_step_back_a_lost_network_and_a_resume(tablet, trial):
    add_to_screening(trial, CAT)
    participant, page = trial.in_screening(), tablet.page
    tablet.sign_in("assessor").page.goto(form_url(participant, CAT))
    expect(page.locator("#q-pfa11")).to_be_hidden()
    tablet.go("Start the test")
    answer(tablet, 1)
    tablet.go("Back")
    expect(page.locator("[name=answer][value='1']")).to_be_checked()
    answer(tablet, 3)

    tablet.context.set_offline(True)
    tablet.control("Next").tap()
    expect(tablet.control("Give the short form")).to_be_visible()
    assert faults_of(page) == []
    tablet.context.set_offline(False)

    tablet.go("Pause")
    tablet.go("Resume the test")
    tablet.shows("Question 2.")
    while page.locator("[name=answer]").count():
        answer(tablet, 3)
    tablet.go("Finish")
    tablet.shows("Stand-in score (provisional)")
    record = trial.record(participant, CAT)
    assert (record.status, record.answers) == ("complete", sit(3)[0])


def test_a_short_form_and_with_no_network_the_one_that_replaces_the_test(tablet, trial):
    add_to_screening(trial, CAT)
    participant, other, page = trial.in_screening(), trial.in_screening(), tablet.page
    other.visits.update(forms=["promis_pf_4a"])
    tablet.sign_in("assessor").page.goto(form_url(other, "promis_pf_4a"))
    page.wait_for_selector("#entry[data-ready]")
    tablet.answer(FOUR_A)
    tablet.go("Save and next")
    tablet.shows("Raw score: 17 · PROMIS T-score: 43.5")

    page.goto(form_url(participant, CAT))
    page.wait_for_selector("#entry[data-ready]")
    tablet.context.set_offline(True)
    expect(page.get_by_text("The adaptive test needs the server")).to_be_visible()
    tablet.answer(FOUR_A)
    tablet.control("Save and next").tap()
    expect(page.locator("#kept-here")).to_be_visible()
    tablet.context.set_offline(False)
    expect(page.locator("#save-state [data-mark=sent]")).to_be_visible()
    assert trial.record(participant, CAT).scores["promis_pf_t"] == "43.5"
