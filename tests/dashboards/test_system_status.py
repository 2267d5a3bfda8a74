import shutil
from contextlib import contextmanager
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from core import check_ins, jobs, keys, sweep, upkeep
from core.models import CheckIn, Heartbeat, Job, LastRun, Notice
from core.notices import notify
from dashboards import pulse
from dashboards.status import key_files, summary
from exchange.models import Export
from myaha import startup
from safety import clock as sae_clock
from safety import missed_alerts
from safety.models import AdverseEvent
from study import password_links
from study.models import User
from tests.mailbox import give_addresses
from tests.pages import text
from tests.safety import events

EVERY_PROCESS = ["web", "alerts", "default", "beat"]


@pytest.fixture
def served(trial, settings, monkeypatch):
    """A study with nothing wrong, on a disk of a known size."""
    settings.MYAHA_TICKS = ["safety.clock.tick"]
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: disk(free=50))
    keys.create("django")
    check_ins.record(EVERY_PROCESS)
    sweep.sweep()
    upkeep.record(upkeep.BACKUP)
    upkeep.record(upkeep.VERIFY)
    return trial


def disk(*, free):
    return shutil._ntuple_diskusage(100 * 1024**3, (100 - free) * 1024**3, free * 1024**3)


@contextmanager
def later(**time):
    """The heartbeat goes on, so that only outcomes are judged."""
    with time_machine.travel(timezone.now() + timedelta(**time)):
        Heartbeat.objects.update(at=timezone.now())
        yield


def problem(client):
    answer = client.get("/healthz")
    assert list(answer.json()) == ["ok", "problem", "swept_at", "mail"]
    assert (answer.status_code, answer.json()["ok"]) == (
        (503, False) if answer.json()["problem"] else (200, True)
    )
    return answer.json()["problem"]


def troubles(trial):
    """The lines that need attention. Each must say what to do."""
    page = trial.client(trial.admin).get("/status/")
    assert "ITA-001" not in text(page)
    found = [line for _, lines in page.context["sections"] for line in lines if line.needs_attention]
    assert all(line.advice and line.advice in text(page) for line in found)
    return {line.name: f"{line.state}: {line.detail}".replace("\xa0", " ") for line in found}


@pytest.mark.on_one_database
def test_a_sound_study_needs_no_attention(served, client):
    assert (problem(client), troubles(served)) == (None, {})
    assert "Nothing needs your attention." in text(served.client(served.admin).get("/status/"))


def test_an_alert_that_is_not_raised_shows_although_no_tick_fails(served, client):
    events.serious(served)
    with later(hours=11, minutes=59):
        assert problem(client) is None
    with later(hours=12, minutes=2):
        assert problem(client) == "An alert is due and has not been raised."
        page = text(served.client(served.assessor).get("/participants/"))
        assert "A safety alert is due and has not been sent." in page and "Tell the administrator." in page
        assert "See what to do" in text(served.client(served.admin).get("/"))
        assert troubles(served)["Safety alerts"].startswith("Late: An alert was due")
        sweep.sweep()
        assert problem(client) is None


@pytest.mark.parametrize("running", ["serious_known_at", "death_known_at"])
def test_the_database_and_the_clock_agree_on_when_each_alert_is_due(trial, running):
    event = events.serious(trial)
    start = event.serious_known_at
    if running == "death_known_at":
        start += timedelta(days=3)
        AdverseEvent.objects.update(reported_at=event.serious_known_at, death_known_at=start)
    for last, following in [(None, 0), (0, 12), (12, 20), (20, 24), (24, 28), (28, 32), (1000, 1004)]:
        AdverseEvent.objects.update(alerted_hours=last)
        (due_at,) = missed_alerts.next_due()
        assert due_at == start + timedelta(hours=following)
        assert sae_clock.stage(start, due_at) == following
        assert sae_clock.stage(start, due_at - timedelta(seconds=1)) == (last or 0)


def test_a_reported_event_has_no_alert_to_miss(served, client):
    events.report(served, events.serious(served))
    with later(days=3):
        assert problem(client) is None


@pytest.mark.on_one_database
def test_an_error_with_one_event_fails_the_tick_and_spares_the_others(served, client, monkeypatch):
    broken, sound = events.serious(served), events.serious(served)
    alert = sae_clock.alert_if_due
    monkeypatch.setattr(
        sae_clock, "alert_if_due", lambda trail, one: 1 / (one != broken) and alert(trail, one)
    )
    with later(hours=13):
        sweep.sweep()
        assert dict(AdverseEvent.objects.values_list("pk", "alerted_hours")) == {broken.pk: 0, sound.pk: 12}
        assert troubles(served)["Scheduled checks"] == "Failing: These failed: safety.clock.tick."


@pytest.mark.on_one_database
def test_an_export_that_cannot_be_deleted_fails_its_tick(served, client, settings, tmp_path):
    settings.MYAHA_TICKS = ["exchange.exports.actions.discard_expired"]
    Export.folder().mkdir()
    (Export.folder() / "stuck").symlink_to(tmp_path)  # which rmtree refuses
    (Export.folder() / "expired.zip").touch()
    sweep.sweep()
    assert [path.name for path in Export.folder().iterdir()] == ["stuck"]
    assert problem(client) == "A scheduled check is failing. The log names it."


def test_missing_keys_show_before_any_alert_is_due(served, client, settings):
    admin, pi = served.client(served.admin), served.client(served.pi)
    away = settings.MYAHA_KEYS_DIR.rename(settings.MYAHA_KEYS_DIR.with_name("away"))
    assert "audit.key, django.key, site-" in text(admin.get("/status/"))
    check_ins.record(["alerts"], missing_keys=key_files.missing())
    assert problem(client) == "A key file cannot be read."
    assert "The server cannot read one of its keys." in text(pi.get("/"))
    with pytest.raises(keys.MissingKey):
        startup.ready_to_serve()
    assert not settings.MYAHA_KEYS_DIR.exists()  # a new folder would be in the way of the old one
    away.rename(settings.MYAHA_KEYS_DIR)
    with later(minutes=3):  # what a process said before it stopped no longer counts
        assert problem(client) is None
        assert "Keys" not in troubles(served)


@pytest.mark.on_one_database
def test_a_damaged_key_counts_as_missing(served, settings):
    (settings.MYAHA_KEYS_DIR / "site-ITA.key").write_text("cut short")
    assert troubles(served) == {"Keys": "Missing: site-ITA.key cannot be read by: Web server."}


@pytest.mark.parametrize("cause", ["server down", "address refused", "no address", "never tried"])
def test_urgent_mail_is_late_after_five_minutes_whatever_the_cause(mailbox, served, client, cause):
    give_addresses(served)
    if cause == "server down":
        mailbox.stop()
    if cause == "address refused":
        mailbox.refused = {"pi@example.invalid"}
    if cause == "no address":
        User.objects.filter(username="pi").update(email="")
    notify([served.pi.pk], text="About ITA-001", url="/", urgent=True)
    if cause != "never tried":
        jobs.run_pending()
    with later(minutes=4):
        assert problem(client) is None
    with later(minutes=5, seconds=1):
        assert problem(client) == "Urgent mail has not been sent for five minutes."
        assert client.get("/healthz").json()["mail"] == "failing"
        assert "Urgent mail has not gone out." in text(served.client(served.assessor).get("/"))
        assert troubles(served)["Mail"].startswith("Late: Urgent mail from 5 minutes ago")


def test_mail_is_not_late_if_it_is_routine_off_or_has_no_one_to_reach(served, client, settings):
    notify([served.pi.pk], text="Urgent", url="/", urgent=True)
    notify([served.board.pk], text="Routine", url="/")
    with later(minutes=6):
        assert problem(client) is None
        settings.MYAHA_SENDS_MAIL = True
        assert problem(client)
        served.pi.notices.update(read_at=timezone.now())  # they have no address
        assert problem(client) is None


def test_a_web_server_that_alone_lacks_the_setting_knows_that_mail_is_on(served, client):
    CheckIn.objects.exclude(process="web").update(sends_mail=True)
    assert "No mail is going out" not in text(served.client(served.pi).get("/notices/"))
    assert troubles(served) == {"Mail": "Failing: Started without EMAIL_URL: Web server."}
    notify([served.pi.pk], text="Urgent", url="/", urgent=True)
    with later(minutes=6):
        assert problem(client) == "Urgent mail has not been sent for five minutes."


def test_a_worker_without_the_setting_keeps_mail_however_often_it_tries(mailbox, served, settings):
    give_addresses(served)
    password_links.ask("assessor")
    notify([served.pi.pk], text="Routine", url="/")
    settings.MYAHA_SENDS_MAIL = False
    for hours in range(2 * jobs.MAX_ATTEMPTS):
        with later(hours=hours):
            jobs.run_pending()
    assert mailbox.messages == []
    CheckIn.objects.filter(process="alerts").update(sends_mail=False)
    assert troubles(served) == {"Mail": "Failing: Started without EMAIL_URL: Alerts worker."}
    settings.MYAHA_SENDS_MAIL = True
    with later(days=1):
        jobs.run_pending()
    assert mailbox.recipients == ["assessor", "pi"]


def test_a_worker_gives_up_no_mail_before_it_knows_the_web_servers_set_up(trial, settings):
    settings.CELERY_BROKER_URL = "redis://127.0.0.1:1/0"  # nothing is sent inside a test's transaction
    notify([trial.pi.pk], text="Routine", url="/")
    jobs.run_pending()
    assert Notice.objects.get().due_at
    check_ins.record(["web"])
    jobs.run_pending()
    assert Notice.objects.get().due_at is None


@pytest.mark.parametrize(
    ("silent", "shown"),
    [
        (["default"], ["Jobs worker"]),
        (["beat"], ["Beat"]),
        (["alerts"], ["Alerts worker"]),
        (["alerts", "default", "beat"], ["Alerts worker", "Jobs worker"]),  # nobody is left to hear beat
    ],
)
@pytest.mark.on_one_database
def test_a_silent_process_shows_until_another_takes_its_place(served, silent, shown):
    CheckIn.objects.filter(process__in=silent).update(at=timezone.now() - timedelta(minutes=3))
    assert troubles(served) == dict.fromkeys(shown, "Silent: Last heard from 3 minutes ago.")
    check_ins.record(silent)
    assert troubles(served) == {}


def test_a_job_that_waits_or_fails_shows_and_one_that_refused_does_not(served):
    Job.objects.create(task="an.import", state="failed", attempts=1, error="No", finished_at=timezone.now())
    jobs.enqueue("tests.core.test_jobs.fail")
    assert troubles(served) == {}
    with later(minutes=16):
        assert troubles(served)["Jobs"] == "Waiting: A job should have started 16 minutes ago."
        assert "backups are waiting to be made" in text(served.client(served.admin).get("/"))
        assert "backups are waiting to be made" not in text(served.client(served.pi).get("/"))
    for hours in range(jobs.MAX_ATTEMPTS):
        with later(hours=hours):
            jobs.run_pending()
    assert troubles(served) == {"Jobs": "Failing: These failed in the last day: tests.core.test_jobs.fail."}
    with later(days=2):
        assert "Jobs" not in troubles(served)


@pytest.mark.on_one_database
def test_a_full_or_lost_disk_shows(served, settings, monkeypatch, tmp_path):
    settings.MYAHA_BACKUP_DIR = tmp_path
    monkeypatch.setattr(shutil, "disk_usage", lambda path: disk(free=1 if path == tmp_path else 2))
    assert troubles(served) == {"Disk space for backups": f"Low: 1.0 GB of 100.0 GB is free in {tmp_path}."}
    admin = served.client(served.admin)
    shutil.rmtree(settings.MYAHA_HOME)
    assert f"The app cannot write to {settings.MYAHA_HOME}." in text(admin.get("/status/"))


@pytest.mark.parametrize(("kind", "name"), [(upkeep.BACKUP, "Last backup"), (upkeep.VERIFY, "Last verify")])
@pytest.mark.on_one_database
def test_a_lacking_old_or_failed_backup_or_verify_shows(served, client, kind, name):
    with later(hours=35):
        assert name not in troubles(served)
    with later(hours=48):
        assert troubles(served)[name] == "Old: It went well 2 days ago."
        upkeep.record(kind, problem="The disk is full.")
        assert troubles(served)[name] == (
            "Failed: It failed less than a minute ago. The disk is full. The last good one was 2 days ago."
        )
        assert problem(client) is None  # alerts still go out
    upkeep.last(kind).delete()
    with later(hours=37):
        assert troubles(served)[name] == "None yet: None has been recorded."


@pytest.mark.on_one_database
def test_a_new_study_is_not_blamed_for_a_night_that_has_not_come(served):
    LastRun.objects.all().delete()
    assert troubles(served) == {}
    assert "set MYAHA_BACKUP_DIR" in text(served.client(served.admin).get("/status/"))


@pytest.mark.on_one_database
def test_a_demo_needs_no_backup_or_verify_but_shows_one_that_failed(served, settings):
    settings.MYAHA_IS_DEMO = True
    upkeep.last(upkeep.BACKUP).delete()
    with later(days=3):
        check_ins.record(EVERY_PROCESS)
        assert troubles(served) == {}
        assert "myaha backup" not in text(served.client(served.admin).get("/status/"))
        upkeep.record(upkeep.VERIFY, problem="An arm was changed.")
        assert list(troubles(served)) == ["Last verify"]


def test_the_cost_does_not_grow_with_events_or_mail(mailbox, served, client, django_assert_num_queries):
    for _ in range(3):
        events.serious(served)
    assert served.admin.access.roles
    with later(hours=13):
        with django_assert_num_queries(1):
            status = summary.read(served.admin)
        assert status.alert_missed_since and status.urgent_mail_late_since
        with django_assert_num_queries(2):
            client.get("/healthz")


@pytest.mark.on_one_database
def test_the_released_names_still_work(served):
    assert pulse.read(served.admin) == pulse.Pulse(0, None, False, 0)
    assert pulse.oversees_mail(served.admin)
