"""The `myaha` command, and `manage.py`."""

import os
import sys
from importlib.metadata import version

from myaha import terminal
from myaha.homes import default_home

USAGE = """\
usage: myaha COMMAND [options]

  demo           fill a home of its own with a synthetic trial, and serve it
  serve          run a real study
  score          score a file of answers to one instrument
  screen         run the eligibility and Fried rules on a file
  export         write the data as CSV, XLSX, SPSS, Stata or ODM
  import         import forms from a file
  rescore        bring stored forms and decisions to the current versions
  casebook       write a participant's casebook as a PDF
  token          make a token for the API
  verify         check the audit trail, answers, scores and allocations
  restart-heads  start lost audit heads afresh, on the record
  backup         write the whole study to one file, while it runs
  restore        bring a backup into an empty home and databases, and verify it
  rotate-key     seal a site's identities with a new key
  recover        let someone back in when no administrator can sign in

`myaha COMMAND --help` lists a command's options. Django's own commands work too."""


def _leave_registered_instruments_out() -> None:
    import django

    import instruments

    django.setup()
    instruments.use_registry(None)


def main() -> None:
    terminal.print_any_character()
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"], ["help"]):
        print(USAGE)
        return
    if arguments in (["--version"], ["version"]):
        print(version("myaha"))
        return
    if arguments[0] == "demo" and not os.environ.get("MYAHA_HOME"):
        os.environ["MYAHA_HOME"] = str(default_home("demo"))
    uses_no_study = arguments[0] in ("score", "screen")
    if uses_no_study:  # so no setting for one may stop them
        for name in (
            "DATABASE_URL",
            "IDENTITY_DATABASE_URL",
            "MYAHA_URL",
            "EMAIL_URL",
            "EMAIL_FROM",
            "MYAHA_IDLE_MINUTES",
            "MYAHA_OFFLINE_DAYS",
            "MYAHA_BACKUP_KEEP",
            "MYAHA_NIGHTLY_HOUR",
        ):
            os.environ.pop(name, None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "myaha.settings"

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import myaha.settings  # noqa: F401 - a wrong variable is reported as itself, not as an unknown command
    except ImproperlyConfigured as problem:
        print(f"myaha: {problem}", file=sys.stderr)
        sys.exit(2)  # as when a command cannot run; 1 is for a fault that it found
    if uses_no_study:
        _leave_registered_instruments_out()
    execute_from_command_line(["myaha", *arguments])
