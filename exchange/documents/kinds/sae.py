"""A report to the board, as it was submitted. It holds an identity."""

from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from core.errors import Refused
from core.pages import whole_number
from exchange.documents.facts import given, runs, shown
from exchange.documents.kind import Kind
from safety import follow_ups, reports
from safety.models import Acknowledgement, Report


class SaeReport(Kind):
    key = "sae"
    template = "pdf/sae.html"
    takes = ("report",)

    def is_allowed(self) -> bool:
        return reports.may_read(self.by, self.participant)

    def _report(self) -> Report:
        pk = whole_number(self.options.get("report"), digits=9)
        found = self.participant.reports.select_related("event")
        if not (report := found.filter(pk=pk).first()):
            raise Refused(_("This participant has no such report."))
        return report

    def title(self) -> str:
        report = self._report()
        words = {"number": report.event.number, "title": report.title.lower()}
        return _("Serious adverse event %(number)s: %(title)s") % words

    def back(self) -> Report:
        return self._report()

    def file_name(self) -> str:
        report = self._report()
        which = f"follow-up-{report.number}" if report.number else "first-report"
        return f"{self.participant.code}-sae-{report.event.number}-{which}"

    def html(self) -> str:
        with translation.override("en-gb"):  # the board reads English
            return super().html()

    def context(self) -> dict[str, Any]:
        report = self._report()
        sections = [(title, runs(values)) for title, values in reports.open_report(by=self.by, report=report)]
        answer = Acknowledgement.objects.filter(report=report).first()
        unanswered = _("Not needed") if report.is_retracted else _("Not yet")
        since = given(
            (_("Acknowledged by the board"), f"{shown(answer.at)}, {answer.by}" if answer else unanswered),
            (_("The board's note"), answer and answer.note),
        )
        return {
            "superseded": follow_ups.superseded_line(report),
            "sections": [*sections, (_("Since it was submitted"), since)],
        }
