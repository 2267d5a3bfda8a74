"""What an assessor does at a visit: entry, the signature and the offline queue."""

import pytest

from core import audit
from study import signatures
from study.models import Consent
from tests.pages import form_url
from tests.study.signing import upload
from tests.trial import PASSWORD

ZIGZAG = [(0.1, 0.5), (0.3, 0.2), (0.5, 0.8), (0.9, 0.5)]
ON_THE_PAD = [90, 150, 270, 60, 450, 240, 810, 150]  # of 900 by 300


def test_a_form_is_scored_refused_with_half_a_date_and_saved(ipad, trial):
    participant = trial.in_screening()
    day = participant.visits.get().date
    half = f"{day.day} {day:%b}"
    ipad.sign_in("assessor").open(form_url(participant, "body"))
    ipad.type("height_cm", "1,6")
    ipad.type("weight_kg", "64")
    ipad.choose("weight_loss", 0)
    ipad.shows("“1,6” is not possible", "#q-height_cm")
    ipad.find("[name=height_cm]").clear()
    ipad.type("height_cm", "160,0")
    ipad.shows("25", "#scores-now")  # 64 kg over 1.6 m squared
    ipad.find("[name=form_date]").clear()
    ipad.type("form_date", half)
    ipad.go("Save and next")
    ipad.shows(f"“{half}” is not a date", "#problems")
    assert trial.record(participant, "body") is None

    ipad.go("Adverse event")
    ipad.back()  # to a page that answered a POST
    assert ipad.answers("form_date") == [("form_date", half)]
    ipad.type("form_date", f" {day.year}")
    ipad.shows(f"{day.day} {day:%B %Y}", ".date-words")
    ipad.go("Save and next")
    record = trial.record(participant, "body")
    assert record.status == "complete"
    assert {name: float(value) for name, value in record.answers.items()} == {
        "height_cm": 160,
        "weight_kg": 64,
        "weight_loss": 0,
    }


def test_signatures_are_drawn_and_outlast_the_sign_in(ipad, trial):
    upload(trial)
    participant = trial.register()
    ipad.sign_in("assessor").open(f"/participants/{participant}/consent/")
    ipad.find("[data-signature] input[type=text]").send_keys("Synthetic Person 1")
    for pad in ipad.driver.find_elements("css selector", ".pad svg")[:2]:
        ipad.draw(pad, ZIGZAG)
    ipad.driver.delete_cookie("sessionid")
    ipad.tap(ipad.control("Record consent"))
    ipad.find(".idle-cover [name=password]").send_keys(PASSWORD)
    ipad.go("Carry on")

    ipad.shows("Signed on the tablet")
    with audit.trail(None) as trail:
        signed = signatures.read(trail, Consent.objects.get())
    assert [one.strokes for one in signed] == [[pytest.approx(ON_THE_PAD, abs=4)]] * 2


def test_a_visit_taken_offline_is_queued_and_sent_when_the_network_is_back(ipad, network, trial):
    participant = trial.in_screening()
    visit = participant.visits.get()
    ipad.sign_in("assessor").open(visit.get_absolute_url())
    ipad.tap(ipad.control("Take offline"))
    ipad.shows("Ready to use offline")
    network.cut()

    ipad.open(form_url(participant, "grip"))
    ipad.choose("grip_hand", "left")
    ipad.type("grip_1_kg", "18,5")
    ipad.go("Adverse event")
    ipad.back()
    assert ipad.answers("grip_") == [("grip_hand", "left"), ("grip_1_kg", "18,5")]
    ipad.go("Save draft")
    ipad.shows("On this tablet, not yet sent: 1")

    network.mend()
    ipad.run("dispatchEvent(new Event('online'))")
    ipad.until(lambda: "not yet sent" not in ipad.text(), "the queue to empty")
    assert trial.record(participant, "grip").answers == {"grip_hand": "left", "grip_1_kg": "18.5"}
