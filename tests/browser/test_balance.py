import pytest
from playwright.sync_api import expect

from assessments.models import Recording
from tests.checks import add_to_screening
from tests.motion import phyphox, wave
from tests.pages import form_url

LEAD_IN_S, POSE_S = 3, 50
# As on iOS, the sensor is silent until a tap has asked for it. `path` is the path length of a sine wave.
SENSOR = """() => {
    window.sample = (path) => {
        const z = (9.80665 * path) / 1.2 * Math.sin(0.6 * Math.PI * performance.now() / 1000);
        const accelerationIncludingGravity = { x: 0, y: 9.8, z };
        dispatchEvent(new DeviceMotionEvent("devicemotion", { accelerationIncludingGravity }));
    };
    DeviceMotionEvent.requestPermission = async () => {
        if (!(navigator.userActivation.isActive && window.allowed)) return "denied";
        setTimeout(sample, 0, 0);
        return "granted";
    };
}"""
STAND = """(stretches) => {
    for (const [path, seconds] of stretches) {
        for (let step = 0; step < seconds * 20; step++) (skew += 50), path && sample(path);
    }
}"""
# It jumps, where Playwright's would run the timer's every tick of a pose. It is held during a pose, or a
# pause of the machine would be a gap in the recording.
FAKE_CLOCK = """
    window.skew = 0;
    const realNow = performance.now.bind(performance);
    const origin = Date.now() - realNow();
    let heldAt = null;
    window.holdClock = (isHeld) => (heldAt = isHeld ? realNow() : null);
    performance.now = () => (heldAt ?? realNow()) + skew;
    Date.now = () => Math.round(origin + performance.now());
    Object.defineProperty(Event.prototype, "timeStamp", { get: () => performance.now() });
"""


@pytest.fixture
def participant(tablet, trial):
    add_to_screening(trial, "balance")
    participant = trial.in_screening()
    tablet.sign_in("assessor").page.add_init_script(FAKE_CLOCK)
    tablet.page.goto(form_url(participant, "balance"))
    tablet.page.wait_for_selector("#entry[data-ready]")
    return participant


def stand(tablet, trial, *stretches):
    """Each stretch is a path length, or 0 for a silent sensor, and its seconds."""
    page = tablet.page
    page.evaluate("holdClock(true)")
    page.locator(f"#q-balance_{trial}_s [data-stopwatch]").tap()
    page.evaluate(STAND, stretches)
    if sum(seconds for _, seconds in stretches) >= LEAD_IN_S + POSE_S:
        tablet.shows("Time is up", ".timer")  # an earlier tap is a late Stop, and leaves the panel open
    page.locator(".timer-face").tap()
    expect(page.locator(".timer")).to_have_count(0)
    page.evaluate("holdClock(false)")


def test_five_poses_by_the_sensor_with_no_network(tablet, trial, participant):
    page = tablet.page
    page.evaluate(SENSOR)
    tablet.control("Record with this device").tap()
    tablet.shows("was not allowed", "#sensor")
    page.evaluate("window.allowed = true")
    tablet.control("Record with this device").tap()
    tablet.shows("On. Fix this device", "#sensor")

    stand(tablet, "1_1", (0.004, 20), (0, 2), (0.004, 32))
    tablet.shows("has a gap of 2.", "#q-balance_1_recording")
    stand(tablet, "1_1", (0.5, 0.5), (0.004, 54))  # the jolt of the tap is over before the pose begins
    tablet.shows("category 5 (provisional)", "#q-balance_1_recording")
    tablet.shows("(provisional) 5 · ?", "#scores-now")

    tablet.context.set_offline(True)
    stand(tablet, "2_1", (0.1, 15))
    for name, path in (("2_2", 0.01), ("3_1", 0.02), ("4_1", 0.035), ("5_1", 0.06)):
        stand(tablet, name, (path, 54))
    tablet.shows("Kept on this tablet", "#q-balance_5_recording")
    tablet.control("Save and next").tap()
    expect(page.locator("#kept-here")).to_be_visible()
    page.goto("about:blank")
    assert Recording.objects.count() == 1

    tablet.context.set_offline(False)
    page.goto(form_url(participant, "balance"))
    tablet.shows("Sent", "#save-state")
    record = trial.record(participant, "balance")
    assert (record.status, record.scores["balance_categories"]) == ("complete", "5 · 4 · 3 · 2 · 1")
    assert float(record.scores["balance_ratio_2_1"]) == pytest.approx(2.5, rel=0.02)
    assert float(record.answers["balance_2_1_s"]) == pytest.approx(15 - LEAD_IN_S, abs=0.02)
    expect(page.locator(".sway svg")).to_have_count(5)


def test_a_file_is_refused_with_its_cause_or_plotted(tablet, trial, participant):
    def choose(samples):
        file = {"name": "Raw Data.csv", "mimeType": "text/csv", "buffer": phyphox(samples).read()}
        tablet.page.locator("#q-balance_1_recording [type=file]").set_input_files(file)

    tablet.answer({"balance_1_1_held": 1})
    choose(wave(0.01, seconds=30))
    tablet.shows("too short: 30.0 s", "#q-balance_1_recording")
    choose(wave(0.01, seconds=60))
    tablet.shows("category 4 (provisional)")
    tablet.answer({"balance_1_from_s": 5, "balance_axis": "x"})
    tablet.shows("axis x · low-pass at 1.25 Hz · 5.0 to 55.0 s")
    tablet.go("Save draft")
    assert trial.record(participant, "balance").scores["balance_1_category"] == 2
