from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from assessments.actions.corrections import correct_registration
from core import keys
from core.models import Notice
from myaha import startup, verification
from myaha.backups.making import back_up
from myaha.demo.consent import document
from safety.attachments import attach, open_attachment
from safety.reports import open_report
from study import signatures
from study.actions.participants import view_identity
from study.models import Consent, Identity
from tests import routes
from tests.checks import refused
from tests.safety.events import report, serious
from tests.study.signing import sign, upload


def lose_key(settings):
    (settings.MYAHA_KEYS_DIR / "site-ITA.key").unlink()
    call_command("rotate-key", "ITA", "--lost", stdout=StringIO())


def test_a_site_carries_on_without_its_key(trial, settings, client, tmp_path):
    participant, elsewhere = trial.enrolled(), trial.register(site=trial.other_site)
    person = view_identity(by=trial.pi, participant=participant)
    event = serious(trial, participant)
    sent = report(trial, event)
    attached = attach(by=trial.pi, event=event, kind="hospital", file=document("A test record"))
    sign(trial, trial.register(), upload(trial))
    with pytest.raises(CommandError, match="ITA has a key file"):
        call_command("rotate-key", "ITA", "--lost")
    lose_key(settings)
    participant.refresh_from_db(), attached.refresh_from_db()

    assert Notice.objects.filter(recipient=trial.pi, text__startswith="The key of site ITA was lost").exists()
    client.force_login(trial.pi)
    for url, words in [
        (reverse("home"), "Their identity was lost"),
        (participant.get_absolute_url(), "identity lost"),
        (reverse("identity", args=[participant.code]), "were lost with the site"),
        (reverse("correct-registration", args=[participant.code]), "Enter the identity again"),
        (reverse("register"), "Some identities at this site were lost"),
        (sent.get_absolute_url(), "The text of this report was lost"),
    ]:
        page = client.get(url)
        assert (page.status_code, words in page.text, "erased" in page.text) == (200, True, False), url
    with refused("was lost with the site's key"):
        open_attachment(by=trial.pi, attachment=attached)
    assert not signatures.may_copy(trial.pi, Consent.objects.exclude(signatures=None).get())
    view_identity(by=trial.pi_aus, participant=elsewhere)

    view_identity(by=trial.pi, participant=trial.register())
    follow_up = dict(dict(open_report(by=trial.pi, report=report(trial, event)))["Participant"])
    assert follow_up["Identity"].startswith("Lost") and follow_up["Age at the last visit"]
    call_command("rotate-key", "ITA", stdout=StringIO())
    back_up(tmp_path / "study.zip")
    assert verification.verify().faults == {}

    correct_registration(by=trial.pi, participant=participant, person=person, sex="female", reason="Lost")
    participant.refresh_from_db()
    assert view_identity(by=trial.pi, participant=participant) == person
    assert verification.verify().faults == {}


def test_a_lost_key_that_is_found_opens_its_records_again(trial, settings):
    participant, old = trial.register(), keys.load("site-ITA")
    person = view_identity(by=trial.pi, participant=participant)
    lose_key(settings)
    participant.refresh_from_db()
    with refused("The identity of ITA-001 was lost"):
        view_identity(by=trial.pi, participant=participant)

    keys.replace("site-ITA", [keys.load("site-ITA"), old])
    call_command("rotate-key", "ITA", stdout=StringIO())
    participant.refresh_from_db()
    assert view_identity(by=trial.pi, participant=participant) == person


def test_a_lost_key_excuses_no_deleted_identity(trial, settings):
    trial.register(), trial.register()
    Identity.objects.filter(participant="ITA-001").delete()
    lose_key(settings)
    Identity.objects.filter(participant="ITA-002").delete()
    assert len(verification.verify().faults["Identities"]) == 2


def test_every_page_opens_for_a_participant_whose_identity_is_lost(trial, settings):
    urls = routes.urls(trial, trial.at_baseline())
    lose_key(settings)
    client = trial.client(trial.pi)
    statuses = {
        name: client.get(url).status_code
        for name, url in urls.items()
        if "ITA-001" in url and "pi" in routes.ALLOWED[name]
    }
    assert {name for name, status in statuses.items() if status not in (200, 302, 405)} == {"attachment"}


def test_a_start_without_a_sites_key_names_both_ways_out(trial, settings, monkeypatch):
    monkeypatch.setattr(startup.home_lock, "share", lambda: None)  # or this process would keep the lock
    (settings.MYAHA_KEYS_DIR / "site-ITA.key").unlink()
    with refused("your copy of the keys.*rotate-key ITA --lost"):
        startup.ready_to_serve()
