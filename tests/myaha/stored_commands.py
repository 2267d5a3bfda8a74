"""Runs `myaha` commands in one process, on a day just after the stored study was made.

An export says which visits are due, so it can be compared only with one of the same day.
Each argument is a command. `stored/exports/0.1.0.zip` holds what release 0.1.0's own code wrote for:

    myaha restore stored/0.1.0.zip
    python stored_commands.py "export --as coordinator --out study" "export --as pi --profile site --out site"
"""

import os
import shlex
import sys
from datetime import UTC, datetime

import django
import time_machine
from django.core.management import call_command

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "myaha.settings"
    django.setup()
    with time_machine.travel(datetime(2026, 12, 22, 12, tzinfo=UTC)):
        for command in sys.argv[1:]:
            print(f"$ {command}")
            call_command(*shlex.split(command))
