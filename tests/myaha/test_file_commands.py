"""`myaha score` and `myaha screen`, run as a user runs them."""

import csv
import io
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from tests.services import shared

COMMAND = [sys.executable, str(Path(__file__).resolve().parents[2] / "manage.py")]


@pytest.fixture
def myaha(tmp_path):
    """Runs the command in an empty home folder, which it must leave empty."""
    home = tmp_path / "user"
    home.mkdir()
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("MYAHA_", "XDG_"))
    }
    environment |= {"HOME": str(home), "TMPDIR": str(home)}

    def run(*arguments, stdin="", **variables):
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            cwd=home,
            env=environment | variables,
            check=False,
        )
        assert list(home.iterdir()) == []
        assert "Traceback" not in done.stderr
        return done

    return run


def rows(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.mark.parametrize(
    ("command", "path", "count", "rounded"),
    [
        ("screen", "cases/screen.csv", 39, None),
        ("score ipaq", "cases/ipaq.csv", 9, None),
        ("score ipaq", "data/ipaq_published.csv", 332, "ipaq_met_minutes"),
        ("score hads", "data/hads_published.csv", 59, None),
    ],
)
def test_every_worked_case_and_published_row_comes_out_right(myaha, command, path, count, rounded):
    done = myaha(*command.split(), shared(path))
    assert (done.returncode, len(rows(done))) == (0, count)
    if "ipaq" in command:  # these files have no sitting time
        assert done.stderr.endswith("ipaq_sit_hours, ipaq_sit_minutes.\n")
    elif command == "screen":  # a raw 23 after 12 years of education, and a raw 27 after 18
        assert done.stderr == (
            "Warning: The MMSE fails in these rows, but would pass with --mmse-method education: 28, 29.\n"
        )
    else:
        assert done.stderr == ""
    for row in rows(done):
        expected = {
            name.removeprefix("expect_"): cell for name, cell in row.items() if name.startswith("expect_")
        }
        if rounded:  # the study published whole numbers
            assert abs(Decimal(row[rounded]) - Decimal(expected.pop(rounded))) <= Decimal("0.5"), row
        assert expected
        assert {name: row[name] for name in expected} == expected, row


def test_a_sound_file_exits_0_and_prints_utf_8_whatever_the_terminal_uses(myaha, tmp_path):
    file = tmp_path / "cesd.csv"
    file.write_text("id;cesd_1;cesd_2\r\nZoë;1,0;0\r\n", encoding="cp1252")
    done = myaha("score", "CESD", file, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == "id,cesd_1,cesd_2,cesd_total,cesd_exhausted,problems\nZoë,1,0,1,0,\n"


def test_a_row_with_a_problem_exits_1_and_the_others_are_still_printed(myaha):
    done = myaha("screen", "-", stdin="age,sex\nold,m\n59,f\n")
    assert done.returncode == 1
    assert "1 row has a problem" in done.stderr
    assert [row["failed"] for row in rows(done)] == ["", "age"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("score hads -", "such as hads_1"),
        ("screen absent.csv", "absent.csv: No such file"),
        ("score hats -", "invalid choice: 'hats'"),
    ],
)
def test_a_file_that_cannot_be_used_exits_2_with_the_cause_and_prints_nothing(myaha, arguments, cause):
    done = myaha(*arguments.split(), stdin="id,cesd_1\n1,2\n")
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_the_mmse_method_and_cut_off_are_options(myaha):
    file = "age,education_years,mmse_total\n80,8,26\n"
    [row] = rows(myaha("screen", "-", "--mmse-method", "raw", "--mmse-cutoff", "27", stdin=file))
    assert (row["mmse_adjusted"], row["failed"]) == ("26", "mmse")


def test_another_programs_database_variable_does_not_stop_scoring(myaha):
    done = myaha("score", "cesd", "-", stdin="cesd_1,cesd_2\n1,2\n", DATABASE_URL="sqlite:///other.db")
    assert (done.returncode, rows(done)[0]["cesd_total"]) == (0, "3")


def test_a_wrong_variable_stops_a_command_that_needs_the_study_with_status_2(myaha):
    done = myaha("verify", DATABASE_URL="sqlite:///other.db")
    assert done.returncode == 2
    assert "DATABASE_URL" in done.stderr
