from playwright.sync_api import expect

from tests.pages import form_url
from tests.trial import PASSWORD

HAS_LOCK = "caches.has('myaha-lock')"


def test_a_participant_answers_alone_and_cannot_leave_until_staff_unlock(tablet, trial):
    participant, page = trial.in_screening(), tablet.page
    tablet.sign_in("assessor")
    other = tablet.context.new_page()
    other.goto("/participants/")
    page.goto(form_url(participant, "ipaq"))
    tablet.go("Hand to participant")
    tablet.shows("not the validated wording")
    tablet.go("Lock and hand over")

    expect(other.get_by_role("main")).to_be_hidden()
    assert page.evaluate(HAS_LOCK)
    assert page.get_by_role("link").all_inner_texts() == ["For staff"]
    for leave in (page.go_back, lambda: page.goto("/participants/"), lambda: page.goto("/accounts/login/")):
        leave()
        tablet.shows("Page 1 of")
        assert participant.code not in page.content()

    tablet.answer({"ipaq_vig_days": 0})
    tablet.go("Next")
    tablet.shows("Moderate activity")  # no days, so no time is asked
    tablet.go("Back")
    expect(page.locator("[name=ipaq_vig_days][value='0']")).to_be_checked()
    tablet.go("Next")

    tablet.context.set_offline(True)
    tablet.answer({"ipaq_mod_days": 0})
    expect(page.locator("#no-connection")).to_be_visible()
    with page.expect_event("requestfailed"):
        tablet.control("Next").tap()
    expect(page.locator("#no-connection")).to_be_visible()
    tablet.context.set_offline(False)
    expect(page.locator("#no-connection")).to_be_hidden()
    page.reload()
    expect(page.locator("[name=ipaq_mod_days][value='0']")).to_be_checked()
    for answers in ({}, {"ipaq_walk_days": 5}, {"ipaq_walk_minutes": 30}):
        tablet.answer(answers)
        tablet.go("Next")
    tablet.answer({"ipaq_sit_hours": 6})
    tablet.go("Finish")
    tablet.shows("Please give the tablet back")
    record = trial.record(participant, "ipaq")
    assert (record.status, record.self_completed) == ("complete", True)
    assert float(record.scores["ipaq_met_minutes"]) == 495  # 5 days of 30 minutes at 3.3 METs

    tablet.go("For staff")
    tablet.enter({"Password": "wrong"})
    tablet.go("Unlock")
    tablet.shows("correct username and password")
    tablet.enter({"Password": PASSWORD})
    tablet.go("Unlock")
    expect(page.get_by_text("Answered by the participant alone")).to_be_visible()
    expect(other.get_by_role("main")).to_be_visible()
    assert not page.evaluate(HAS_LOCK)
