import errno
import json
import os
import re
import shutil
import sqlite3
import threading
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import pytest
from django.core.management import CommandError, call_command
from django.db import connections

from assessments.actions.corrections import change_settings
from core import home_lock, keys, upkeep
from myaha import startup, verification
from myaha.backups import finding_keys, rows, unused_databases
from myaha.backups.making import back_up
from myaha.backups.restoring import _checked
from study.actions.participants import view_identity
from study.models import Identity, Participant, SettingsVersion
from study.settings import SiteSettings
from tests import processes
from tests.checks import refused
from tests.safety import events

STORED = sorted((Path(__file__).parent / "stored").glob("*.zip"))


def contents(path):
    """Every table but the audit trail, to which a backup and a restore each add an entry."""
    with zipfile.ZipFile(path) as archive:
        tables = (name for name in archive.namelist() if re.match("tables/(?!core.auditentry)", name))
        return {name: list(map(json.loads, archive.read(name).splitlines())) for name in tables}


def test_a_backup_under_load_restores_into_a_started_database_of_the_other_kind(
    committing, trial, tmp_path, settings
):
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
        with processes.serving("serve", **there) as server:  # started, and set up by nobody
            processes.fetch(f"{server.url}/accounts/login/")
            assert "Stop them all first" in processes.run(move, **there).stderr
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


def key_for_another_study(name):
    return lambda settings: keys.replace(name, [bytes(32)])


def heads_of_another_study(settings):
    (settings.MYAHA_HOME / "audit-heads" / "study.log").write_text(f"\nbegun\n1 {'0' * 64}")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda s: setattr(s, "MYAHA_HOME", s.MYAHA_HOME / "wrong"),
            "lacks the audit heads of 2 .*MYAHA_HOME",
        ),
        (heads_of_another_study, "audit heads in .* are another study's"),
        (lambda s: (s.MYAHA_KEYS_DIR / "audit.key").unlink(), "audit.key is missing"),
        (lambda s: (s.MYAHA_KEYS_DIR / "site-AUS.key").unlink(), "site-AUS.key is missing"),
        (key_for_another_study("audit"), "audit.key in .* is another study's"),
        (key_for_another_study("site-ITA"), "No identity of site ITA opens"),
        (lambda s: Identity.objects.all().delete(), "No identity of site ITA opens"),
    ],
)
def test_no_backup_is_written_of_less_than_a_whole_study(trial, tmp_path, settings, spoil, message):
    trial.register()
    (folder := tmp_path / "backups").mkdir()
    spoil(settings)
    with pytest.raises(CommandError, match=message) as caught:
        call_command("backup", folder)
    assert (caught.value.returncode, list(folder.iterdir())) == (2, [])
    assert upkeep.last(upkeep.BACKUP).problem == str(caught.value)


def test_without_its_allocation_key_a_study_has_only_incomplete_backups(trial, tmp_path, settings):
    current = SettingsVersion.current()
    values = replace(current.values, sites={"ITA": SiteSettings(method="blocks")})
    change_settings(by=trial.coordinator, values=values, based_on=current.number, reason="A test")
    trial.allocated()
    (folder := tmp_path / "backups").mkdir()
    keys.replace("allocation", [bytes(32)])
    with pytest.raises(CommandError, match="not the file that earlier allocations used"):
        call_command("backup", folder)
    (settings.MYAHA_KEYS_DIR / "allocation.key").unlink()
    with pytest.raises(CommandError, match=r"allocation\.key is missing"):
        call_command("backup", folder)

    call_command("backup", folder, "--incomplete")
    (written,) = folder.iterdir()
    assert written.name.endswith("-incomplete.zip") and upkeep.last(upkeep.BACKUP).succeeded_at is None
    Participant.objects.filter(code=trial.register().code).update(arm="control")
    assert verification.verify().faults["Allocations"] == ["ITA-002 has an arm but no allocation."]


def test_a_full_disk_leaves_no_file_and_one_without_hard_links_takes_a_backup(trial, tmp_path, monkeypatch):
    def failing(number):
        def fail(*_arguments):
            raise OSError(number, os.strerror(number))

        return fail

    (folder := tmp_path / "backups").mkdir()
    with monkeypatch.context() as patch, pytest.raises(CommandError, match="No space left"):
        patch.setattr(rows, "dump", failing(errno.ENOSPC))
        call_command("backup", folder)
    assert not list(folder.iterdir())
    monkeypatch.setattr(os, "link", failing(errno.EPERM))
    call_command("backup", folder / "study.zip")
    assert [zipfile.ZipFile(path).testzip() for path in folder.iterdir()] == [None]
    assert upkeep.last(upkeep.BACKUP).problem == ""


def test_a_database_that_holds_anybody_is_not_taken_for_unused(db):
    unused_databases.require_unused()
    Identity.objects.create(reference=uuid4(), participant="ITA-001", sealed=b"of another study")
    with pytest.raises(CommandError, match="it has rows in study_identity"):
        call_command("restore", STORED[0])


def test_a_restore_that_was_cut_short_is_not_served(trial):
    with pytest.raises(KeyboardInterrupt), home_lock.restoring():
        home_lock.mark_unfinished()
        raise KeyboardInterrupt
    with refused("did not finish"):
        startup.held_study()


@pytest.mark.on_one_database
def test_a_missing_key_is_named_and_the_rest_can_be_restored_without_it(trial, tmp_path, settings):
    trial.register(), trial.register(site=trial.other_site)
    back_up(tmp_path / "study.zip")
    (settings.MYAHA_KEYS_DIR / "site-ITA.key").unlink()
    command = ["myaha", "restore", tmp_path / "study.zip", "--keys", settings.MYAHA_KEYS_DIR]
    home = tmp_path / "new"
    result = processes.run(command, home=home)
    assert (result.returncode, home.exists()) == (2, False)
    assert "needs the key site-ITA.key" in result.stderr and "add --lost-key ITA" in result.stderr

    result = processes.run([*command, "--lost-key", "ita"], home=home)
    assert "ITA are marked as lost" in result.stdout and "No fault found" in result.stdout, result.stderr
    with closing(sqlite3.connect(home / "study.sqlite3")) as restored:
        marked = restored.execute("SELECT code FROM study_participant WHERE lost_records != '[]'")
        assert marked.fetchall() == [("ITA-001",)]
    assert (home / "keys" / "site-ITA.key").exists()


def test_keys_are_found_as_people_copy_them(tmp_path):
    with zipfile.ZipFile(STORED[0]) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        folder = tmp_path / "keys-copy"
        shutil.unpack_archive(STORED[0], tmp_path / "unpacked")
        (tmp_path / "unpacked" / "keys").rename(folder)
        manifest["files"] = {}

        def find(*lost):
            return finding_keys.to_put_in_place(archive, manifest, folder, lost)

        expected, file = find(), folder / "site-ITA.key"
        text = file.read_text()
        for encoding in ("utf-8-sig", "utf-16"):
            file.write_text(text, encoding=encoding, newline="\r\n")
            assert find() == expected
        del manifest["keys"]["site-ITA"]  # as the first release did when that key was missing
        assert find() == expected
        with refused("key of ITA is not lost"):
            find("ITA")
        with refused("has no site XYZ"):
            find("XYZ")
        file.write_text(text[1:])
        with refused("site-ITA.key is damaged"):
            find()
        (folder / "audit.key").unlink()
        with refused("needs the key audit.key"):
            find("ITA")
        for key in folder.glob("*.key"):
            key.unlink()
        with refused("holds no key file"):
            find()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tables/study.site.jsonl", b"Italy", b"Spain", "its tables/study.site.jsonl is missing or altered"),
        ("manifest.json", b"0001_initial", b"0099_future", "made by a later release"),
        ("manifest.json", b'"made_at"', b'"made"', "its manifest.json is missing or altered"),
        ("manifest.json", b'"time_zone"', b'"zone"', "its manifest.json is missing or altered"),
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
