"""A study stored by a release opens, verifies and exports the same values, and can then be rescored."""

import csv
import shlex
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

import instruments
from tests import processes
from tests.myaha.test_backups import STORED

COMMANDS = Path(__file__).with_name("stored_commands.py")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def differences(released, exported):
    """A later release may add files and columns. Of the codebook, names and types must stay."""
    for path in sorted(released.glob("*/*.csv")):
        name = path.relative_to(released)
        expected, found = rows_of(path), rows_of(exported / name)
        if path.name == "codebook.csv":
            variables = {(row["file"], row["variable"]): row["type"] for row in found}
            for row in expected:
                if variables.get((row["file"], row["variable"])) != row["type"]:
                    yield f"{name}: {row['file']} has no {row['type']} {row['variable']}"
            continue
        for number, (old, new) in enumerate(zip(expected, found, strict=True), 2):
            for column, value in old.items():
                if new.get(column) != value:
                    yield f"{name}, row {number}, {column}: {value!r} became {new.get(column)!r}"


def query(home, sql):
    with closing(sqlite3.connect(home / "study.sqlite3")) as study:
        return study.execute(sql).fetchall()


@pytest.mark.parametrize("backup", STORED, ids=lambda path: path.stem)
def test_a_stored_study_verifies_and_exports_the_same_then_is_rescored_and_verifies(backup, tmp_path):
    home, exported = tmp_path / "study", tmp_path / "exported"
    restored = processes.run(["myaha", "restore", backup], home=home)
    assert "No fault found" in restored.stdout, restored.stderr
    assert "No site can register or allocate" in restored.stdout
    held = query(home, "SELECT site_id FROM study_reconciliation WHERE finished_at IS NULL")
    assert set(held) == {(None,), *query(home, "SELECT code FROM study_site")}
    entered = "SELECT id, revision, status, answers, missing FROM assessments_formrecord ORDER BY id"
    answers = query(home, entered)

    commands = [
        f"export --as coordinator --out {shlex.quote(str(exported / 'study'))}",
        f"export --as pi --profile site --out {shlex.quote(str(exported / 'site'))}",
        "rescore --as coordinator",
        "verify",
        "rescore --as coordinator",
    ]
    result = processes.run([sys.executable, "-P", COMMANDS, *commands], home=home)
    assert result.returncode == 0, result.stdout + result.stderr
    first, verified, second = result.stdout.split("\n$ ")[2:]

    shutil.unpack_archive(backup.parent / "exports" / backup.name, tmp_path / "released")
    assert len(rows_of(tmp_path / "released/study/visits.csv")) == 26
    assert list(differences(tmp_path / "released", exported)) == []

    assert first.endswith("Rescored.")
    assert [line for line in first.splitlines() if line.startswith("Left:")] == [
        "Left: ITA-002, Screening. The visit is locked."
    ]
    assert "No fault found" in verified
    assert second.endswith("Nothing changed.\n")
    assert query(home, entered) == answers
    versions = query(
        home,
        "SELECT participant_id, key, instrument, instrument_version FROM assessments_formrecord "
        "JOIN assessments_visit ON assessments_visit.id = visit_id",
    )
    for code, visit, key, version in versions:
        is_locked = (code, visit) == ("ITA-002", "screening")
        assert version == (1 if is_locked else instruments.catalogue()[key].version)
    assert query(home, "SELECT participant_id FROM screening_frailty WHERE rules_version IS NULL") == [
        ("ITA-002",)
    ]


def test_a_stored_study_is_there_to_be_tested():
    assert STORED
