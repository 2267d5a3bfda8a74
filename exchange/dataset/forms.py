"""A saved form as a row. Nearly all of an export's time goes here, so it works on bare values."""

import json
from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from assessments.models import FormRecord
from core.errors import Refused
from exchange.columns import SKIPPED, Column, reason_column, score_cell, tick_column
from instruments.kit import Instrument, Ticks, UnknownVersion


class Form(NamedTuple):
    visit_id: int
    instrument: str
    status: str
    not_done_reason: str
    date: date | None
    language: str
    wording_id: int | None
    self_completed: bool
    answers: dict[str, Any]
    missing: dict[str, str]
    skipped: list[str]
    scores: dict[str, Any]
    instrument_version: int = 1


Stored = tuple[Any, ...]  # a form whose JSON is still text
_PLAIN, _JSON = Form._fields[:-5], Form._fields[-5:-1]


def stored_forms(records: QuerySet[FormRecord]) -> dict[int, list[Stored]]:
    """By visit. Decoding waits for a participant's turn, which spares the garbage collector a whole batch."""
    found: dict[int, list[Stored]] = defaultdict(list)
    in_order = records.order_by("visit_id", "instrument")  # that of an index, so that nothing is sorted
    wanted = in_order.values_list(*_PLAIN, *(Cast(name, TextField()) for name in _JSON), "instrument_version")
    try:
        statement = wanted.query.sql_with_params()
    except EmptyResultSet:  # nobody in the batch has a visit
        return found
    with connection.cursor() as cursor:  # the drivers' own values will do, without Django's converters
        cursor.execute(*statement)
        for row in cursor.fetchall():
            found[row[0]].append(row)
    return found


def decoded(rows: list[Stored]) -> dict[str, Form]:
    """By instrument. One call of the decoder for all costs far less than one for each value."""
    values = json.loads("[[" + "],[".join([",".join(row[-5:-1]) for row in rows]) + "]]") if rows else []
    return {row[1]: Form._make((*row[:-5], *parts, row[-1])) for row, parts in zip(rows, values, strict=True)}


@lru_cache(maxsize=20_000)
def _rounded(stored: str) -> str:
    return score_cell(Decimal(stored))


class FormTable:
    """Where each value of one version goes. What has no column falls into a spare cell, which is dropped."""

    def __init__(self, instrument: Instrument, columns: list[Column]) -> None:
        self.spare, key = len(columns), instrument.key
        self.place = place = {column.name: index for index, column in enumerate(columns)}
        items = instrument.items.values()
        self.why = {item.name: place.get(reason_column(item), self.spare) for item in items}
        self.ticks = [
            (item.name, [(place[tick_column(item, option.code)], option.code) for option in item.options])
            for item in items
            if isinstance(item, Ticks)
        ]
        self.decimals = {score.name for score in instrument.scores if score.is_number}
        self.status = f"{key}_status"
        self.version = f"{key}_version"
        own = ("status", "not_done", "day", "date", "language", "pack", "self_completed", "version")
        self.heading = [
            place.get(name, self.spare) for name in ("participant", "visit", *(f"{key}_{n}" for n in own))
        ]

    def scores(self, stored: dict[str, Any]) -> dict[str, Any]:
        return {
            name: _rounded(value) if type(value) is str and name in self.decimals else value
            for name, value in stored.items()
        }

    def cells(
        self, form: Form, scores: dict[str, Any], code: str, visit: str, day: int, on: str
    ) -> list[Any]:
        spare, place, why, answers = self.spare, self.place.get, self.why.get, form.answers
        cells: list[Any] = [None] * (spare + 1)
        heading = (
            code,
            visit,
            form.status,
            form.not_done_reason,
            day,
            on,
            form.language,
            form.wording_id,
            int(form.self_completed),
            form.instrument_version,
        )
        for index, value in zip(self.heading, heading, strict=True):
            cells[index] = value
        for name, value in answers.items():
            cells[place(name, spare)] = value
        for name, value in scores.items():
            cells[place(name, spare)] = value
        for name, boxes in self.ticks:
            if (ticked := answers.get(name)) is not None:
                for index, option in boxes:
                    cells[index] = 1 if option in ticked else 0
        for name in form.skipped:
            cells[why(name, spare)] = SKIPPED
        for name, reason in form.missing.items():
            cells[why(name, spare)] = reason
        del cells[spare]
        return cells


class FormTables(dict[int, FormTable]):
    """An instrument's table for each of its versions."""

    def __init__(self, instrument: Instrument, columns: list[Column]) -> None:
        super().__init__({one.version: FormTable(one, columns) for one in instrument.versions})
        self.title = instrument.title

    def __missing__(self, version: int) -> FormTable:
        raise Refused(str(UnknownVersion(self.title, version)))
