"""The trainings, played from what is on the screen, by a clock that the test moves."""

import pytest
from playwright.sync_api import expect

from interventions.programmes import Dose
from interventions.trainings import words
from tests.browser.test_accessibility import AXE, OVERFLOW, WCAG, use_session
from tests.exchange.test_bundle import export, has
from tests.interventions.people import plan, receiving, signed_in

# Playwright's clock waits for the page after every timer, which takes seconds over a block.
CLOCK = """{
    let now = 0, last = 0;
    const timers = new Map(), real = [setTimeout, clearTimeout];
    const later = (call, ms) => (timers.set(--last, [now + Math.max(0, ms), call]), last);
    const fake = [later, (id) => timers.delete(id)];
    window.fakeTime = (on) => ([setTimeout, clearTimeout] = on ? fake : real);
    performance.now = () => now;
    window.pass = async (ms) => {
        const end = now + ms;
        for (;;) {
            for (let turn = 0; turn < 20; turn++) await null;
            const [id, [at, call] = []] = [...timers].sort((a, b) => a[1][0] - b[1][0])[0] ?? [];
            if (!(at <= end)) return void (now = end);
            now = at, timers.delete(id), call();
        }
    };
}"""
SEEN = """() => ({
    letter: document.querySelector(".letter")?.textContent,
    lit: document.querySelector("[data-light][data-on]")?.dataset.light ?? null,
    places: [...document.querySelectorAll(".slot")]
        .map((one) => one.firstChild?.dataset?.dots ?? one.textContent),
})"""


@pytest.fixture
def person(trial, tablet, live_server):
    person = receiving(trial)
    plan(trial, person, "attention", nback=Dose((0,), 20, timing="fixed", pause_ms=2000))
    use_session(tablet, signed_in(trial, person), live_server.url)
    tablet.context.add_init_script(CLOCK)
    tablet.page.set_viewport_size({"width": 360, "height": 740})
    return person


def after(page, ms):
    return page.evaluate(f"async () => (await pass({ms}), ({SEEN})())")


def check(page):
    page.evaluate("fakeTime(false)")
    assert [one["id"] for one in AXE.run(page, options=WCAG).response["violations"]] == []
    assert page.evaluate(OVERFLOW) is None


def start(tablet):
    expect(tablet.control("I am ready")).to_be_enabled()
    tablet.page.evaluate("fakeTime(true)")
    tablet.control("I am ready").tap()
    return after(tablet.page, 1500)


def begin(tablet, training):
    tablet.page.goto("/portal/week/")
    tablet.go(training)
    check(tablet.page)
    tablet.go("Begin")
    start(tablet)
    check(tablet.page)
    tablet.page.get_by_role("button", name="Pause").tap()
    tablet.shows("This round will start again")
    expect(tablet.page.locator("#stage")).to_be_hidden()
    return start(tablet)


def play_memory(tablet):
    """It misses the first target, and presses for the first letter that is scored and is none."""
    page, letters, slips = tablet.page, [], set()
    seen = begin(tablet, "Train my memory")
    tablet.context.set_offline(True)
    for place in range(22):
        letters.append(seen["letter"])
        is_target = place >= 2 and letters[-1] == letters[-3]
        slip = place >= 2 and is_target not in slips
        slips |= {is_target} if slip else set()
        after(page, 700)
        if is_target != slip:
            page.keyboard.press("Space")
            assert after(page, 199)["lit"] == ("green" if is_target else "red")
        else:
            assert after(page, 199)["lit"] is None
        assert after(page, 1100) == {"letter": letters[-1], "lit": None, "places": []}
        assert after(page, 1901) == {"letter": "", "lit": "red" if is_target and slip else None, "places": []}
        seen = after(page, 100)
    after(page, 1000)
    expect(page.locator("[data-note=offline]")).to_be_visible()
    tablet.context.set_offline(False)
    tablet.shows("18 of 20 were right")
    tablet.shows("the same as 3 steps back")
    check(page)
    tablet.go("Stop for now")
    tablet.shows("Matches found6")
    check(page)


def play_attention(tablet):
    page, short = tablet.page, 0
    begin(tablet, "Train my attention")
    tablet.context.set_offline(True)
    for trial in range(24):
        pair = after(page, 500)["places"]
        probe = after(page, 500)["places"]
        short += probe != pair
        probe = after(page, 500)["places"] if probe == pair else probe
        place = 0 if probe[0] else 1
        assert [pair[place], pair[1 - place]] in words.PAIRS["en"]
        after(page, 800)
        if trial < 4:
            page.locator(f"[data-answer='{probe[place]}']").tap()
        else:
            page.keyboard.press(probe[place])
    assert short == 12
    after(page, 1000)
    expect(page.locator("[data-note=offline]")).to_be_visible()


def test_a_block_of_each_survives_a_lost_network_and_a_closed_page(trial, tablet, person, tmp_path):
    play_memory(tablet)
    play_attention(tablet)
    tablet.page.close()
    assert person.runs.get(programme="attention").blocks == {}
    tablet.context.set_offline(False)
    tablet.page = tablet.context.new_page()
    with tablet.page.expect_response("**/answers/?*"):
        tablet.page.goto("/portal/")

    tablet.sign_in("pi").page.goto(f"/participants/{person}/adherence/")
    for name in ("Memory training", "Attention training"):
        row = tablet.page.locator(".tallies").first.get_by_role("row", name=name)
        expect(row.get_by_role("cell")).to_have_text(["0", "1", "1", "—"])
    tablet.go("Training runs")
    tablet.shows("90%")
    tables = export(trial.coordinator, tmp_path)
    assert [(row["programme"], row["broken_off"], row["done_minutes"]) for row in tables["adherence"]] == [
        ("nback", "1", "1"),
        ("attention", "1", "1"),
    ]
    has(tables["runs"][0], hits="6", misses="1", false_alarms="1", mean_press_ms="700", mean_level="2")
    has(tables["runs"][1], trials="24", correct="24", mean_press_ms="800")
