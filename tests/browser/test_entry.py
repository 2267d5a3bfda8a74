import pytest
from playwright.sync_api import expect

from tests.answers import ELIGIBLE

# As on a slow tablet, IndexedDB opens only after the page takes taps.
SLOW_STORAGE = """
    const allowed = new Promise((allow) => (window.openStorage = allow));
    const { set } = Object.getOwnPropertyDescriptor(IDBRequest.prototype, "onsuccess");
    Object.defineProperty(IDBOpenDBRequest.prototype, "onsuccess", {
        set(opened) { set.call(this, (event) => allowed.then(() => opened(event))); },
    });
"""


@pytest.fixture
def participant(tablet, trial):
    return trial.in_screening()


def open_form(tablet, instrument):
    tablet.page.goto(f"/participants/ITA-001/visits/screening/forms/{instrument}/")
    if "/login/" in tablet.page.url:
        tablet.sign_in("assessor")
    return tablet.page


def test_skipped_items_fold_away_and_the_score_follows_the_answers(tablet, participant):
    page = open_form(tablet, "ipaq")
    expect(page.locator("#q-ipaq_vig_hours")).to_be_visible()
    tablet.answer(ELIGIBLE["ipaq"])
    expect(page.locator("#q-ipaq_vig_hours")).to_be_hidden()
    tablet.shows("5 of 5", "#count")
    tablet.shows("660 MET-min/week", "#scores-now")  # 5 days x 40 minutes x 3.3


def test_an_autosave_that_is_lost_is_sent_again(tablet, participant):
    page = open_form(tablet, "grip")
    tablet.wait_for_form()
    page.route("**/autosave/", lambda route: route.abort(), times=1)
    with page.expect_event("requestfailed"):
        tablet.answer_what_is_asked(ELIGIBLE["grip"])
    tablet.shows("16.5", "#scores-now")


def test_a_tap_before_the_kept_answers_are_back_loses_neither(tablet, participant):
    page = open_form(tablet, "hads")
    tablet.answer({"hads_1": "2"})
    page.add_init_script(SLOW_STORAGE)
    page.reload()
    page.locator("[name=hads_2][value='1']").check()
    page.evaluate("openStorage()")
    tablet.wait_for_form()
    expect(page.locator("[name=hads_1][value='2']")).to_be_checked()
    expect(page.locator("[name=hads_2][value='1']")).to_be_checked()


def test_bad_input_gets_a_message_beside_it_and_nothing_is_lost(tablet, trial, participant):
    page = open_form(tablet, "body")
    tablet.answer({"height_cm": "1,6", "weight_kg": "190,5", "weight_loss": "0"})
    tablet.go("Save and next")
    tablet.shows("“1,6” is not possible. Enter 100 to 250 cm.", "#q-height_cm")
    tablet.shows("190.5 kg is unusual", "#q-weight_kg")
    expect(page.locator("[name=weight_loss][value='0']")).to_be_checked()

    tablet.answer({"height_cm": "160,5"})
    page.get_by_label("I have checked: it is right").check()
    tablet.go("Save and next")
    assert trial.record(participant, "body").answers == {
        "height_cm": "160.5",
        "weight_kg": "190.5",
        "weight_loss": 0,
    }


def test_an_answer_can_be_taken_back_or_replaced_by_a_reason(tablet, trial, participant):
    page = open_form(tablet, "hads")
    tablet.answer({"hads_1": "2", "hads_2": "1", "hads_3": "3"})
    page.locator("[name=hads_1][value='2']").tap()
    page.locator("#q-hads_2").get_by_role("button", name="No answer").tap()
    page.locator("#q-hads_2").get_by_label("Refused").tap()
    page.get_by_text("Could not get all the answers?").tap()
    page.locator("[data-rest]", has_text="Unable").tap()
    tablet.go("Save and next")

    record = trial.record(participant, "hads")
    assert record.answers == {"hads_3": 3}
    assert record.missing == {f"hads_{n}": "unable" for n in (1, *range(4, 15))} | {"hads_2": "refused"}


def test_typed_answers_outlive_a_reload_and_a_sign_out_but_not_their_save(tablet, trial, participant):
    page = open_form(tablet, "grip")
    tablet.answer(ELIGIBLE["grip"])
    page.reload()
    expect(page.locator("#restored")).to_be_visible()

    tablet.context.clear_cookies(name="sessionid")
    tablet.go("Save and next")
    tablet.sign_in("assessor")
    tablet.wait_for_finished(1)
    expect(page.locator("main [data-mark=sent]")).to_have_count(1)
    assert trial.record(participant, "grip").scores == {"grip_kg": "16.5"}
    assert "16.5" not in page.evaluate("JSON.stringify(localStorage)")


def test_a_stale_save_shows_both_versions(tablet, trial, participant):
    page = open_form(tablet, "grip")
    tablet.answer({"grip_hand": "left", "grip_1_kg": "18"})
    trial.save(participant, "grip", {"grip_2_kg": "15"})
    tablet.go("Save and next")

    tablet.shows("Test pi saved this form while you had it open.")
    tablet.answer({"keep__grip_hand": "theirs", "keep__grip_1_kg": "mine"})
    page.get_by_label("Reason for the change").fill("Two tablets")
    tablet.go("Save these answers")
    assert trial.record(participant, "grip").answers == {
        "grip_hand": "right",
        "grip_1_kg": "18",
        "grip_2_kg": "15",
    }


def test_the_word_list_changes_the_words(tablet, participant):
    page = open_form(tablet, "hvlt")
    expect(page.locator("#q-hvlt_trial_1").get_by_text("Lion")).to_be_visible()
    tablet.answer({"hvlt_list": "2"})
    expect(page.locator("#q-hvlt_trial_1").get_by_text("Fork")).to_be_visible()
    expect(page.locator("#q-hvlt_trial_1").get_by_text("Lion")).to_be_hidden()
