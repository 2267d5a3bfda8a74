"""What a tablet holds when the study is restored, when an identity is erased, and as time passes."""

from contextlib import nullcontext
from urllib.parse import urlsplit

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.core.management import call_command
from django.db import connection
from playwright.sync_api import expect

from core import audit, clock
from myaha.backups import after_restore
from safety.models import AdverseEvent
from study.models import Participant, User
from tests import processes
from tests.answers import ELIGIBLE
from tests.browser import test_offline
from tests.browser.test_offline import SCREENING, come_back_online, marked, opened, take_offline
from tests.study.test_matching import note_a_restore
from tests.trial import PASSWORD

network, switch_on = test_offline.network, test_offline.switch_on

SECOND = SCREENING.replace("ITA-001", "ITA-002")
STORED_VISITS = "async () => (await caches.keys()).filter((name) => name.startsWith('myaha-visit:'))"
AS_RELEASED = """async () => {
    const store = await import("/static/js/offline/store.js");
    const isOld = ([name]) => !["participant_key", "signed_in_at"].includes(name);
    for (const { participantKey, enteredAt, ...row } of await store.all()) {
        await store.put({ ...row, inputs: row.inputs.filter(isOld) });
    }
}"""
HOLDS_NO_ANSWERS = """async () => {
    const store = await import("/static/js/offline/store.js");
    return (await store.all()).every((row) => !row.inputs);
}"""
# Playwright's routes miss what a page sends as it closes.
NO_AUTOSAVE_OR_CHECK = """{
    const send = fetch;
    const isCut = (url) => url.includes("/autosave/") || url.includes("/tablet/check/");
    fetch = (url, options) => (isCut(String(url)) ? Promise.reject(new TypeError()) : send(url, options));
}"""
AGE_THE_VISIT = """async (days) => {
    const cache = await caches.open((await caches.keys()).find((name) => name.includes("ITA-001")));
    const list = await (await cache.match("/packing-list")).json();
    const storedAt = list.storedAt - days * 86_400_000;
    await cache.put("/packing-list", new Response(JSON.stringify({ ...list, storedAt })));
}"""
STORE_AS_RELEASED = """async ({ url, days }) => {
    const { user } = document.body.dataset;
    const cache = await caches.open(`myaha-visit:${user}:${url}`);
    const headers = { Date: new Date(Date.now() - days * 86_400_000).toUTCString() };
    await cache.put(url, new Response("A visit", { headers }));
    await cache.put("/packing-list", new Response(JSON.stringify({ title: url, url, user, tags: {} })));
}"""


def stored_codes(tablet):
    return sorted(name.split("/")[2] for name in tablet.page.evaluate(STORED_VISITS))


def test_a_death_on_a_tablet_does_not_reach_the_next_holder_of_the_code(
    switch_on, network, tablets, trial, tmp_path, settings
):
    trial.in_screening()
    User.objects.update(password=PBKDF2PasswordHasher().encode(PASSWORD, "a-test-salt", iterations=1))
    settings.PASSWORD_HASHERS = [
        *settings.PASSWORD_HASHERS,
        "django.contrib.auth.hashers.PBKDF2PasswordHasher",
    ]
    call_command("backup", tmp_path / "study.zip")
    trial.in_screening()
    tablet = switch_on().sign_in("assessor")
    page = tablet.page
    for visit in (SCREENING, SECOND):
        take_offline(tablet, visit)
    network.cut()
    opened(tablet, SCREENING + "forms/grip/").answer(ELIGIBLE["grip"])
    tablet.go("Save and next")
    page.evaluate(AS_RELEASED)
    opened(tablet, SECOND + "forms/grip/").answer({"grip_hand": "left", "grip_1_kg": "18"})
    tablet.go("Save draft")
    opened(tablet, SECOND + "forms/body/").answer({"weight_kg": "71"})
    page.goto("/participants/ITA-002/events/new/")
    tablet.enter({"What happened?": "Cardiac arrest"})
    page.locator("[name=site_criteria][value=death]").check()
    tablet.control("Record event").tap()
    expect(page.get_by_text("The event is on this tablet.")).to_be_visible()
    page.goto("about:blank")

    with processes.postgres() if connection.vendor == "postgresql" else nullcontext({}) as urls:
        there = {"home": tmp_path / "restored", **urls}
        # With no reconciliation, so that the code is given again.
        options = ["--keys", settings.MYAHA_KEYS_DIR, "--skip-reconciliation"]
        restored = processes.run(["myaha", "restore", tmp_path / "study.zip", *options], **there)
        assert restored.returncode == 0, restored.stderr
        with processes.serving("serve", **there) as server:
            pi = tablets(server.url).sign_in("pi")
            pi.register_and_consent()
            assert "/ITA-002/" in pi.page.url

            network.server = ("127.0.0.1", urlsplit(server.url).port)
            come_back_online(tablet, network, "/tablet/")
            tablet.sign_in("assessor").page.goto("/tablet/")
            expect(marked(tablet, "attention")).to_have_count(3)
            expect(marked(tablet, "sent")).to_have_count(1)
            expect(marked(tablet, "typed")).to_have_count(0)
            expect(page.locator("#visits li")).to_have_text(["ITA-001 · Screening"])
            tablet.shows("An adverse event is not in the record")
            for answers in page.get_by_text("Answers", exact=True).locator("visible=true").all():
                answers.tap()
            for typed in ("Cardiac arrest", "18", "71"):
                expect(page.get_by_role("definition").get_by_text(typed, exact=True)).to_be_visible()
            expect(page.get_by_text("the server no longer has the ITA-002")).to_have_count(3)
            expect(page.get_by_role("button", name="Settle")).to_have_count(0)
            assert stored_codes(tablet) == ["ITA-001"]

            pi.page.goto("/notices/")
            pi.shows("A death was entered for ITA-002 on a tablet by Test assessor")
            pi.page.goto("/safety/")
            assert "ITA-002" not in pi.page.locator("main").inner_text()
            pi.page.goto(SCREENING)
            pi.wait_for_finished(1)
            page.goto("about:blank")


def test_open_pages_and_typed_answers_stay_with_their_own_participant_and_author(tablet, trial):
    participant = trial.in_screening()
    page = tablet.sign_in("assessor").page
    page.add_init_script(NO_AUTOSAVE_OR_CHECK)  # so the form's page must know by itself
    page.on("dialog", lambda dialog: dialog.accept())
    opened(tablet, SCREENING + "forms/grip/").answer({"grip_1_kg": "18"})
    page.goto("/participants/ITA-001/deviations/new/")
    page.locator("[name=description]").fill("About the first person")

    note_a_restore()
    Participant.objects.update(registered_at=participant.registered_at.replace(year=2020))
    tablet.context.clear_cookies(name="sessionid")
    page.locator("main form .btn-primary").tap()
    page.get_by_role("dialog").get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Carry on").tap()
    tablet.shows("Not sent: the study was restored from a backup")
    expect(page.locator("[name=description]")).to_have_value("About the first person")
    assert not participant.deviations.exists()

    expect(opened(tablet, SCREENING + "forms/grip/").page.locator("[name=grip_1_kg]")).to_have_value("")
    tablet.shows("Needs attention: 1")
    tablet.answer({"grip_1_kg": "25"})
    page.goto("/tablet/")
    expect(marked(tablet, "typed")).to_have_count(1)

    for username, rows in (("newcomer", 0), ("assessor", 1)):  # with one number
        User.objects.filter(pk=trial.assessor.pk).update(username=username)
        page.reload()
        expect(page.locator("[data-state=others]")).to_be_visible(visible=not rows)
        expect(marked(tablet, "attention")).to_have_count(rows)
        expect(marked(tablet, "typed")).to_have_count(rows)


def test_stored_visits_expire_and_go_after_an_erasure_but_unsent_work_stays(switch_on, network, trial):
    visits = [SCREENING.replace("ITA-001", trial.in_screening().code) for _ in range(3)]
    tablet = switch_on().sign_in("assessor")
    page = tablet.page
    take_offline(tablet, SCREENING)
    tablet.shows("for 14 days")
    network.cut()
    opened(tablet, SCREENING + "forms/grip/").answer(ELIGIBLE["grip"])
    tablet.go("Save and next")
    page.evaluate(AGE_THE_VISIT, 13)
    page.evaluate(STORE_AS_RELEASED, {"url": visits[1], "days": 13})
    page.evaluate(STORE_AS_RELEASED, {"url": visits[2], "days": 15})
    page.goto("/tablet/")
    assert stored_codes(tablet) == ["ITA-001", "ITA-002"]
    page.evaluate(AGE_THE_VISIT, 2)
    page.goto(SCREENING)
    tablet.shows("connect to a network")
    assert stored_codes(tablet) == ["ITA-002"]

    Participant.objects.filter(code="ITA-002").update(identity_erased_on=trial.site.today())
    come_back_online(tablet, network, "/tablet/")
    expect(marked(tablet, "sent")).to_have_count(1)
    processes.until(lambda: not stored_codes(tablet))
    page.goto(visits[1])
    expect(page.get_by_text("this visit is not stored on tablets")).to_be_visible()

    take_offline(tablet, SCREENING)
    tablet.context.clear_cookies(name="sessionid")
    Participant.objects.update(identity_erased_on=trial.site.today())
    page.goto("/accounts/login/")
    processes.until(lambda: not stored_codes(tablet))


def test_work_goes_to_someone_registered_again_and_what_was_sent_in_vain_says_so(switch_on, network, trial):
    participant = trial.in_screening()
    tablet = switch_on().sign_in("assessor")
    page = tablet.page
    page.on("dialog", lambda dialog: dialog.accept())
    take_offline(tablet, SCREENING)
    network.cut()
    for instrument in ("grip", "body"):
        opened(tablet, f"{SCREENING}forms/{instrument}/").answer(ELIGIBLE[instrument])
        tablet.go("Save and next")
    page.goto("/participants/ITA-001/events/new/")
    tablet.enter({"What happened?": "Fall"})
    tablet.control("Record event").tap()
    expect(page.get_by_text("The event is on this tablet.")).to_be_visible()

    Participant.objects.update(registered_at=participant.registered_at.replace(year=2020))
    with audit.trail(None) as trail:
        trail.note(participant, "participant.lost_code_given_back")
    backup_made_at = clock.now()
    come_back_online(tablet, network, "/tablet/")
    expect(page.get_by_role("button", name="Send again")).to_have_count(3)
    page.locator("#saves li", has_text="Grip strength").get_by_role("button", name="Send again").tap()
    expect(marked(tablet, "sent")).to_have_count(2)
    assert trial.record(participant, "body").revision == 1
    assert not AdverseEvent.objects.exists()
    tablet.control("Send again").tap()
    expect(marked(tablet, "sent")).to_have_count(3)
    assert AdverseEvent.objects.get().term == "Fall"

    processes.until(lambda: page.evaluate(HOLDS_NO_ANSWERS))
    after_restore.record(backup_made_at=backup_made_at, skip_reconciliation=True)
    page.reload()
    expect(page.get_by_text("This was sent, and then lost")).to_have_count(3)
    expect(marked(tablet, "sent")).to_have_count(0)
    expect(page.get_by_role("button", name="Settle")).to_have_count(0)
