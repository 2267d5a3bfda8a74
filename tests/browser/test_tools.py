import pytest
from playwright.sync_api import expect

# Stands in for the tablet's hardware, and notes what was asked of it.
HARDWARE = """
    window.locks = [];
    window.tones = 0;
    navigator.wakeLock.request = async () => {
        locks.push({ released: false, async release() { this.released = true; } });
        return locks.at(-1);
    };
    OscillatorNode.prototype.start = () => (tones += 1);
    OscillatorNode.prototype.stop = () => {};
"""
HELD = "locks.filter((lock) => !lock.released).length"


@pytest.fixture
def participant(tablet, trial):
    participant = trial.in_screening()
    visit = participant.visits.get()
    participant.visits.update(forms=[*visit.forms, "sppb", "walk6"])
    tablet.context.add_init_script(HARDWARE)
    tablet.sign_in("assessor")
    return participant


def open_form(tablet, instrument):
    tablet.page.goto(f"/participants/ITA-001/visits/screening/forms/{instrument}/")
    tablet.wait_for_form()
    return tablet.page


def reload(tablet):
    tablet.page.reload()
    tablet.wait_for_form()


def stop_the_clock(page):
    page.goto("/healthz")  # a page of the app would take the jump for idleness, and sign out
    page.clock.install(time=1_800_000_000)
    page.clock.pause_at(1_800_000_100)


def field(page, name):
    return page.locator(f"[name={name}]")


def start(page, name):
    page.locator(f"#q-{name} [data-stopwatch]").tap()


def test_the_stopwatch_outlasts_a_reload_and_keeps_the_screen_awake(tablet, participant):
    stop_the_clock(tablet.page)
    page = open_form(tablet, "walk")
    start(page, "walk_1_s")
    page.locator(".timer-face").tap()  # a bounce
    page.clock.run_for(2000)
    expect(page.locator("#q-walk_2_s [data-stopwatch]")).to_be_disabled()
    reload(tablet)
    page.clock.run_for(2370)
    tablet.shows("4.3", ".timer-digits")
    assert page.evaluate(HELD) == 1
    page.evaluate("locks[0].released = true; document.dispatchEvent(new Event('visibilitychange'))")
    assert page.evaluate(f"[locks.length, {HELD}]") == [2, 1]
    page.locator(".timer-face").tap()
    expect(field(page, "walk_1_s")).to_have_value("4.37")
    expect(page.locator("#q-walk_1_reason")).to_be_hidden()
    assert page.evaluate(HELD) == 0

    page.clock.run_for(1500)
    start(page, "walk_1_s")
    page.clock.run_for(1000)
    tablet.control("Cancel").tap()
    reload(tablet)
    expect(field(page, "walk_1_s")).to_have_value("4.37")
    expect(page.locator(".timer")).to_have_count(0)


def test_countdowns_end_by_themselves_and_count_laps(tablet, participant):
    stop_the_clock(tablet.page)
    page = open_form(tablet, "sppb")
    start(page, "sppb_side_s")
    page.clock.fast_forward(10_400)
    tablet.shows("Time is up", ".timer")
    expect(field(page, "sppb_side_s")).to_have_value("10")
    assert page.evaluate("tones") == 3
    page.locator(".timer-face").tap()
    page.clock.run_for(500)
    start(page, "sppb_semi_s")
    page.clock.fast_forward(9996)
    page.keyboard.press("Space")
    expect(field(page, "sppb_semi_s")).to_have_value("9.99")
    expect(page.locator("#q-sppb_tandem_s")).to_be_hidden()

    open_form(tablet, "walk6")
    start(page, "walk6_s")
    lap = page.locator(".counter button", has_text="Lengths finished")
    for _ in range(4):
        lap.tap()
    page.get_by_label("Lengths finished: one fewer").tap()
    page.clock.fast_forward(61_000)
    reload(tablet)
    page.clock.run_for(100)
    page.locator(".timer-face").tap()  # meant for the counter
    expect(field(page, "walk6_s")).to_have_value("61.10")
    tablet.control("resume").tap()
    page.clock.run_for(1000)
    tablet.shows("4:58", ".timer-digits")
    lap.tap()
    page.clock.fast_forward(300_000)
    tablet.shows("Time is up", ".timer")
    for name, value in {"walk6_s": "360", "walk6_lengths": "4", "walk6_rests": "0"}.items():
        expect(field(page, name)).to_have_value(value)

    open_form(tablet, "sppb")
    start(page, "sppb_semi_s")
    page.goto("/")
    page.clock.fast_forward(30_000)
    open_form(tablet, "sppb")
    page.clock.run_for(100)
    tablet.shows("Time is up", ".timer")
    expect(field(page, "sppb_semi_s")).to_have_value("9.99")  # nobody saw this one end
    tablet.control("Enter the full time").tap()
    expect(field(page, "sppb_semi_s")).to_have_value("10")


def test_the_delay_is_announced_on_another_page_and_fills_in_its_minutes(tablet, participant):
    stop_the_clock(tablet.page)
    page = open_form(tablet, "hvlt")
    tablet.answer({"hvlt_trial_3": ["1", "2"]})
    page.clock.fast_forward("05:00")
    tablet.answer({"hvlt_trial_3": ["3"]})  # a correction does not restart the clock
    open_form(tablet, "hads")
    tablet.shows("ITA-001 · Delayed recall is due in 15 min.", ".reminder")

    tablet.context.set_offline(True)
    tablet.answer({"hads_14": "1"})
    page.clock.fast_forward("15:01")
    tablet.shows("is due now: 20 min", ".reminder")
    expect(page.locator(".reminder")).to_be_in_viewport()
    assert page.evaluate("tones") == 3
    tablet.context.set_offline(False)

    tablet.go("Open the form")
    page.clock.fast_forward("01:00")
    tablet.answer({"hvlt_recall": ["1"]})
    page.clock.fast_forward("09:00")
    expect(page.locator(".reminder")).to_have_count(0)
    tablet.control("Enter 21 min").tap()
    expect(field(page, "hvlt_delay_min")).to_have_value("21")
    assert "delay:" not in page.evaluate("Object.keys(localStorage).join()")


def test_a_word_grid_takes_overlapping_taps_and_holds_still(tablet, participant):
    page = open_form(tablet, "hvlt")
    page.evaluate("document.fonts.ready")
    words = field(page, "hvlt_trial_3")
    words.nth(5).scroll_into_view_if_needed()
    places = "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"
    before = words.evaluate_all(places)
    fingers = [{"id": n, "x": box["x"] + 30, "y": box["y"] + 20} for n, box in enumerate(before[:6])]
    screen = tablet.context.new_cdp_session(page)

    def touch(kind, *points):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": list(points)})

    for one, other in (fingers[0:2], fingers[2:4]):
        touch("touchStart", one)
        touch("touchStart", one, other)
        touch("touchEnd", one)
        touch("touchEnd")
    for finger in (fingers[4], fingers[4], fingers[5]):  # a double tap takes the word back, and does not zoom
        touch("touchStart", finger)
        touch("touchEnd")
    expect(words.nth(5)).to_be_checked()
    ticked = words.evaluate_all("(all) => all.filter((one) => one.checked).map((one) => one.value)")
    assert ticked == ["1", "2", "3", "4", "6"]
    assert words.evaluate_all(places) == before

    touch("touchStart", fingers[4])
    for step in range(1, 6):
        touch("touchMove", {**fingers[4], "y": fingers[4]["y"] - 20 * step})
    touch("touchEnd")
    expect(words.nth(4)).not_to_be_checked()  # that was a scroll


def test_forms_are_typed_from_paper_and_checked_with_no_server(tablet, trial, participant):
    page = open_form(tablet, "hads")
    for key in ["Enter", "3", "9", "0", "ArrowUp", "Backspace", "2", *"111111111111"]:
        page.keyboard.press(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expected = {f"hads_{n}": 1 for n in range(3, 15)} | {"hads_1": 3, "hads_2": 2}
    assert trial.record(participant, "hads").answers == expected

    open_form(tablet, "walk6")
    field(page, "walk6_exertion").first.focus()
    page.keyboard.type("13")
    expect(page.locator("[name=walk6_exertion]:checked")).to_have_value("13")
    expect(field(page, "walk6_dyspnoea")).to_be_focused()

    open_form(tablet, "body")
    tablet.context.set_offline(True)
    page.keyboard.type("\n1,6\n")
    tablet.shows("“1,6” is not possible. Enter 100 to 250 cm.", "#q-height_cm")
    page.keyboard.type("160\n190,5")
    page.locator("[name=weight_loss][value='1']").tap()  # lands, though a message appears above it
    tablet.shows("190.5 kg is unusual; most are 35 to 160 kg.", "#q-weight_kg")
    expect(page.locator("[name=weight_loss][value='1']")).to_be_checked()
    page.keyboard.press("n")
    page.get_by_label("I have checked: it is right").check()
    tablet.context.set_offline(False)
    tablet.go("Save and next")
    saved = trial.record(participant, "body")
    assert saved.answers == {"height_cm": "160", "weight_kg": "190.5", "weight_loss": 0}

    open_form(tablet, "body")  # a value that was confirmed and saved is not doubted again
    page.keyboard.type("\n\n\n")
    expect(page.locator("#q-weight_loss input").nth(1)).to_be_focused()
    expect(page.locator(".doubt")).to_have_count(0)


def test_a_participant_with_the_tablet_gets_no_hint_of_the_recall(tablet, participant):
    stop_the_clock(tablet.page)
    page = open_form(tablet, "hvlt")
    tablet.answer({"hvlt_trial_3": ["1"]})
    open_form(tablet, "ipaq")
    tablet.go("Hand to participant")
    tablet.go("Lock and hand over")
    page.wait_for_load_state()
    expect(page.locator(".reminder")).to_have_count(0)
    page.clock.fast_forward("20:01")
    expect(page.locator(".reminder")).to_have_text("Please hand the tablet back to the assessor now.")
