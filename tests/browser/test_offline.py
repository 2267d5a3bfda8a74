from datetime import timedelta
from random import Random

import pytest
from playwright.sync_api import expect

from assessments.models import Revision
from assessments.views import offline
from core.models import AuditEntry
from myaha.demo.actor import answers_of
from myaha.demo.people import Profile
from study.identities import Person
from tests import services
from tests.answers import ELIGIBLE
from tests.browser.conftest import FLAGS
from tests.browser.relay import Relay
from tests.browser.tablet import Tablet
from tests.trial import LONG_AGO

SCREENING = "/participants/ITA-001/visits/screening/"
EVERYTHING_STORED = """async () => {
    const outbox = await import("/static/js/offline/store.js");
    const texts = [JSON.stringify(localStorage), JSON.stringify(await outbox.all())];
    for (const name of await caches.keys()) {
        for (const page of await (await caches.open(name)).matchAll()) {
            if (page.headers.get("Content-Type")?.includes("html")) texts.push(await page.text());
        }
    }
    return texts.join();
}"""


@pytest.fixture
def network(live_server, committing, trial):
    relay = Relay(live_server.url)
    yield relay
    relay.close()


@pytest.fixture
def switch_on(browser, network, tmp_path):
    """Starts a browser on one profile, so that it can be closed and started again."""
    started = []

    def start():
        options = {"base_url": network.url, "has_touch": True, "viewport": {"width": 820, "height": 1180}}
        context = browser.browser_type.launch_persistent_context(
            tmp_path / "profile", executable_path=services.chromium(), args=FLAGS, **options
        )
        started.append(Tablet(context))
        return started[-1]

    yield start
    started[-1].context.close()
    assert [fault for tablet in started for fault in tablet.faults] == []


def take_offline(tablet, visit):
    tablet.page.goto(visit)
    tablet.control("Take offline").tap()
    expect(tablet.page.get_by_text("Ready to use offline")).to_be_visible()


def come_back_online(tablet, network, url):
    tablet.page.goto("about:blank")  # or the open page might begin to send, and be cut short
    network.mend()
    tablet.page.goto(url)


def opened(tablet, url=None):
    if url:
        tablet.page.goto(url)
    tablet.page.wait_for_selector("#entry[data-ready]")
    return tablet


def marked(tablet, state):
    return tablet.page.locator(f"main [data-mark={state}]")


def test_a_whole_visit_offline_across_a_reload_and_a_restart(switch_on, network, trial):
    person = Person("Zyxwena", "Qwertzuiop", LONG_AGO.replace(year=1948))
    participant = trial.at_baseline(person=person)
    twin, visit = trial.at_baseline(person=person), participant.visits.get(key="baseline")
    profile = Profile(
        Random(1), "female", age=78, education=12, height=160, bmi=25, traits={"weak"}, seed="1"
    )
    answers = {instrument: answers_of(profile, instrument, visit) for instrument in visit.forms}
    tablet = switch_on().sign_in("assessor")
    take_offline(tablet, visit.get_absolute_url())
    network.cut()

    tablet.go("Start")
    for place, instrument in enumerate(visit.forms):
        assert tablet.page.url.endswith(f"/forms/{instrument}/")
        opened(tablet).answer_what_is_asked(answers[instrument])
        if place == 2:
            tablet.page.reload()
        if place == 12:
            tablet.context.close()
            tablet = switch_on()
            tablet.page.goto("/")
            tablet.go("ITA-001 · Baseline")
            tablet.shows("12 of 23 forms finished")
            tablet.go("Continue")
        opened(tablet).go("Save and next")
    expect(marked(tablet, "waiting")).to_have_count(23)
    assert not visit.records.exists()
    held = tablet.page.evaluate(EVERYTHING_STORED)
    assert "hads_1" in held
    assert [trace for trace in ("Zyxwena", "Qwertzuiop", "1948") if trace in held] == []

    come_back_online(tablet, network, visit.get_absolute_url())
    tablet.wait_for_finished(23)
    expect(marked(tablet, "sent")).to_have_count(23)
    tablet.shows("Pre-frail", "#fried")
    arrived = list(Revision.objects.filter(record__visit=visit).order_by("pk"))
    assert [revision.record.instrument for revision in arrived] == visit.forms
    assert arrived[0].saved_at - arrived[0].entered_at > timedelta(seconds=1)
    for record in (revision.record for revision in arrived):
        online = trial.save(twin, record.instrument, visit="baseline", answers=answers[record.instrument])
        assert (record.status, record.answers, record.scores) == ("complete", online.answers, online.scores)

    tablet.sign_out()
    tablet.page.wait_for_url("**/login/")
    assert "ITA-001" not in tablet.page.evaluate(EVERYTHING_STORED)


def test_checks_events_and_a_conflict_with_no_network(switch_on, network, trial):
    participant = trial.in_screening()
    tablet = switch_on().sign_in("assessor")
    page = tablet.page
    take_offline(tablet, SCREENING)
    tablet.context.new_cdp_session(page).send("Network.clearBrowserCache")  # only the stored visit is left
    network.cut()

    opened(tablet, SCREENING + "forms/body/").answer(ELIGIBLE["body"] | {"height_cm": "1,6"})
    assert {"Roboto 400", "Roboto 700"} <= tablet.fonts()
    tablet.control("Save and next").tap()
    tablet.shows("is not possible", "#q-height_cm")
    tablet.answer(ELIGIBLE["body"])
    tablet.go("Save and next")
    opened(tablet).answer({"grip_hand": "left", "grip_1_kg": "18"})
    tablet.go("Save draft")

    # A change to a form that was completed on the tablet needs its reason, and follows on from it.
    opened(tablet, SCREENING + "forms/body/").answer({"weight_kg": "71"})
    tablet.control("Save and next").tap()
    tablet.shows("Say why", "#save-state")
    page.get_by_label("Reason for the change").fill("Misread")
    tablet.go("Save and next")

    for term in ("A fall", "A cut"):
        with page.expect_navigation():
            page.get_by_role("link", name="Adverse event", exact=True).tap()
        expect(page.get_by_text("With no network, nobody is alerted")).to_be_visible()
        tablet.enter({"What happened?": term})
        tablet.control("Record event").tap()
        expect(page.get_by_text("The event is on this tablet. Nobody has been alerted yet.")).to_be_visible()
        tablet.go("Go back")

    trial.save(participant, "grip", answers={"grip_hand": "right", "grip_2_kg": "15"}, complete=False)
    come_back_online(tablet, network, SCREENING)
    tablet.wait_for_finished(1)
    expect(marked(tablet, "attention")).to_have_count(1)
    assert [event.term for event in participant.adverseevents.order_by("pk")] == ["A fall", "A cut"]
    body = trial.record(participant, "body")
    assert (body.revision, body.answers["weight_kg"]) == (2, "71")

    tablet.go("Needs attention: 1")
    tablet.shows("Test pi saved this form while you had it open.", "#saves")
    tablet.go("Settle")
    tablet.answer({"keep__grip_hand": "mine"})
    tablet.go("Save these answers")
    kept = {"grip_hand": "left", "grip_1_kg": "18", "grip_2_kg": "15"}
    assert trial.record(participant, "grip").answers == kept
    assert AuditEntry.objects.filter(action="form.conflict").count() == 1
    page.goto("/tablet/")
    expect(marked(tablet, "sent")).to_have_count(3)
    expect(marked(tablet, "attention")).to_have_count(0)


def test_a_lost_reply_makes_no_duplicate_and_only_the_author_sends(network, tablets, trial):
    participant = trial.in_screening()
    tablet = tablets(network.url).sign_in("assessor")
    page = tablet.page
    opened(tablet, SCREENING + "forms/grip/").answer(ELIGIBLE["grip"])
    network.loses_a_reply = True
    tablet.control("Save and next").tap()
    expect(page.locator("#kept-here")).to_be_visible()
    assert trial.record(participant, "grip").revision == 1
    come_back_online(tablet, network, SCREENING)
    expect(marked(tablet, "sent")).to_have_count(1)
    assert trial.record(participant, "grip").revision == 1

    opened(tablet, SCREENING + "forms/cesd/").answer(ELIGIBLE["cesd"])
    tablet.context.clear_cookies(name="sessionid")
    tablet.go("Save and next")
    tablet.sign_in("pi")
    expect(page.locator("[data-state=others]")).to_contain_text("assessor")
    tablet.sign_out()
    page.wait_for_url("**/login/")
    assert trial.record(participant, "cesd") is None
    tablet.sign_in("assessor").page.goto(SCREENING)
    expect(marked(tablet, "sent")).to_have_count(2)
    assert trial.record(participant, "cesd").revisions.get().saved_by == trial.assessor


def test_autosave_reaches_another_tablet_and_signing_out_warns_of_the_rest(network, tablets, trial):
    trial.in_screening()
    first, second = (tablets(network.url).sign_in("assessor") for _ in range(2))
    entries = AuditEntry.objects.count()
    opened(first, SCREENING + "forms/grip/").answer({"grip_1_kg": "17,5"})
    first.shows("Autosaved", "#save-state")
    expect(opened(second, SCREENING + "forms/grip/").page.locator("[name=grip_1_kg]")).to_have_value("17,5")
    assert AuditEntry.objects.count() == entries

    network.cut()
    first.answer({"grip_2_kg": "19"})
    first.sign_out()
    warning = first.page.get_by_role("dialog")
    expect(warning.get_by_text("has not reached the server")).to_be_visible()
    expect(warning.get_by_text("cannot be signed out now")).to_be_visible()
    warning.get_by_role("button", name="Stay signed in").tap()
    first.page.route("**/autosave/", lambda route: route.abort())  # or the next page would send the rest
    come_back_online(first, network, "/")
    first.sign_out()
    warning.get_by_role("button", name="Sign out anyway").tap()
    first.page.wait_for_url("**/login/")
    opened(first.sign_in("assessor"), SCREENING + "forms/grip/")
    expect(first.page.locator("[name=grip_2_kg]")).to_have_value("19")


def test_a_stored_visit_outlives_a_release_and_is_shut_while_a_participant_has_the_tablet(
    switch_on, network, trial, monkeypatch
):
    participant = trial.in_screening()
    tablet = switch_on().sign_in("assessor")
    page = tablet.page
    take_offline(tablet, SCREENING)
    files = offline._release()[1]
    monkeypatch.setattr(offline, "_release", lambda: ("next", files))
    page.evaluate("""async () => {
        const replaced = new Promise((done) => (navigator.serviceWorker.oncontrollerchange = done));
        await (await navigator.serviceWorker.ready).update();
        await replaced;
    }""")
    network.cut()
    opened(tablet, SCREENING + "forms/grip/").answer(ELIGIBLE["grip"])
    tablet.go("Save and next")
    come_back_online(tablet, network, SCREENING)
    tablet.shows("16.5")
    assert trial.record(participant, "grip").revision == 1

    page.goto(SCREENING + "forms/hads/")
    tablet.go("Hand to participant")
    tablet.go("Lock and hand over")
    tablet.shows("Page 1 of")
    assert page.evaluate("caches.has('myaha-lock')")
    network.cut()
    page.goto(SCREENING)
    tablet.shows("connect to a network")
    assert "ITA-001" not in page.content()
