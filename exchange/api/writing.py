"""Importing records: REDCap's rows become the lines of an ordinary import."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _

import instruments
from assessments.models import FormRecord, Visit
from core import dates
from core.errors import Refused
from core.tables import is_missing
from exchange.api import replies
from exchange.api.fields import COMPLETE, EVENT, EVENTS, GROUP, RECORD_ID, Field, all_fields
from exchange.api.parameters import Parameters
from exchange.api.payload import read_rows
from exchange.columns import reason_column, tick_column
from exchange.dataset import Profile
from exchange.imports import run
from exchange.imports.lines import Terms
from exchange.imports.report import Remark, Report
from exchange.imports.sheet import Line, columns_of_any_version
from exchange.models import Token
from instruments.kit import Date, Instrument, Text, Ticks, UnknownVersion
from instruments.kit.digits import plain_digits
from instruments.kit.text import quoted
from instruments.kit.values import BadValue
from study.roles import Permission

_LISTED = 50
_STATUS = {"0": "draft", "1": "draft", "2": "complete"}
_STATUS |= {f"{code}.0": _STATUS[str(code)] for code in COMPLETE}  # from a data frame with blanks
_STATUS |= {label.lower(): _STATUS[str(code)] for code, label in COMPLETE.items()}
_YEAR_FIRST = re.compile(r"\d{4}")
_DATE = re.compile(r"\b\d\d? \w+\.? \d{4}\b|\d{4}-\d\d-\d\d")


def is_writable(field: Field) -> bool:
    if instrument := field.instrument:
        return field.is_status or field.column.name in columns_of_any_version(instrument)
    return field.name in (RECORD_ID, "date")


def _code(row: dict[str, str]) -> str:
    return plain_digits(row.get(RECORD_ID, "")).upper()


class Import:
    def __init__(self, token: Token, given: Parameters, form: str, reply_form: str) -> None:
        if not token.owner.access.anywhere(Permission.ENTER_DATA):
            raise PermissionDenied(_("Only a site's assessors and PI may import forms."))
        self.token, self.reply_form, self.report = token, reply_form, Report()
        self.erases = given.choice("overwriteBehavior", "normal", "overwrite") == "overwrite"
        self.returns = given.choice("returnContent", "count", "ids", "nothing")
        self.order = given.choice("dateFormat", "YMD", "MDY", "DMY").lower()
        self.reason, self.confirmed = given.text("reason").strip(), given.flag("confirmUnusual")
        if len(self.reason) > 1000:
            raise Refused(_("The reason is over 1,000 characters long."))
        for name in ("forceAutoNumber", "backgroundProcess"):
            if given.flag(name):
                raise Refused(_("%(name)s is not supported.") % {"name": name})
        given.choice("csvDelimiter", ",", ";", "tab")  # the reader finds it by itself
        data = given.text("data")
        given.finish()
        self.known = {EVENT, GROUP, *(one.name for one in all_fields())}
        self.rows = read_rows(data, form, self.known)
        self.codes = list(dict.fromkeys(_code(row) for row in self.rows.values()))
        self.writable = {one.name: one for one in all_fields() if is_writable(one) and one.name != RECORD_ID}
        self.version_fields = {
            one.table: one.name for one in all_fields() if one.column.name == f"{one.table}_version"
        }
        shared = {one.column.name for one in all_fields() if one.prefix}
        self.sharing = {one.table for one in all_fields() if one.column.name in shared}
        self.check_names(dict.fromkeys(name for row in self.rows.values() for name in row))

    def check_names(self, names: dict[str, None]) -> None:
        for needed in (name for name in (RECORD_ID, EVENT) if name not in names):
            raise Refused(_("The data has no field called %(name)s.") % {"name": needed})
        if unknown := [quoted(name) for name in names if name not in self.known]:
            raise Refused(_("These fields do not exist: %(names)s.") % {"names": ", ".join(unknown[:20])})
        if all(self.writable[name].table == "visits" for name in names.keys() & self.writable.keys()):
            raise Refused(_("The data has no item of any form. Scores and enrolment are read-only."))

    def date(self, number: int, name: str, cell: str) -> str:
        try:
            if self.order == "ymd" and not _YEAR_FIRST.match(cell):
                message = _("%(value)s does not begin with its year. Set dateFormat to DMY or MDY.")
                raise BadValue(message % {"value": quoted(cell)})
            # Here the order is stated, so it holds for dots too.
            return dates.read_date(plain_digits(cell).replace(".", "/"), self.order).isoformat()
        except BadValue as bad:
            self.report.problem(number, name, bad)
            return ""

    def form_cells(
        self, number: int, instrument: Instrument, cells: dict[str, str], stored: dict[str, Any] | None
    ) -> dict[str, str]:
        """`stored` has the form's answers, if it has been saved."""
        key, answers = instrument.key, stored or {}
        complete = cells.pop(f"{key}_complete", "")
        is_begun = stored is not None or not all(map(is_missing, cells.values()))
        if not is_missing(complete):
            if not (status := _STATUS.get(complete.lower(), "")):
                text = _("%(value)s is not one of: %(allowed)s.")
                words = {"value": quoted(complete), "allowed": "0, 1, 2"}
                self.report.problem(number, f"{key}_complete", text % words)
            # A form that nobody has begun is exported as 0 too.
            if is_missing(cells.get(f"{key}_not_done", "")) and (is_begun or status == "complete"):
                cells[f"{key}_status"] = status
        for name, item in instrument.items.items():
            if isinstance(item, Text) and name in answers and cells.get(name) == answers[name]:
                del cells[name]  # or a stored "NA" would come back as a blank
                if is_missing(cells.get(reason_column(item), "")):
                    cells.pop(reason_column(item), None)
            if isinstance(item, Ticks):
                boxes = {tick_column(item, one.code): one.code for one in item.options}
                if not all(is_missing(cells.get(box, "")) for box in boxes):
                    # As in REDCap, a box that is not named stays as it is.
                    for box, code in boxes.items():
                        if is_missing(cells.get(box, "")):
                            erased = self.erases and box in cells
                            cells[box] = str(int(code in answers.get(name, ()) and not erased))
        return cells

    def lines(self) -> list[Line]:
        reachable = self.token.owner.access.participants(Permission.ENTER_DATA).filter(code__in=self.codes)
        visits = Visit.objects.filter(participant__in=reachable)
        begun = set(visits.values_list("participant__code", "key"))
        records = FormRecord.objects.filter(visit__in=visits)
        about = ("visit__participant__code", "visit__key", "instrument")
        stored = {row[:3]: row[3:] for row in records.values_list(*about, "instrument_version", "answers")}
        catalogue, lines = instruments.catalogue(), []
        for number, row in self.rows.items():
            code, event = _code(row), row.get(EVENT, "")
            keys = {"participant": code, "visit": EVENTS.get(event, event)}
            tables: dict[str, dict[str, str]] = defaultdict(dict)
            for name, cell in row.items():
                if field := self.writable.get(name):
                    is_date = field.column.type == "date" and not is_missing(cell)
                    is_date |= isinstance(field.item, Date) and dates.needs_order(cell)
                    tables[field.table][field.column.name] = (
                        self.date(number, name, cell) if is_date else cell
                    )
            keys |= tables.pop("visits", {})
            together, apart = dict(keys), []
            for key, sent in tables.items():
                version, answers = stored.get((code, keys["visit"], key), (catalogue[key].version, None))
                try:
                    declaration = catalogue[key].at_version(version)
                except UnknownVersion as unknown:
                    raise Refused(str(unknown)) from None
                cells = self.form_cells(number, declaration, sent, answers)
                if (code, keys["visit"]) not in begun and all(map(is_missing, cells.values())):
                    continue  # a missed visit is exported with blanks, which have nothing to erase
                cells[f"{key}_version"] = row.get(self.version_fields[key], "")
                if key in self.sharing:
                    apart.append(Line(number, keys | cells, only=key))
                else:
                    together |= cells
            lines += [Line(number, together), *apart]
        return lines

    def explain(self, message: str, remarks: list[Remark]) -> Refused:
        text = []
        for remark in remarks[:_LISTED]:
            column = EVENT if remark.column == "visit" else remark.column
            text.append(f"{replace(remark, column=column)}")
        return Refused("\n".join([message, *text]))

    def reply(self) -> HttpResponse:
        lines, token = self.lines(), self.token
        if self.report.problems:
            raise self.explain(_("Nothing was imported."), self.report.problems)
        terms = Terms(token.owner, "API import", self.reason or token.name, self.erases)
        try:
            run.make(lines, terms, doubts_checked=self.confirmed, token=token.name)
        except run.NotImported as refusal:
            report = refusal.report
            if not report.problems:
                message = _("Nothing was imported. If these are right, send confirmUnusual=true.")
                raise self.explain(message, report.doubts) from None
            if token.profile != Profile.SITE:  # a refusal may name the day of a visit or a consent
                report.problems = [
                    replace(one, text=_DATE.sub(_("(date withheld)"), one.text)) for one in report.problems
                ]
            raise self.explain(str(refusal), report.problems) from None
        if self.returns == "nothing":
            return replies.plain("")
        if self.reply_form == "json":
            return JsonResponse(
                self.codes if self.returns == "ids" else {"count": len(self.codes)}, safe=False
            )
        return replies.plain(
            "\n".join(["id", *self.codes]) if self.returns == "ids" else str(len(self.codes))
        )
