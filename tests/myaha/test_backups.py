import json
import threading
import zipfile
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.db import connections

from core import keys
from myaha import verification
from myaha.backups.making import back_up
from myaha.backups.restoring import _checked
from study.actions.participants import view_identity
from study.models import Participant
from tests import processes
from tests.checks import refused
from tests.safety import events

STORED = sorted((Path(__file__).parent / "stored").glob("*.zip"))


def contents(path):
    """Every table but the audit trail, to which a backup and a restore each add an entry."""
    with zipfile.ZipFile(path) as archive:
        tables = (
            name for name in archive.namelist() if name.startswith("tables/") and "auditentry" not in name
        )
        return {name: list(map(json.loads, archive.read(name).splitlines())) for name in tables}


def test_a_backup_under_load_restores_into_the_other_database(committing, trial, tmp_path, settings):
    participant, path, stop = trial.screened(), tmp_path / "study.zip", threading.Event()
    events.report(trial, events.serious(trial, participant))

    def work():
        while not stop.is_set():
            trial.save(trial.in_screening(), "grip")
        connections.close_all()

    worker = threading.Thread(target=work)
    worker.start()
    try:
        processes.until(lambda: Participant.objects.count() > 2)
        call_command("backup", path)
    finally:
        stop.set()
        worker.join()
    assert path.stat().st_mode & 0o077 == 0

    is_sqlite = connections["default"].vendor == "sqlite"
    with processes.postgres() as urls:
        there = {"home": tmp_path / "new", **(urls if is_sqlite else {})}
        move = ["myaha", "restore", path, "--keys", settings.MYAHA_KEYS_DIR, "--skip-reconciliation"]
        restored = processes.run(move, **there)
        assert "No fault found" in restored.stdout, restored.stderr
        assert "trigger" not in restored.stderr
        assert processes.run(["myaha", "backup", tmp_path / "again.zip"], **there).returncode == 0
    before, after = contents(path), contents(tmp_path / "again.zip")
    assert {name: sorted(rows, key=lambda row: str(row[0])) for name, rows in before.items()} == {
        name: sorted(rows, key=lambda row: str(row[0])) for name, rows in after.items()
    }
    with pytest.raises(CommandError, match="a restore replaces nothing"):
        call_command("restore", path)
    with pytest.raises(CommandError, match="never replaces another"):
        call_command("backup", path)


@pytest.mark.parametrize("name", ["backups", "backups.d/", "backups/study.zip"])
def test_a_folder_that_is_not_there_does_not_become_a_file(trial, tmp_path, name):
    with pytest.raises(CommandError, match=r"There is no folder \S+backups"):
        call_command("backup", f"{tmp_path}/{name}")
    assert not list(tmp_path.glob("backups*"))


def test_a_folder_for_a_file_and_a_file_for_a_folder_are_named(db, tmp_path):
    with pytest.raises(CommandError, match="is a folder"):
        call_command("restore", tmp_path)
    with pytest.raises(CommandError, match=r"no folder \S+audit\.key"):
        call_command("restore", STORED[0], keys=tmp_path / "audit.key")


def test_a_missing_key_is_named_before_anything_is_written(trial, tmp_path):
    back_up(tmp_path / "study.zip")
    result = processes.run(["myaha", "restore", tmp_path / "study.zip"], home=tmp_path / "new")
    assert (result.returncode, "needs the key audit.key" in result.stderr) == (2, True)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tables/study.site.jsonl", b"Italy", b"Spain", "its tables/study.site.jsonl is missing or altered"),
        ("manifest.json", b"0001_initial", b"0099_future", "made by a later release"),
        ("manifest.json", b'"format"', b"format", "its manifest.json is missing or altered"),
    ],
)
def test_a_damaged_or_later_backup_is_refused(trial, tmp_path, name, old, new, message):
    back_up(tmp_path / "study.zip")
    with zipfile.ZipFile(tmp_path / "study.zip") as sound, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        for one in sound.namelist():
            bad.writestr(one, sound.read(one).replace(old, new) if one == name else sound.read(one))
    with zipfile.ZipFile(tmp_path / "bad.zip") as bad, refused(message):
        _checked(bad, tmp_path)


def test_after_a_rotation_the_old_key_opens_nothing(committing, trial):
    participant, elsewhere = trial.in_screening(), trial.register(site=trial.other_site)
    events.report(trial, events.serious(trial, participant))
    person, old = view_identity(by=trial.pi, participant=participant), keys.load("site-ITA")
    call_command("rotate-key", "ita")
    new, kept = keys.load_all("site-ITA")
    assert kept == old

    keys.replace("site-ITA", [new])
    assert view_identity(by=trial.pi, participant=participant) == person
    assert verification.first_fault()[0] is None
    keys.replace("site-ITA", [old])
    with refused("does not open"):
        view_identity(by=trial.pi, participant=participant)
    view_identity(by=trial.pi_aus, participant=elsewhere)


def test_every_stored_study_upgrades_and_verifies(tmp_path):
    assert STORED
    for path in STORED:
        result = processes.run(["myaha", "restore", path], home=tmp_path / path.stem)
        assert "No fault found" in result.stdout, result.stderr
