"""Exporting records: a flat row for each participant and visit."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

from django.http import StreamingHttpResponse

import instruments
from assessments.models import FINISHED
from core import audit, db
from core.models import STUDY_CHAIN
from core.spreadsheets import as_text
from exchange.api import replies
from exchange.api.fields import (
    COMPLETE,
    EVENT,
    EVENTS,
    GROUP,
    RECORD_ID,
    Field,
    box_label,
    fields_of,
    form_titles,
    forms_by_visit,
)
from exchange.api.parameters import Parameters
from exchange.dataset import Dataset, Selection
from exchange.models import Token
from instruments.kit import Ticks
from study.models import Site
from study.schedule import VisitKey

Tables = dict[str, list[Any]]  # a visit's row of each table


def _visits(dataset: Dataset) -> Iterator[tuple[str, str, str, Tables]]:
    """Code, site, visit and rows. Everyone has a screening, since their enrolment is kept there."""
    places = {
        table: [column.name for column in columns].index("visit")
        for table, columns in dataset.tables.items()
        if table == "visits" or table in instruments.catalogue()
    }
    site = [column.name for column in dataset.tables["participants"]].index("site")
    for code, rows in groupby(dataset.rows(), lambda row: row[1][0]):
        visits: dict[str, Tables] = defaultdict(dict)
        for table, cells in rows:
            if table == "participants":
                visits["screening"][table] = cells
            elif table in places:
                visits[cells[places[table]]][table] = cells
        for key in dataset.visits:
            if key in visits:
                yield code, visits["screening"]["participants"][site], key, visits[key]


def _ids(dataset: Dataset) -> Iterator[tuple[str, str, str, Tables]]:
    """The same visits without their rows, in one query. REDCapR begins every read with this."""
    found = dataset.participants().values_list("code", "site", "missed_visits", "visits__key")
    for (code, site, missed), rows in groupby(found.iterator(), lambda row: row[:3]):
        held = {"screening", *missed, *(row[3] for row in rows)}
        yield from ((code, site, key, {}) for key in dataset.visits if key in held)


class Export:
    def __init__(self, token: Token, given: Parameters, form: str) -> None:
        self.token, self.form = token, form
        fields = fields_of(Dataset(token.owner, Selection(token.profile)))
        known = {EVENT, GROUP, *(name for one in fields for name in (one.original, one.name))}
        names, forms = set(given.names("fields", known)), given.names("forms", form_titles())
        if names or forms:
            fields = [one for one in fields if one.form in forms or names & {one.original, one.name}]
        self.fields = [one for one in fields if one.name != RECORD_ID]
        selection = Selection(
            token.profile,
            visits=tuple(EVENTS[name] for name in given.names("events", EVENTS)),
            participants=tuple(code.upper() for code in given.names("records")),
        )
        # Choosing no instrument would read them all.
        keys = {one.table for one in self.fields} & instruments.catalogue().keys() or {"body"}
        self.dataset = Dataset(token.owner, replace(selection, instruments=tuple(keys)))
        self.labels = given.choice("rawOrLabel", "raw", "label") == "label"
        self.label_headers = given.choice("rawOrLabelHeaders", "raw", "label") == "label" and form == "csv"
        self.box_labels = given.flag("exportCheckboxLabel")
        self.groups = given.flag("exportDataAccessGroups") or GROUP in names
        self.not_begun = None if given.flag("exportBlankForGrayFormStatus") else 0
        self.point = given.choice("decimalCharacter", ".", ",")
        self.delimiter = given.choice("csvDelimiter", ",", ";", "tab", "|", "^").replace("tab", "\t")
        given.flag("exportSurveyFields")  # there are no surveys, so it adds nothing
        given.choice("eventName", "label", "unique")  # PyCap always sends it, and means nothing by it
        given.finish()

    def reply(self) -> StreamingHttpResponse:
        """Audited first, since a download that breaks off has still taken data."""
        dataset = self.dataset
        with audit.trail(self.token.owner) as trail:
            trail.note(
                STUDY_CHAIN,
                "export.made",
                format="api",
                token=self.token.name,
                profile=self.token.profile,
                sites=dataset.sites,
                visits=dataset.visits,
                forms=list(dict.fromkeys(one.form for one in self.fields)),
                columns=len(self.fields),
                participants=dataset.participants().count(),
            )
        return StreamingHttpResponse(self.stream(), content_type=replies.TYPES[self.form])

    def stream(self) -> Iterator[str]:
        names = [RECORD_ID, EVENT, *[GROUP] * self.groups, *(one.name for one in self.fields)]
        if self.label_headers:
            names = ["Participant code", "Event Name", *["Data Access Group"] * self.groups]
            names += [as_text(str(one.column.label)) for one in self.fields]
        with db.snapshot(), closing(replies.chunks(self.form, names, self.rows(), self.delimiter)) as chunks:
            yield from chunks

    def shown(self, field: Field, version: int | None = None) -> Callable[[Any], str]:
        """How a cell that is not blank is written, in a form of this version."""
        column = field.column.by_version.get(version or 0, field.column)
        if self.labels and column.codes:
            labels = {str(code): str(label) for code, label in column.codes.items()}
            if isinstance(field.item, Ticks):
                option = box_label(field, version)
                labels = {"1": option, "0": ""} if self.box_labels else {"1": "Checked", "0": "Unchecked"}
            return lambda value: labels.get(str(value), str(value))
        if column.type == "decimal" and self.point != ".":
            return lambda value: str(value).replace(".", self.point)
        return as_text if column.privacy == "free_text" and self.form == "csv" else str

    def form_writer(self, form: str, fields: list[Field]) -> Callable[[str, Tables], list[str]]:
        table = fields[0].table
        place = {column.name: index for index, column in enumerate(self.dataset.tables[table])}
        columns = [one for one in fields if not one.is_status]
        blank, status = [""] * len(columns), place.get(f"{form}_status")
        version = place.get(f"{form}_version")

        @cache
        def writers(version: int | None) -> list[tuple[int, Callable[[Any], str]]]:
            return [(place[one.column.name], self.shown(one, version)) for one in columns]

        has_status = fields[-1].is_status
        words = {code: label if self.labels else str(code) for code, label in COMPLETE.items()}
        scheduled = {key for key, forms in self.schedule.items() if form in forms}

        def write(visit: str, tables: Tables) -> list[str]:
            if (cells := tables.get(table)) is None:
                row, code = blank, self.not_begun if visit in scheduled else None
            else:
                values = writers(None if version is None else cells[version])
                row = ["" if cells[index] is None else shown(cells[index]) for index, shown in values]
                code = 2 if status is None or cells[status] in FINISHED else 0
            return [*row, "" if code is None else words[code]] if has_status else row

        return write

    def _writers_at(self, site: str) -> list[Callable[[str, Tables], list[str]]]:
        """Which forms count as not begun depends on the site's schedule."""
        self.schedule = forms_by_visit([site])
        return [self.form_writer(form, list(own)) for form, own in groupby(self.fields, lambda f: f.form)]

    def rows(self) -> Iterator[list[str]]:
        writers = {site: self._writers_at(site) for site in self.dataset.sites}
        events = {key: str(VisitKey(key).label) if self.labels else name for name, key in EVENTS.items()}
        groups = {site.code: site.name if self.labels else site.code.lower() for site in Site.objects.all()}
        for code, site, visit, tables in (_visits if self.fields else _ids)(self.dataset):
            row = [code, events[visit]]
            if self.groups:
                row.append(as_text(groups[site]) if self.form == "csv" else groups[site])
            for write in writers[site]:
                row += write(visit, tables)
            yield row
