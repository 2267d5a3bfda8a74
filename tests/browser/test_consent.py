import json

from axe_playwright_python.sync_playwright import Axe

from core import audit
from study import signatures
from study.models import Consent
from tests.study.signing import NAME, upload
from tests.trial import PASSWORD

ZIGZAG = [(0.1, 0.5), (0.3, 0.2), (0.5, 0.8), (0.9, 0.5)]


def touch(tablet, who, places):
    pad = tablet.page.get_by_role("img", name=f"{who}: signature box").locator("svg")
    pad.scroll_into_view_if_needed()
    box, screen = pad.bounding_box(), tablet.context.new_cdp_session(tablet.page)
    for step, (x, y) in enumerate(places):
        point = {"x": box["x"] + x * box["width"], "y": box["y"] + y * box["height"]}
        screen.send(
            "Input.dispatchTouchEvent",
            {"type": "touchMove" if step else "touchStart", "touchPoints": [point]},
        )
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_signatures_drawn_with_a_finger_outlast_a_refusal_no_network_and_an_expired_sign_in(trial, tablet):
    upload(trial)
    trial.register()
    page = tablet.sign_in("assessor").page
    page.goto("/participants/ITA-001/consent/")
    tablet.enter({"Participant's full name": NAME})
    touch(tablet, "Participant", ZIGZAG)
    touch(tablet, "Investigator", [(0.5, 0.5)])
    tablet.go("Record consent")
    tablet.shows("A dot or a short dash is not a signature")
    assert page.locator(".pad path").first.get_attribute("d").startswith("M90,150L")
    assert Axe().run(page).violations_count == 0

    page.get_by_role("group", name="Investigator").get_by_role("button", name="Clear").tap()
    touch(tablet, "Investigator", ZIGZAG[::-1])
    tablet.context.set_offline(True)
    tablet.control("Record consent").tap()
    page.get_by_text("Not sent: the server cannot be reached").wait_for()
    tablet.context.set_offline(False)
    tablet.context.clear_cookies()
    tablet.control("Record consent").tap()
    page.get_by_role("dialog").get_by_label("Password").fill(PASSWORD)
    kept = json.dumps(tablet.context.storage_state(indexed_db=True)) + page.evaluate(
        "JSON.stringify(sessionStorage)"
    )
    assert "ucja" not in kept
    assert "90,150" not in kept

    page.get_by_role("button", name="Carry on").tap()
    tablet.shows("Signed on the tablet")
    tablet.shows("Then go to the next step")
    tablet.go("Participant's copy")
    tablet.shows("Screening consent, version 1.0: signed copy")
    with audit.trail(None) as trail:
        signed = signatures.read(trail, Consent.objects.get())
    assert [(one.name, one.strokes) for one in signed] == [
        (NAME, [[90, 150, 270, 60, 450, 240, 810, 150]]),
        ("Test assessor", [[810, 150, 450, 240, 270, 60, 90, 150]]),
    ]

    page.goto(trial.register().get_absolute_url())
    tablet.consent()
    tablet.shows("The consent is recorded")
    assert Consent.objects.get(participant="ITA-002").signed_on_paper
