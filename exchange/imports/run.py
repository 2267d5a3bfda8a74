"""Previewing an import, and making it. Both really save each form; a preview then rolls back."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from assessments import preview as previews
from core import audit
from core.errors import Refused
from core.jobs import OnProgress
from core.models import STUDY_CHAIN
from exchange.imports.lines import LineSaver, Terms, chosen
from exchange.imports.report import Report
from exchange.imports.sheet import Line
from instruments.kit.digits import plain_digits
from instruments.kit.text import quoted
from study.roles import Permission
from study.schedule import VisitKey

# All of them are saved in one transaction, and on SQLite every other save waits for it.
MAX_FORMS = 2_000


class NotImported(Refused):
    def __init__(self, message: str, report: Report, *, field: str | None = None) -> None:
        super().__init__(message, field=field)
        self.report = report


def _by_participant(lines: list[Line], terms: Terms, report: Report) -> Iterator[list[LineSaver]]:
    """In one order of participants, so that two imports cannot deadlock, and then in order of visits."""
    access = terms.by.access
    if not (terms.by.is_active and access.anywhere(Permission.ENTER_DATA)):
        raise PermissionDenied(_("Only a site's assessors and PI may import forms."))
    reachable = {one.code: one for one in access.participants(Permission.ENTER_DATA).select_related("site")}
    savers = defaultdict(list)
    for line in lines:
        code = plain_digits(line.cells.get("participant", ""))
        typed = plain_digits(line.cells.get("visit", ""))
        if line.problem:
            report.problem(line.number, "", line.problem)
        elif code.upper() not in reachable:
            text = _("%(value)s is not a participant at your site.") % {"value": quoted(code)}
            report.problem(line.number, "participant", text)
        elif not (visit := chosen(VisitKey, typed)):
            words = {"value": quoted(typed), "allowed": ", ".join(VisitKey.values)}
            report.problem(line.number, "visit", _("%(value)s is not one of: %(allowed)s.") % words)
        else:
            savers[code.upper()].append(LineSaver(line, reachable[code.upper()], visit, terms, report))
    for code in sorted(savers):
        yield sorted(savers[code], key=lambda saver: VisitKey.values.index(saver.key))


def _save_participant(savers: list[LineSaver]) -> None:
    seen: dict[tuple[str, str], int] = {}
    for saver in savers:
        saver.save(seen)


def _save_all(lines: list[Line], terms: Terms, progress: OnProgress, *, keep: bool) -> Report:
    report, done = Report(), 0
    for savers in _by_participant(lines, terms, report):
        outcome = previews.run(partial(_save_participant, savers), by=terms.by, keep=keep)
        # The report has the imported forms' own scores already.
        report.consequences += outcome.consequences.without(previews.Kind.SCORE)
        if len(report.saved) > MAX_FORMS:
            message = _("One import can save at most %(limit)s forms. Split the file.")
            raise Refused(message % {"limit": f"{MAX_FORMS:,}"})
        done += len(savers)
        progress(done, len(lines))
    report.problems.sort(key=lambda remark: remark.row)
    return report


def preview(lines: list[Line], terms: Terms, progress: OnProgress = lambda done, total: None) -> Report:
    """One participant at a time, so that nobody's save waits for it."""
    return _save_all(lines, terms, progress, keep=False)


def require_ready(report: Report, *, has_reason: bool, doubts_checked: bool) -> None:
    if report.problems:
        message = _("Nothing was imported. Problems: %(count)s.") % {"count": report.problem_count}
        raise NotImported(message, report)
    if report.needs_reason and not has_reason:
        raise NotImported(_("Say why stored data is being changed."), report, field="reason")
    if report.doubts and not doubts_checked:
        raise NotImported(_("Check the unusual values, and confirm them."), report, field="doubts_checked")


def make(
    lines: list[Line],
    terms: Terms,
    progress: OnProgress = lambda done, total: None,
    *,
    doubts_checked: bool = False,
    previewed: str = "",
    **audited: Any,
) -> Report:
    """All or nothing. With the fingerprint that was `previewed`, only if it still does just that."""
    with audit.trail(terms.by) as trail:
        report = _save_all(lines, terms, progress, keep=True)
        if previewed and not report.problems and report.fingerprint != previewed:
            message = _(
                "These forms, or what follows from them, have changed since the preview. Read it again."
            )
            raise NotImported(message, report)
        require_ready(report, has_reason=False, doubts_checked=doubts_checked)
        if report.saved or report.begun:
            counts: dict[str, Any] = {"new": len(report.new), "changed": len(report.changed)}
            trail.note(STUDY_CHAIN, "import.made", source=terms.source, **counts, **audited)
        return report
