from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from core.dates import Order
from core.errors import Refused
from exchange.imports import actions, run
from exchange.imports.lines import Terms
from exchange.imports.report import Report
from exchange.imports.sheet import read_sheet
from myaha import startup
from myaha.management import base

FLAGS = {"dates": "--dates dmy or --dates mdy", "reason": "--reason", "doubts_checked": "--confirm-unusual"}


class Command(base.Command):
    help = "Import forms from a file, all or nothing, with the given user's rights."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV or XLSX")
        parser.add_argument("--as", dest="username", metavar="USER", required=True)
        parser.add_argument("--dry-run", action="store_true", help="show what would happen, and save nothing")
        parser.add_argument("--reason", default="", help="needed to change a completed form")
        parser.add_argument(
            "--dates", choices=Order.values, default="", help="day or month first, if unclear"
        )
        parser.add_argument(
            "--confirm-unusual", action="store_true", help="you have checked the unusual values"
        )
        parser.add_argument(
            "--blanks-erase", action="store_true", help="a blank cell erases the stored answer"
        )

    def handle(self, *args: Any, file: Path, username: str, dry_run: bool, **options: Any) -> None:
        startup.require_study()
        terms = Terms(
            base.acting_as(username, "import"),
            actions.source(),
            options["reason"].strip(),
            options["blanks_erase"],
        )
        try:
            with Path(file).open("rb") as opened:
                lines, ignored = read_sheet(opened, date_order=options["dates"])
            if ignored:
                self.stdout.write(f"Columns that are not read: {', '.join(ignored)}")
            progress = self.progress("Rows")
            if dry_run:
                report = run.preview(lines, terms, progress)
                run.require_ready(report, has_reason=False, doubts_checked=options["confirm_unusual"])
            else:
                report = run.make(lines, terms, progress, doubts_checked=options["confirm_unusual"])
        except Refused as refusal:
            if isinstance(refusal, run.NotImported):
                self.show(refusal.report)
            advice = f" Use {FLAGS[refusal.field]}." if refusal.field in FLAGS else ""
            raise CommandError(
                f"{refusal}{advice}", returncode=1 if hasattr(refusal, "report") else 2
            ) from None
        self.show(report)
        self.stdout.write(
            "This was a dry run: nothing was saved."
            if dry_run
            else "Imported."
            if report.saved
            else "Nothing changed."
        )

    def show(self, report: Report) -> None:
        for title, columns in report.absent.items():
            self.stdout.write(f"Columns of {title} that are not in the file: {', '.join(columns)}")
        for one in report.changed:
            changes = "; ".join(f"{label}: {old or '-'} -> {new or '-'}" for label, old, new in one.changes)
            self.stdout.write(
                f"Changed: row {one.row}, {one.participant}, {one.visit}, {one.instrument}. {changes}"
            )
        if not report.problems:
            for _code, lines in report.consequences.by_participant:
                for line in lines:
                    self.stdout.write(f"Follows: {line}")
        for kind, remarks in (
            ("Note", report.skipped),
            ("Unusual", report.doubts),
            ("Wrong", report.problems),
        ):
            for remark in remarks:
                self.stdout.write(f"{kind}: {remark}")
        drafts = sum(one.status == "draft" for one in report.saved)
        self.stdout.write(
            f"Forms new: {len(report.new)}, changed: {len(report.changed)}, the same: {report.unchanged}. "
            f"Left as drafts: {drafts}. Visits begun: {len(report.begun)}."
        )
