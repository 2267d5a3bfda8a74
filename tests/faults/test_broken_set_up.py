"""Real workers and beat that lack a setting, their keys or their database."""

import json
import sys
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import psycopg
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from core import check_ins
from core.models import CheckIn, Heartbeat, Notice
from core.notices import notify
from myaha import databases
from study import password_links
from tests import processes
from tests.pages import text


def test_a_worker_without_email_url_or_keys_shows_and_loses_nothing(study, mailbox, settings, client):
    def health():
        answer = client.get("/healthz")
        return answer.status_code, answer.json()["problem"], answer.json()["mail"]

    def worker(**variables):
        """It takes both queues, as it does when none is named."""
        return study.start("celery", "--app", "myaha.celery", "worker", "--without-mingle", **variables)

    trial = study.trial
    pi, admin = trial.client(trial.pi), trial.client(trial.admin)
    check_ins.record([check_ins.WEB])  # this process stands for the web server, and has a mail server
    with processes.redis() as variable:
        study.use_redis(variable)
        first = study.overdue_event()
        notify([trial.monitor.pk], text="Routine", url="/")
        password_links.ask("assessor")
        without_mail, _beat = worker(EMAIL_URL=""), study.celery("beat")

        kept = Notice.objects.filter(mail_error__contains="without EMAIL_URL", due_at__isnull=False)
        study.until(lambda: kept.count() == 5 and CheckIn.objects.count() == 4)
        study.wait_for_jobs(1, state="waiting", error__contains="without EMAIL_URL")
        study.until(Heartbeat.objects.exists)
        assert health() == (200, None, "failing")
        study.alerts(first).update(created_at=F("created_at") - timedelta(minutes=5))
        assert health() == (503, "Urgent mail has not been sent for five minutes.", "failing")
        assert "Urgent mail has not gone out." in text(pi.get("/"))
        assert "Started without EMAIL_URL: Alerts worker, Jobs worker." in text(admin.get("/status/"))

        # Its replacement has another process id, and sends all three kinds of mail.
        without_mail.process.terminate()
        without_mail.process.wait(processes.PATIENCE)
        worker()
        study.until(lambda: not Notice.objects.exclude(due_at=None).exists())
        study.wait_for_jobs(1, state="done")
        assert mailbox.recipients == ["assessor", "board", "coordinator", "monitor", "pi", "supervisor"]
        study.until(lambda: health() == (200, None, "on"))

        # The keys go, and then an alert falls due.
        with transaction.atomic():  # so that no sweep sees the event while there are keys
            second = study.overdue_event()
            away = settings.MYAHA_KEYS_DIR.rename(settings.MYAHA_KEYS_DIR.with_name("away"))
        study.until(Heartbeat.objects.filter(failing="safety.clock.tick").exists)
        study.until(CheckIn.objects.filter(process="alerts").exclude(missing_keys=[]).exists)
        assert not study.alerts(second).exists()
        assert health() == (503, "An alert is due and has not been raised.", "on")
        assert "A safety alert is due and has not been sent." in text(pi.get("/"))
        assert "cannot be read by: Alerts worker, Jobs worker, Web server." in text(admin.get("/status/"))

        away.rename(settings.MYAHA_KEYS_DIR)
        study.wait_for_alert(second)
        study.until(lambda: health() == (200, None, "on"))


def test_a_worker_and_beat_wait_for_the_database_and_outlive_its_loss(tmp_path):
    with ExitStack() as stack:
        cluster = stack.enter_context(processes.own_postgres())
        given = {"home": tmp_path, "PYTHONPATH": str(Path(__file__).parents[2])} | cluster.variables
        made = processes.run(
            [sys.executable, "-m", "tests.faults.seats"], DJANGO_SETTINGS_MODULE="myaha.settings", **given
        )
        assert made.returncode == 0, made.stderr
        (tmp_path / "address").write_text("http://127.0.0.1:8000")
        given |= stack.enter_context(processes.redis())
        given["DJANGO_SETTINGS_MODULE"] = "tests.faults.settings"
        given["MYAHA_TEST_DATABASES"] = json.dumps(databases.configure(tmp_path, *cluster.variables.values()))

        def work_goes_on():
            query = """SELECT at > %(now)s AND failing = '' AND 2 = (
                SELECT count(*) FROM core_checkin WHERE at > %(now)s) FROM core_heartbeat"""
            now = {"now": timezone.now()}
            with psycopg.connect(cluster.variables["DATABASE_URL"], autocommit=True) as database:
                processes.until(lambda: database.execute(query, now).fetchone()[0], worker, beat)

        cluster.stop("fast")
        celery = [sys.executable, "-m", "celery", "--app", "myaha.celery"]
        worker = stack.enter_context(
            processes.started([*celery, "worker", "--queues", "alerts", "--without-mingle"], **given)
        )
        beat = stack.enter_context(processes.started([*celery, "beat"], **given))
        worker.wait_for("Waiting for the database. The database in DATABASE_URL cannot be reached")
        cluster.start()
        work_goes_on()

        before = len(worker.output)
        cluster.stop("immediate")
        processes.until(lambda: "connection" in worker.output[before:], worker)
        cluster.start()
        work_goes_on()
        worker.kill()
        beat.kill()
