"""No Redis: one waitress process on SQLite, and gunicorn's two processes on PostgreSQL."""

import json

from core.models import CheckIn, Job
from tests import processes


def test_alerts_outlive_a_mail_outage_and_a_killed_process(study, mailbox):
    server = study.serve()

    # With the default threads busy and more jobs queued, an alert goes straight through.
    study.slow_jobs(8)
    study.wait_for_jobs(2, progress=50)
    first = study.overdue_event()
    study.wait_for_alert(first)
    assert set(Job.objects.values_list("state", flat=True)) == {"running", "waiting"}
    since = CheckIn.objects.filter(at__gt=CheckIn.objects.latest("at").at, sends_mail=True)
    study.until(lambda: since.count() == 4)  # the web server, beat and both workers, busy or not
    assert server.url + first.get_absolute_url() in mailbox.messages[0].get_content()

    # It dies with jobs running, jobs in its memory and mail unsent. One more falls due while it is dead.
    mailbox.stop()
    second = study.overdue_event()
    study.wait_for_failures(second)
    assert json.loads(processes.fetch(f"{server.url}/healthz")[1])["mail"] == "failing"
    server.kill()
    third = study.overdue_event()
    mailbox.start(), study.gate.touch()

    server = study.serve()
    study.wait_for_alert(second), study.wait_for_alert(third)
    study.wait_for_jobs(8, state="done")
    assert Job.objects.filter(attempts=2).count() >= 2
    assert study.repeats(first, second, third) == 0


def test_a_start_sweeps_at_once_and_a_stop_lets_the_running_job_finish(study):
    event = study.overdue_event()
    study.slow_jobs(1)
    server = study.serve(MYAHA_TEST_SWEEP_SECONDS="3600")
    study.wait_for_alert(event)
    study.wait_for_jobs(1, progress=50)
    server.process.terminate()
    study.gate.touch()
    assert server.process.wait(processes.PATIENCE) == 0
    assert list(Job.objects.values_list("state", "attempts")) == [("done", 1)]
    assert "Traceback" not in server.output and "WARNING" not in server.output, server.output
