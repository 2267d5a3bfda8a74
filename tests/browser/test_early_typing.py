from playwright.sync_api import expect

from tests.pages import form_url

# As on a slow tablet, the page cannot read its outbox yet.
HOLD_THE_OUTBOX = """indexedDB.open("myaha", 1).onsuccess = ({ target }) => {
    const rows = target.result.transaction("outbox", "readwrite").objectStore("outbox");
    const hold = () => window.isReleased || (rows.count().onsuccess = hold);
    hold();
}"""


def test_typing_before_an_event_is_back_loses_none_of_it(tablet, trial):
    page = tablet.sign_in("assessor").page
    page.goto(form_url(trial.in_screening(), "walk"))
    with page.expect_navigation():
        page.get_by_role("link", name="Adverse event").tap()
    term, narrative = page.locator("[name=term]"), page.locator("main textarea").first
    narrative.fill("Tripped on the mat")
    page.wait_for_function("() => JSON.stringify(localStorage).includes('Tripped')")

    page.add_init_script(HOLD_THE_OUTBOX)
    page.reload()
    expect(narrative).to_have_value("")
    term.fill("Fall")
    page.evaluate("window.isReleased = true")
    expect(narrative).to_have_value("Tripped on the mat")
    expect(term).to_have_value("Fall")
