"""What tablets and open pages send after a restore. tests/browser/test_after_restore.py has a real one."""

import json
import re
import zipfile
from datetime import datetime, timedelta
from uuid import UUID, uuid4

import pytest
from django.db.migrations.recorder import MigrationRecorder
from django.test import Client

from assessments.models import Scratch
from core import audit, clock
from core.models import STUDY_CHAIN, Notice
from myaha.backups import after_restore
from safety.models import AdverseEvent
from study.actions.erasure import erase_identity
from study.models import Participant
from tests.answers import ELIGIBLE
from tests.checks import days_ago, entries
from tests.dashboards.test_reconciliation import register_again
from tests.myaha.test_backups import STORED
from tests.pages import form_url, text
from tests.restores import lost_in_a_restore, reconcile, restore
from tests.safety import events
from tests.trial import PASSWORD

LOST_KEY = "0" * 32
DAY_MS = 24 * 60 * 60 * 1000


def note_a_restore():
    with audit.trail(None) as trail:
        trail.note(STUDY_CHAIN, "backup.restored")


def grip(**more):
    return {"base_revision": 0, "save_key": uuid4(), "typed_at": 1, **ELIGIBLE["grip"], **more}


def as_released(user, waited=1):
    return {"X-Outbox-Author": str(user.pk), "X-Outbox-Waited": str(waited)}


def as_today(user):
    return as_released(user) | {"X-Author-Name": user.username}


def send(trial, url, fields, headers=None, user=None):
    user = user or trial.assessor
    return trial.client(user).post(url, fields, headers=headers or as_today(user))


def signed_in():
    client = Client()
    client.post("/accounts/login/", {"username": "assessor", "password": PASSWORD})
    return client


def test_the_key_is_fixed_by_the_registration(trial):
    participant = trial.register()
    key = participant.permanent_key
    assert Participant.objects.get().permanent_key == key
    participant.registered_at += timedelta(microseconds=1)  # one page, sent before and after a restore
    assert participant.permanent_key != key


def test_the_participants_of_a_released_backup_have_keys_that_never_change():
    """Tablets hold them. The first is `sha256sum` of its registration's key, a space and its time."""
    with zipfile.ZipFile(STORED[0]) as archive:
        columns = json.loads(archive.read("manifest.json"))["columns"]["study.participant"]
        lines = archive.read("tables/study.participant.jsonl").splitlines()
    keys = []
    for line in lines:
        row = dict(zip(columns, json.loads(line), strict=True))
        key, at = UUID(row["registration_key"]), datetime.fromisoformat(row["registered_at"])
        keys.append(Participant(registration_key=key, registered_at=at).permanent_key)
    assert (keys[0], len(set(keys))) == ("f33e7d9ebc324f7467b166ee7b8ffa2d", len(lines))


def test_nothing_reaches_another_holder_of_the_code(trial):
    participant = trial.in_screening()
    url, client = form_url(participant, "grip"), trial.client(trial.assessor)
    fields = grip(participant_key=LOST_KEY)
    recording = "/participants/ITA-001/visits/screening/recordings/rec-0123456789abcdef/store/"
    for address in (url, recording, form_url("ITA-027", "grip")):
        answer = send(trial, address, fields).json()
        assert (answer["outcome"], answer["unmatched"]) == ("rejected", True)
        assert "restored from a backup" in answer["problem"]
    autosave = client.post(url + "autosave/", fields, headers={"X-Autosave-Author": str(trial.assessor.pk)})
    assert "no longer has the ITA-001" in autosave.json()["problem"]
    assert "no longer has the ITA-001" in text(client.post(url, fields))
    assert (trial.record(participant, "grip"), Scratch.objects.count()) == (None, 0)

    assert send(trial, url, grip(participant_key=participant.permanent_key)).json()["outcome"] == "saved"


def test_another_site_learns_nothing_and_alerts_nobody(trial):
    trial.in_screening()
    fields = {"participant_key": LOST_KEY, "key": uuid4(), "term": "Fall", "site_criteria": "death"}
    for code in ("ITA-001", "ITA-027"):
        answer = send(trial, f"/participants/{code}/events/new/", fields, user=trial.pi_aus).json()
        assert answer == {"outcome": "rejected", "problem": "The server does not let this account save it."}
    assert not entries("event.unmatched")


@pytest.mark.parametrize(
    ("code", "details", "kind", "urgent"),
    [
        ("ITA-001", {"outcome": "fatal"}, "A death", True),
        ("ITA-027", {"site_criteria": "hospital", "aware_at": "at noon"}, "A serious adverse event", True),
        ("ITA-027", {}, "An adverse event", False),
    ],
)
def test_an_unmatched_event_is_told_once(trial, code, details, kind, urgent):
    trial.in_screening()
    fields = {"participant_key": LOST_KEY, "key": uuid4(), "term": "Zyxwena fell", **details}
    for _again in range(2):
        assert send(trial, f"/participants/{code}/events/new/", fields).json()["unmatched"]
    told = Notice.objects.filter(text__startswith=f"{kind} was entered for {code}", urgent=urgent)
    assert sorted(notice.recipient.username for notice in told) == ["coordinator", "pi", "supervisor"]
    assert "Zyxwena" not in told[0].text
    assert (AdverseEvent.objects.count(), len(entries("event.unmatched"))) == (0, 1)


def test_a_released_queue_sends_unless_its_participant_is_too_new(trial):
    def outcome(participant, waited):
        headers = as_released(trial.assessor, waited)
        return send(trial, form_url(participant, "grip"), grip(), headers).json()["outcome"]

    in_the_backup = trial.in_screening()
    note_a_restore()
    newer = trial.in_screening()
    assert outcome(in_the_backup, 400 * DAY_MS) == "saved"  # whatever the tablet's clock did
    assert outcome(newer, 0) == "rejected"  # release 0.1.0 never had a page about them
    at_once = {"X-Outbox-Author": str(trial.assessor.pk)}
    assert send(trial, form_url(newer, "grip"), grip(), at_once).json() == {"outcome": "failed"}

    MigrationRecorder.Migration.objects.update(applied=clock.now())  # the upgrade came last
    assert outcome(newer, DAY_MS) == "rejected"
    assert outcome(newer, 0) == "saved"


def test_work_follows_its_authors_name_and_not_their_number(trial):
    participant = trial.in_screening()
    url, fields = form_url(participant, "grip"), grip(participant_key=participant.permanent_key)
    note_a_restore()
    trial._account("newcomer", "assessor", trial.site)
    lost_author = as_released(trial.newcomer) | {"X-Author-Name": "lost"}
    assert send(trial, url, fields, lost_author, trial.newcomer).json() == {"outcome": "signed_out"}
    autosave = {"X-Autosave-Author": str(trial.newcomer.pk), "X-Author-Name": "lost"}
    assert send(trial, url + "autosave/", fields, autosave, trial.newcomer).status_code == 409
    unnamed = as_released(trial.newcomer)
    assert send(trial, url, grip(), unnamed, trial.newcomer).json() == {"outcome": "signed_out"}
    assert trial.record(participant, "grip") is None

    made_again = {"X-Outbox-Author": "999", "X-Author-Name": "newcomer"}
    assert send(trial, url, fields, made_again, trial.newcomer).json()["outcome"] == "saved"


def test_a_save_for_a_lost_visit_says_so(trial):
    participant = trial.register()
    answer = send(trial, form_url(participant, "grip"), grip(participant_key=participant.permanent_key))
    assert answer.json()["problem"].startswith("This visit has not begun on the server.")


def test_a_revision_number_that_was_given_again_shows_both_versions(trial):
    participant = trial.in_screening()
    trial.save(participant, "cesd", complete=False)
    opened = {"participant_key": participant.permanent_key, "signed_in_at": clock.now().timestamp()}
    note_a_restore()
    trial.save(participant, "grip", {"grip_1_kg": "21"}, complete=False)
    answer = send(trial, form_url(participant, "grip"), grip(base_revision=1, **opened)).json()
    assert answer["problem"] == "The study was restored from a backup, and has another version of this form."
    assert trial.record(participant, "grip").answers["grip_1_kg"] == "21"

    from_the_backup = {"base_revision": 1, "save_key": uuid4(), **ELIGIBLE["cesd"], **opened}
    assert send(trial, form_url(participant, "cesd"), from_the_backup).json()["outcome"] == "saved"


def test_a_page_learns_of_a_restore_only_if_it_was_open_before(trial):
    def sign_in_and_open():
        return re.search(r'data-signed-in-at="([\d.]+)"', signed_in().get("/").content.decode())[1]

    before = sign_in_and_open()
    note_a_restore()
    after, client = sign_in_and_open(), signed_in()
    for opened in (before, after, "", "nan", "1e99"):
        answer = client.post("/accounts/active/", {"sending": "", "signed_in_at": opened}).json()
        assert answer.get("restored", False) == (opened == before)


def test_a_tablet_is_told_who_is_erased_and_a_stranger_nothing(trial):
    with days_ago(2):
        staying, erased = trial.register(), trial.register()
    erase_identity(by=trial.pi, participant=erased, reason="A test")
    note_a_restore()
    trial.register()
    keyed = [f"ITA-001:{staying.permanent_key}:0", f"ITA-002:{erased.permanent_key}:0"]
    guessed = [f"ITA-002:{LOST_KEY}:0", f"ITA-027:{LOST_KEY}:x", "\0:\0x"]
    released = ["ITA-001::5", "ITA-002::5", "ITA-003::9999999999999", "ITA-027"]

    def answers(client, held):
        return client.get("/tablet/check/", {"held": held}).json()["answers"]

    for stranger in (Client(), trial.client(trial.pi_aus)):
        assert answers(stranger, keyed) == ["matched", "erased"]
        assert answers(stranger, guessed) == ["unmatched"] * 3
        assert answers(stranger, released) == ["unknown"] * 4
    assert answers(trial.client(trial.assessor), released) == ["matched", "erased", "unmatched", "unmatched"]


def test_a_code_that_was_given_back_offers_its_new_key_and_saves_nothing_by_itself(trial):
    with lost_in_a_restore(trial):
        old_key = trial.in_screening().permanent_key
    reconcile(trial, 1)
    again = register_again(trial, "ITA-001")
    newcomer = trial.register()
    fields = {"term": "Fall", "key": uuid4(), "participant_key": old_key}

    answer = send(trial, "/participants/ITA-001/events/new/", fields).json()
    assert answer["newKey"] == again.permanent_key
    assert "registered again" in answer["problem"]
    assert "newKey" not in send(trial, f"/participants/{newcomer.code}/events/new/", fields).json()
    assert not AdverseEvent.objects.exists()


def test_a_tablet_learns_which_of_its_moments_a_restore_rolled_back(trial):
    key = trial.register().permanent_key
    after_restore.record(backup_made_at=clock.now() - timedelta(days=2))
    held = [f"ITA-001:{key}:{age}" for age in (3 * DAY_MS, DAY_MS, 0)]
    answers = Client().get("/tablet/check/", {"held": held}).json()["answers"]
    assert answers == ["matched", "rolled_back", "matched"]


def test_a_lost_persons_event_stays_on_home_until_it_is_in_the_record(trial):
    def reminded():
        users = [trial.pi, trial.supervisor, trial.coordinator, trial.pi_aus, trial.admin]
        reminder = "not in the record: ITA-001"
        return [user.username for user in users if reminder in text(trial.client(user).get("/"))]

    restore(trial)
    send(trial, "/participants/ITA-001/events/new/", {"term": "Fall", "participant_key": LOST_KEY})
    assert reminded() == ["pi", "supervisor", "coordinator"]
    page = trial.client(trial.pi).get("/sites/ITA/reconciliation/")
    assert "adverse event for ITA-001, so the codes went at least that far" in text(page)

    reconcile(trial, 1)
    again = register_again(trial, "ITA-001")
    assert "not in the record: ITA-001" in text(trial.client(trial.pi).get("/"))
    trial.consent(again)
    events.event(trial, again)
    assert reminded() == []
