from playwright.sync_api import expect

from tests.assessments.test_sppb_stand_in import EXPANDED, at_baseline, slow
from tests.browser.test_tools import field, start, stop_the_clock
from tests.instruments.test_sppb_expanded import named
from tests.pages import form_url


def test_the_expanded_sppb_is_timed_through_its_skips_and_stands_in(tablet, trial):
    participant, page = at_baseline(trial, EXPANDED), tablet.sign_in("assessor").page
    stop_the_clock(page)
    page.goto(form_url(participant, EXPANDED, "baseline"))
    page.wait_for_selector("#entry[data-ready]")

    def time(test, ms, shown):
        start(page, f"{EXPANDED}_{test}_s")
        page.clock.fast_forward(ms)
        page.locator(".timer-face").tap()
        page.clock.run_for(1300)
        expect(field(page, f"{EXPANDED}_{test}_s")).to_have_value(shown)

    tablet.answer(named({"mode": 5, "spoken": 1}))
    page.locator(f"#q-{EXPANDED}_side_s [data-quick]").tap()
    time("semi", 30_400, "30")
    time("tand1", 8500, "8.50")
    expect(field(page, f"{EXPANDED}_leg1_s")).to_be_hidden()
    tablet.answer(named({"tand2_s": "30", "leg1_s": "12", "leg2_s": "7,2"}))
    time("walk1", 8000, "8.00")
    tablet.answer(named({"walk1_aid": 3, "walk1_device": "Frame", "walk2_s": "8.2", "dual_s": "10"}))
    tablet.answer(named({"chair_safe": 1, "chair_single": 1, "five_safe": 1, "five_s": "10"}))
    page.clock.resume()
    tablet.shows("Total 9", "#scores-now")
    tablet.shows("Expanded score, 0 to 3 (provisional) 1.55", "#scores-now")  # 72 / 90 + 0.5 / 2 + 5 / 10
    tablet.go("Save and next")
    page.get_by_label("I have checked: it is right").check()  # far slower than at screening
    tablet.go("Save and next")
    assert (trial.record(participant, EXPANDED, "baseline").status, slow(participant)) == ("complete", 1)
