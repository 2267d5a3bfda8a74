"""The units in deploy/systemd. systemd checks them, but does not run them here."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests import services
from tests.myaha.test_compose import ROOT, listed

UNITS = ROOT / "deploy/systemd"
INSTALLED = "/opt/myaha/bin/"


@pytest.mark.parametrize("service", ["web", "alerts", "worker", "beat"])
def test_each_unit_has_the_command_that_is_tested_for_compose(service):
    command = re.search(r"^ExecStart=(.*)", (UNITS / f"myaha-{service}.service").read_text(), re.M)[1]
    assert shlex.split(command.removeprefix(INSTALLED)) == listed(service, "command", 8000)


def test_systemd_finds_no_fault_in_the_units(tmp_path):
    for unit in UNITS.glob("*.service"):
        (tmp_path / unit.name).write_text(
            unit.read_text().replace(INSTALLED, f"{Path(sys.executable).parent}/")
        )
    command = [services.program("systemd-analyze"), "verify", *tmp_path.glob("*.service")]
    done = subprocess.run(command, capture_output=True, text=True)
    # A misspelt setting is only a warning, and the machine's own units may have some.
    assert [line for line in done.stderr.splitlines() if "myaha-" in line] == []
    assert done.returncode == 0


def test_the_environment_file_sets_only_variables_that_the_manual_explains():
    names = set(re.findall(r"^(\w+)=", (UNITS / "environment").read_text(), re.M))
    table = (ROOT / "docs/deployment.md").read_text().partition("## Variables")[2]
    assert {"MYAHA_HOME", "REDIS_URL"} <= names <= set(re.findall(r"`(\w+)`", table))
