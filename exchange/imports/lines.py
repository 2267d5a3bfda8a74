"""Saving one row. The caller owns the transaction, and so decides whether any of it stays."""

from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import uuid4

from django.utils.formats import date_format
from django.utils.translation import gettext as _

import instruments
from assessments.actions import visits
from assessments.actions.saving import FormInvalid, content_of, needs_reason, save_form
from assessments.autosaves import actions as autosaves
from assessments.casefile import CONTEXT_FORMS, Casefile
from assessments.history import differences
from assessments.models import FormRecord, FormStatus, NotDoneReason, Visit
from assessments.progress import Slot
from core.errors import Refused
from core.tables import is_missing
from exchange.absent import absent_columns
from exchange.cells import RowReader, items_in
from exchange.imports import versions
from exchange.imports.report import LISTED, Remark, Report, Saved
from exchange.imports.sheet import Line, columns_of, columns_of_any_version
from instruments.kit import Instrument
from instruments.kit.entry import read_entry
from instruments.kit.text import fold, quoted
from instruments.kit.values import stored
from study.models import Participant, User
from study.schedule import STUDY_VISITS, VisitKey


@dataclass(frozen=True)
class Terms:
    by: User
    source: str  # how each form's history names this import
    reason: str = ""
    blanks_erase: bool = False  # otherwise a blank cell leaves the stored answer alone


def chosen(choices: Any, cell: str) -> str | None:
    """The code whose value or label this is."""
    return next(
        (code for code, label in choices.choices if fold(cell) in (fold(code), fold(str(label)))), None
    )


class LineSaver:
    def __init__(
        self, line: Line, participant: Participant, visit: str, terms: Terms, report: Report
    ) -> None:
        self.line, self.participant, self.key, self.terms, self.report = (
            line,
            participant,
            visit,
            terms,
            report,
        )
        self.filled = {name for name, cell in line.cells.items() if not is_missing(cell)}
        self.reason = self.cell("reason") or terms.reason

    def cell(self, column: str) -> str:
        return self.line.cells[column] if column in self.filled else ""

    def problem(self, column: str, text: object) -> None:
        self.report.problem(self.line.number, column, text)

    def date_in(self, column: str) -> date | None:
        try:
            return date.fromisoformat(self.cell(column)) if self.cell(column) else None
        except ValueError:
            message = _(
                "%(value)s is not a date. Write it as 2027-01-31 or 31 Jan 2027, with the whole year."
            )
            raise Refused(message % {"value": quoted(self.cell(column))}, field=column) from None

    def code_in(self, column: str, choices: Any) -> str:
        if self.cell(column) and not chosen(choices, self.cell(column)):
            words = {"value": quoted(self.cell(column)), "allowed": ", ".join(choices.values)}
            raise Refused(_("%(value)s is not one of: %(allowed)s.") % words, field=column)
        return chosen(choices, self.cell(column)) or ""

    def save(self, seen: dict[tuple[str, str], int]) -> None:
        """`seen` has the row of each of this participant's forms so far."""
        about = self.line.cells.keys() if self.terms.blanks_erase else self.filled
        catalogue = instruments.catalogue().values()
        named = [one for one in catalogue if not columns_of_any_version(one).isdisjoint(about)]
        named = [one for one in named if self.line.only in ("", one.key)]
        if not named:
            return
        try:
            casefile = self.opened()
        except Refused as refusal:
            return self.problem(refusal.field or "visit", refusal)
        held = casefile.visits[self.key].forms_for(self.terms.by.access)
        # Two instruments may share items, so it is a column that must belong, not an instrument.
        belongs = frozenset().union(*(columns_of_any_version(one) for one in named if one.key in held))
        strays = self.filled - belongs
        for one in sorted(named, key=lambda one: (-len(columns_of(one) & self.filled), len(one.items))):
            for column in sorted(columns_of_any_version(one) & strays)[:1]:
                self.problem(column, _("%(form)s is not part of this visit.") % {"form": one.title})
                strays -= columns_of_any_version(one)
        for one in sorted(
            (one for one in named if one.key in held), key=lambda one: one.key not in CONTEXT_FORMS
        ):
            if (first := seen.setdefault((self.key, one.key), self.line.number)) != self.line.number:
                self.problem("", _("%(form)s is also in row %(row)s.") % {"form": one.title, "row": first})
                continue
            try:
                if self.save_form(casefile, one) and one.key in CONTEXT_FORMS:
                    casefile = Casefile.of_visit(self.participant, self.key)
            except FormInvalid as invalid:
                self.explain(one, invalid)
            except Refused as refusal:
                self.problem(refusal.field or "", refusal)

    def opened(self) -> Casefile:
        """With the row's visit, which its date begins if need be."""
        day, casefile = self.date_in("date"), Casefile.of_visit(self.participant, self.key)
        if visit := casefile.visits.get(self.key):
            if day and day != visit.date:
                raise Refused(
                    _("This visit is dated %(date)s.") % {"date": date_format(visit.date)}, field="date"
                )
            return casefile
        if day is None:
            raise Refused(_("This visit has not begun. Give its date, and it will be."), field="date")
        begun = self.begin(day)
        if begun.key != self.key:
            raise Refused(_("It is not the turn of this screening."))
        self.report.begun.append(f"{begun}, {date_format(day)}")
        return Casefile.of_visit(self.participant, self.key)

    def begin(self, day: date) -> Visit:
        about: dict[str, Any] = {"by": self.terms.by, "participant": self.participant, "date": day}
        if self.key not in STUDY_VISITS:
            return visits.begin_screening(**about)
        try:
            return visits.begin_visit(visit=self.key, **about)
        except Refused as refusal:
            if refusal.field != "reason":
                raise
            self.report.needs_reason |= not self.reason
            self.doubt("date", _("This date is outside the visit's window, and is logged as a deviation."))
            return visits.begin_visit(visit=self.key, reason=self.reason or self.terms.source, **about)

    def doubt(self, column: str, text: str) -> None:
        self.report.doubts.append(Remark(self.line.number, column, text))

    def note_absent_columns(self, instrument: Instrument) -> None:
        is_converted = bool(self.line.only)  # from another app's file, whose columns are not ours
        if is_converted or instrument.title in self.report.absent:
            return
        if absent := absent_columns(instrument, self.line.cells):
            self.report.absent[instrument.title] = absent

    def save_form(self, casefile: Casefile, instrument: Instrument) -> bool:
        key, visit = instrument.key, casefile.visits[self.key]
        record = casefile.records[self.key].get(key) or FormRecord(visit=visit, instrument=key)
        if not record.pk and columns_of_any_version(instrument).isdisjoint(self.filled):
            return False
        current, instrument = instrument, record.declaration
        self.note_absent_columns(instrument)
        status, not_done = (
            self.code_in(f"{key}_status", FormStatus),
            self.code_in(f"{key}_not_done", NotDoneReason),
        )
        day = self.date_in(f"{key}_date") or record.date
        items, reader = items_in(instrument, self.line.cells), RowReader(dict(self.line.cells))
        given, reasons = reader.typed(items)
        problems = reader.problems | versions.misfits(current, instrument, self.line.cells, given)
        for column, text in problems.items():
            self.problem(column, text)
        if problems:
            return False
        if not (given or reasons or status) and record.status == FormStatus.NOT_DONE:
            not_done = not_done or record.not_done_reason
        if (status == FormStatus.NOT_DONE and not not_done) or (not_done and (given or reasons)):
            text = _("A form that was not done has a reason here, and no answers.")
            raise Refused(text, field=f"{key}_not_done")

        presets = {name: visit.presets.get(name, item.default) for name, item in instrument.items.items()}
        start = record.answers if record.pk else {n: v for n, v in presets.items() if v is not None}
        replaced = {item.name for item in items if self.terms.blanks_erase} | given.keys() | reasons.keys()
        answers = {name: value for name, value in start.items() if name not in replaced} | given
        missing = {name: why for name, why in record.missing.items() if name not in replaced} | reasons
        entry = read_entry(instrument, answers, missing, casefile.context(visit))
        for name in [name for name in entry.skipped if name in given][: LISTED - len(self.report.skipped)]:
            self.report.skipped.append(
                Remark(self.line.number, name, _("Left out: the form skips this question."))
            )

        before, save_key = content_of(record) | {"scores": record.scores}, uuid4()
        saved = save_form(
            by=self.terms.by,
            participant=self.participant,
            visit=self.key,
            instrument=key,
            answers=answers,
            missing=missing,
            base_revision=record.revision,
            key=save_key,
            complete=status == FormStatus.COMPLETE if status else not entry.gaps,
            not_done=not_done,
            confirmed=entry.doubts,  # the import as a whole stays only if someone confirms them
            date=day,
            reason=": ".join(filter(None, [self.terms.source, self.reason])),
            wording=record.wording,
        )
        if saved.revision == record.revision:
            self.report.unchanged += 1
            return False
        autosaves.settle(by=self.terms.by, slot=Slot(visit, instrument, saved), key=save_key)
        self.report.needs_reason |= not self.reason and needs_reason(visit, record)
        for name in saved.confirmed:
            if name not in record.confirmed or record.answers.get(name) != stored(entry.answers).get(name):
                self.doubt(name, entry.doubts[name])
        changes = (
            differences(instrument, before, content_of(saved) | {"scores": saved.scores}) if record.pk else []
        )
        self.report.saved.append(
            Saved(
                row=self.line.number,
                participant=self.participant.code,
                visit=str(VisitKey(self.key).label),
                instrument=key,
                title=instrument.title,
                status=str(saved.status),
                revision=record.revision,
                scores=" · ".join(
                    f"{label} {value}" for label, value in Slot(visit, instrument, saved).scores
                ),
                changes=[list(map(str, change)) for change in changes],
            )
        )
        return True

    def explain(self, instrument: Instrument, invalid: FormInvalid) -> None:
        found = invalid.problems
        gaps = dict.fromkeys(
            found.gaps, _("A complete form needs an answer here, or a reason for having none.")
        )
        for column, text in (
            gaps | found.errors | found.doubts | {f"{instrument.key}_date": found.date}
        ).items():
            if text:
                self.problem(column, text)
