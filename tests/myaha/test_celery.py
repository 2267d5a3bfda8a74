from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.module_loading import import_string

from core import keys, mail
from core.tasks import clear_expired_sessions
from myaha import startup
from myaha.celery import SWEEP, app
from tests.processes import free_port, run


def test_every_scheduled_task_and_tick_exists():
    app.loader.import_default_modules()
    assert {SWEEP, *(entry["task"] for entry in app.conf.beat_schedule.values())} <= set(app.tasks)
    assert all(callable(import_string(tick)) for tick in settings.MYAHA_TICKS)


def test_expired_sessions_are_cleared_and_the_others_kept(db):
    for key, days in (("expired", -1), ("current", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days))
    clear_expired_sessions()
    assert Session.objects.get().session_key == "current"


@pytest.mark.parametrize(
    ("broker", "cause"), [(False, "needs REDIS_URL"), (True, "No study has been served")]
)
def test_a_worker_that_could_do_no_work_says_why_and_stops(tmp_path, broker, cause):
    variables = {"REDIS_URL": f"redis://127.0.0.1:{free_port()}/0"} if broker else {}
    result = run(["celery", "--app", "myaha.celery", "worker"], home=tmp_path, **variables)
    assert result.returncode == 2
    assert cause in result.stderr


def test_a_worker_waits_for_the_web_server_to_upgrade_the_study(committing, trial, monkeypatch, capsys):
    keys.create("django")
    mail.remember_address("http://127.0.0.1:8000")
    latest = MigrationRecorder.Migration.objects.filter(app="core").latest("name")
    latest.delete()
    monkeypatch.setattr(settings, "SECRET_KEY", settings.SECRET_KEY)  # a start replaces it
    monkeypatch.setattr(startup, "time", SimpleNamespace(sleep=lambda _seconds: latest.save()))
    startup.wait_until_ready_to_work()
    assert "Waiting for the database. This study was stored by an earlier version." in capsys.readouterr().err
