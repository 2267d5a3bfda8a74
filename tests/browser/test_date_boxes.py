"""Date and time boxes, as they are typed into and picked from."""

from playwright.sync_api import expect

from tests.answers import ELIGIBLE
from tests.pages import form_url


def test_a_box_says_how_it_reads_what_is_typed_or_picked(tablet, trial):
    participant, page = trial.in_screening(), tablet.sign_in("assessor").page
    page.goto(form_url(participant, "grip"))
    box, words = page.get_by_label("Date of this form"), page.locator(".date-words")
    box.fill("３．４．２０２４")
    expect(words).to_have_text("3 April 2024")
    page.locator(".date-calendar input").fill("2024-05-06")
    expect(box).to_have_value("2024-05-06")
    expect(words).to_have_text("6 May 2024")

    tablet.answer_what_is_asked(ELIGIBLE["grip"])
    box.fill("31 Nov 2024")
    box.blur()
    expect(words).to_contain_text("November 2024 has 30 days")
    page.reload()
    expect(box).to_have_value("31 Nov 2024")
    expect(words).to_contain_text("November 2024 has 30 days")
    tablet.go("Save and next")
    tablet.shows("November 2024 has 30 days", "#problems")
    expect(box).to_have_value("31 Nov 2024")
    assert trial.record(participant, "grip") is None


def test_with_no_network_an_unreadable_date_is_stopped_before_it_is_queued(tablet, trial):
    participant, page = trial.at_baseline(), tablet.sign_in("assessor").page
    page.goto(form_url(participant, "demographics", "baseline"))
    page.wait_for_selector("#entry[data-ready]")
    tablet.context.set_offline(True)
    tablet.answer({"demographics_dx_any": 1, "demographics_dx_1_name": "Gout"})
    tablet.answer({"demographics_dx_1_since": "14 March"})
    tablet.control("Save draft").tap()
    tablet.shows("“14 March” is not a date", "#q-demographics_dx_1_since")

    tablet.answer({"demographics_dx_1_since": "3/2011", "form_date": "Jan 2024"})
    tablet.shows("March 2011", "#q-demographics_dx_1_since")
    tablet.control("Save draft").tap()
    expect(page.locator("#save-state")).to_have_text("Not saved: see what is marked.")

    tablet.answer({"form_date": "15 Jan 2024"})
    tablet.control("Save draft").tap()
    expect(page.locator("#kept-here")).to_be_visible()
    tablet.context.set_offline(False)
    tablet.shows("Sent", "#save-state")
    assert (
        trial.record(participant, "demographics", "baseline").answers["demographics_dx_1_since"] == "2011-03"
    )
