from typing import Any

from django.core.management.base import CommandParser

from assessments.rescoring import actions, behind
from assessments.rescoring.report import Report
from myaha import startup
from myaha.management import base


class Command(base.Command):
    help = "Bring stored forms and decisions to the current versions. Locked work is left, and listed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--as", dest="username", metavar="USER", required=True, help="a study coordinator"
        )
        parser.add_argument(
            "--instrument", metavar="KEY", default="", help="only its forms; decisions keep their rules"
        )
        parser.add_argument("--dry-run", action="store_true", help="show what would happen, and save nothing")
        parser.add_argument("--reason", metavar="TEXT", default="", help="for the audit trail")

    def handle(self, *args: Any, username: str, dry_run: bool, reason: str, **options: Any) -> None:
        startup.require_study()
        by = base.acting_as(username, "rescore")
        instrument = options["instrument"].strip().lower()
        updates = [update for update in behind.updates() if instrument in ("", update.key)]
        progress = self.progress("Participants")
        if dry_run:
            results = actions.dry_run(by=by, instrument=instrument, progress=progress)
        else:
            results = actions.rescore(by=by, instrument=instrument, reason=reason, progress=progress)
        report = Report(results)
        for update in updates:
            self.stdout.write(f"{update.title}, version {update.version}: {' '.join(update.changes)}")
        self._show(report)
        if dry_run:
            self.stdout.write("This was a dry run: nothing was saved.")
        elif report.changes_anything:
            self.stdout.write("Rescored.")
        else:
            self.stdout.write("Nothing changed.")

    def _show(self, report: Report) -> None:
        for _code, lines in report.consequences.by_participant:
            for line in lines:
                self.stdout.write(str(line))
        for one in report.left:
            self.stdout.write("Left: {participant}, {what}. {why}".format_map(one))
        self.stdout.write(
            f"Forms: {report.forms}. Decisions: {report.decisions}. Left: {len(report.left)}. "
            f"Changes of eligibility: {report.eligibilities}, of endpoint: {report.endpoints}. "
            f"Visits to sign again: {report.signatures}."
        )
