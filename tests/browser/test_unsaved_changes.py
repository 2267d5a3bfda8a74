import pytest
from playwright.sync_api import expect

from study.models import UnsavedChange
from tests.answers import ELIGIBLE

VISIT = "/participants/ITA-001/visits/screening/"
CHECKLIST, GRIP = VISIT + "forms/checklist/", VISIT + "forms/grip/"


def opened(tablet, url):
    tablet.page.goto(url)
    tablet.page.wait_for_selector("#entry[data-ready]")
    return tablet


def stroke(tablet, code):
    return tablet.page.locator(f"[name=stroke][value='{code}']")


@pytest.fixture
def prompts(tablet):
    """The kinds of question that the browser has asked. Each is answered with yes."""
    asked = []
    tablet.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    return asked


def test_a_change_is_asked_about_shown_discarded_and_offered_back(
    tablet, tablets, live_server, trial, prompts
):
    trial.screened()
    opened(tablet.sign_in("assessor"), CHECKLIST).answer({"stroke": 1})
    tablet.shows("Unsaved change: tap Save changes", "#save-state")
    with tablet.page.expect_response(lambda reply: reply.headers.get("x-unsaved") == "0"):
        tablet.answer({"stroke": 0})
    expect(tablet.page.locator("#save-state")).to_have_text("Saved")
    tablet.go("ITA-001 · Screening")
    tablet.shows("9 of 9 forms finished")
    assert prompts == []

    opened(tablet, CHECKLIST).answer({"stroke": 1})
    tablet.go("ITA-001 · Screening")
    assert prompts == ["beforeunload"]
    tablet.shows("8 of 9 forms finished")
    expect(tablet.page.locator("#continue")).to_have_attribute("href", live_server.url + CHECKLIST)
    tablet.page.wait_for_function(
        "() => Object.values(localStorage).some((one) => one.includes('\"autosaved\":true'))"
    )

    pi = tablets(live_server.url).sign_in("pi")
    pi.go("Unsaved change")
    pi.go("Screening checklist, by Test assessor")
    pi.shows("Stroke in the last 2 years")
    pi.enter({"Why is it being discarded?": "Asked again"})
    pi.go("Discard the change")
    pi.shows("Eligible, and ready for allocation")

    opened(tablet, CHECKLIST).shows("Test pi discarded your unsaved change", "#discarded")
    expect(stroke(tablet, 0)).to_be_checked()
    assert not UnsavedChange.objects.exists()
    tablet.control("Bring it back").tap()
    expect(stroke(tablet, 1)).to_be_checked()
    tablet.shows("Unsaved change: tap Save changes", "#save-state")
    assert UnsavedChange.objects.count() == 1

    second = tablet.context.new_page()
    second.goto(CHECKLIST)
    second.wait_for_selector("#entry[data-ready]")
    second.locator("[name=education_years]").fill("9")
    expect(tablet.page.locator("[name=education_years]")).to_have_value("9")
    second.close()
    tablet.page.reload()
    tablet.go("Discard them")
    expect(stroke(tablet, 0)).to_be_checked()
    assert not UnsavedChange.objects.exists()


def test_a_change_made_with_no_network_is_told_from_the_next_page(tablet, trial, prompts):
    trial.screened()
    opened(tablet.sign_in("assessor"), CHECKLIST)
    tablet.context.set_offline(True)
    tablet.answer({"stroke": 1})
    tablet.page.goto("about:blank")
    tablet.context.set_offline(False)
    with tablet.page.expect_response(lambda reply: reply.headers.get("x-unsaved") == "1"):
        tablet.page.goto("/")
    assert UnsavedChange.objects.get().instrument == "checklist"


def test_a_queued_form_says_so_and_a_refused_one_is_not_finished(tablet, trial, prompts):
    participant = trial.in_screening()
    trial.save(participant, "checklist")
    page = tablet.sign_in("assessor").page
    page.route(
        f"**{GRIP}", lambda route: route.abort() if route.request.method == "POST" else route.continue_()
    )
    opened(tablet, GRIP).answer(ELIGIBLE["grip"])
    assert page.locator("#form-status").inner_text().strip() == "Being filled in"
    tablet.control("Save and next").tap()
    expect(page.locator("#kept-here")).to_be_visible()
    opened(tablet, GRIP)
    assert page.locator("#form-status").inner_text().strip() == "On this tablet"
    page.goto(VISIT)
    expect(page.locator("[data-form] [data-mark=waiting]")).to_be_visible()
    tablet.shows("2 of 9 forms finished")

    trial.save(participant, "grip", answers={"grip_hand": "left"}, complete=False)
    page.unroute(f"**{GRIP}")
    page.reload()
    expect(page.locator("[data-form] [data-mark=attention]")).to_be_visible()
    tablet.shows("1 of 9 forms finished")
    opened(tablet, GRIP)
    assert page.locator("#form-status").inner_text().strip() == "Needs attention"
    assert prompts == []
    tablet.go("Discard them")
    assert page.locator("#form-status").inner_text().strip() == "Draft"
    assert not UnsavedChange.objects.exists()
