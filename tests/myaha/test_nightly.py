import threading
import zipfile
from datetime import UTC, datetime, time, timedelta

import pytest
import time_machine
from django.db import connections

from core import jobs, sweep, upkeep
from core.models import Job, Notice
from myaha import nightly
from myaha.backups import rows
from study.models import Participant
from tests import processes
from tests.mailbox import give_addresses
from tests.safety import events

JOBS = Job.objects.filter(task=nightly.TASK)
TOLD = Notice.objects.filter(key__startswith="nightly:").order_by("pk")


@pytest.fixture
def folder(settings, tmp_path):
    settings.MYAHA_BACKUP_DIR = tmp_path / "backups"
    settings.MYAHA_BACKUP_DIR.mkdir()
    return settings.MYAHA_BACKUP_DIR


def night(number, hour=2):
    day = datetime.now(UTC).date() + timedelta(days=number)
    return time_machine.travel(datetime.combine(day, time(hour, 0, 30), UTC))


def pass_night(number, hour=2):
    with night(number, hour):
        nightly.tick()
        nightly.tick()
        jobs.run_pending()


def test_each_night_has_one_backup_and_only_its_own_old_ones_go(trial, folder, settings):
    settings.MYAHA_BACKUP_KEEP = 2
    pass_night(1)
    (first,) = folder.iterdir()
    assert zipfile.ZipFile(first).testzip() is None
    others = {folder / name for name in ("myaha-20200101T020000Z.zip", f"{first.name}.copy", "notes.txt")}
    others.add(folder / "myaha-nightly-00000000-20200101T020000Z.zip")  # another study's
    for path in (*others, folder / f".{first.name}.x1y2"):
        path.touch()
    pass_night(2, hour=1)
    assert JOBS.count() == 1
    pass_night(2, hour=9)  # the server was off at two
    pass_night(3)

    left = set(folder.iterdir())
    assert others <= left and first not in left and len(left - others) == 2
    assert (JOBS.count(), TOLD.count()) == (3, 0)
    assert [upkeep.last(kind).problem for kind in (upkeep.BACKUP, upkeep.VERIFY)] == ["", ""]


def test_failures_are_mailed_to_the_administrator_and_cost_no_good_backup(trial, folder, settings, mailbox):
    settings.MYAHA_BACKUP_KEEP = 1
    give_addresses(trial)
    trial.register()
    pass_night(1)
    (verified,) = folder.iterdir()
    Participant.objects.update(arm="intervention")
    pass_night(2)
    pass_night(3)
    kept = sorted(folder.iterdir())
    assert (len(kept), kept[0]) == (2, verified)
    (settings.MYAHA_KEYS_DIR / "audit.key").unlink()
    pass_night(4)
    assert sorted(folder.iterdir()) == kept

    texts = [notice.text for notice in TOLD.all()]
    assert texts[0].startswith("The nightly check of the data failed. Faults found: stored rows (1), allo")
    assert texts[2].startswith("The nightly backup failed. The key file")
    assert "intervention" not in " ".join(texts)
    assert mailbox.recipients == ["admin"] * 4


def test_without_a_folder_it_only_verifies_and_a_worker_that_lacks_it_says_so(trial, settings, tmp_path):
    pass_night(1)
    assert (upkeep.last(upkeep.BACKUP), upkeep.last(upkeep.VERIFY).problem) == (None, "")
    with night(2):
        settings.MYAHA_BACKUP_DIR = tmp_path
        nightly.tick()
        settings.MYAHA_BACKUP_DIR = None
        jobs.run_pending()
    assert "lacks MYAHA_BACKUP_DIR" in TOLD.get().text


def test_a_job_that_keeps_killing_its_worker_is_told(trial):
    with night(1):
        nightly.tick()
        JOBS.update(attempts=jobs.MAX_ATTEMPTS)
        jobs.run_pending()
        nightly.tick()
    assert "did not finish" in TOLD.get(recipient=trial.admin).text


def test_an_alert_is_raised_in_the_middle_of_a_backup(committing, trial, folder, monkeypatch):
    events.serious(trial, trial.in_screening())
    reading, go_on, dump = threading.Event(), threading.Event(), rows.dump

    def slow_dump(model, alias):
        for line in dump(model, alias):
            reading.set()
            go_on.wait(processes.PATIENCE)
            yield line

    def work():
        jobs.run(JOBS.get(queue="default").pk)
        connections.close_all()

    monkeypatch.setattr(rows, "dump", slow_dump)
    with night(3):
        nightly.tick()
        before, worker = Notice.objects.filter(urgent=True).count(), threading.Thread(target=work)
        worker.start()
        try:
            assert reading.wait(processes.PATIENCE)
            sweep.sweep()
            assert Notice.objects.filter(urgent=True).count() > before
        finally:
            go_on.set()
            worker.join()
    assert (len(list(folder.iterdir())), TOLD.count()) == (1, 0)
