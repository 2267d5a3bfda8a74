"""Commands where the terminal is ASCII."""

import io
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from myaha import terminal
from tests.checks import entries
from tests.myaha.test_file_commands import COMMAND
from tests.processes import environment

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}


def test_scoring_keeps_every_character_and_its_messages_stay_readable(tmp_path):
    (path := tmp_path / "Zoë.csv").write_text("id,cesd_1,cesd_2\n山田,1,2\n", encoding="utf-8")

    def score():
        command = [*COMMAND, "score", "cesd", path]
        return subprocess.run(command, env=environment(tmp_path, **ASCII), capture_output=True, check=False)

    assert "山田,1,2,3," in score().stdout.decode()
    path.write_bytes("id,cesd_1\nАнна Петрова,1\n".encode("cp1251"))
    assert b'Save the file as "CSV UTF-8"' in score().stderr


def test_an_imports_report_is_printed(trial, tmp_path, monkeypatch):
    trial.in_screening()
    (path := tmp_path / "a.csv").write_text(
        "participant,visit,height_cm\nITA-001,screening,groß\n", encoding="utf-8"
    )
    screen = io.BytesIO()
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, io.TextIOWrapper(screen, "ascii", write_through=True))
    terminal.print_any_character()
    with pytest.raises(CommandError, match="Nothing was imported"):
        call_command("import", path, "--as", "pi")
    assert rb'Wrong: Row 2, height_cm: "gro\xdf" is not a number.' in screen.getvalue()


def test_a_reason_is_stored_as_it_was_typed(trial, tmp_path):
    trial.in_screening()
    (path := tmp_path / "a.csv").write_text(
        "participant,visit,cesd_1\nITA-００１,screening,1\n", encoding="utf-8"
    )
    reason = "Geprüft".encode().decode("ascii", "surrogateescape")
    call_command("import", path, "--as", "pi", "--reason", reason, stdout=io.StringIO(), stderr=io.StringIO())
    assert entries("form.saved")[-1].reason.endswith("Geprüft")
