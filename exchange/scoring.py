"""Scoring and screening a file of rows, with no database."""

import csv
import textwrap
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import IO, Any

from django.utils import translation
from django.utils.translation import gettext as _

import instruments
from core.spreadsheets import as_text
from core.tables import Table, Unreadable, read_table
from exchange.absent import absent_columns
from exchange.cells import RowReader, Understood, answer_columns, items_in
from exchange.columns import reason_column, score_cell, score_column
from exchange.versions import across, version_item
from instruments.kit import Date, Instrument, Item, Number, Text
from instruments.kit.context import AGE, CONTEXT_ITEMS, SEX
from instruments.kit.parameters import Parameters
from instruments.kit.values import Values, missing_reason
from screening.rules import eligibility, facts, fried
from study.settings import MmseMethod, Settings

STAND_INS = (
    "mmse_total",
    "hvlt_total",
    "hads_anxiety",
    "hads_depression",
    "grip_kg",
    "walk_s",
    "ipaq_met_minutes",
)
_WHOLE_STAND_INS = STAND_INS[:4]
_ROWS_IN_A_SENTENCE = 10
SCREEN_RESULTS = [
    "eligibility",
    "failed",
    "unknown",
    "bmi",
    "mmse_adjusted",
    *fried.CRITERIA,
    "fried_count",
    "frailty",
]


_Warn = Callable[[str], None]


def _unheard(warning: str) -> None:
    """For a caller that has nowhere to show a warning."""


def _read(file: IO[bytes], forms: list[Instrument], needed: list[str], also: list[str], warn: _Warn) -> Table:
    items = (item for one in forms for version in one.versions for item in version.items.values())
    table = read_table(
        file,
        known=dict.fromkeys(needed + also),
        wanted=needed,
        sheet=forms[0].key if len(forms) == 1 else "",  # as an exported workbook names it
        as_shown={item.name for item in items if isinstance(item, Text | Date)},
    )
    columns = set(table.columns)
    if columns.isdisjoint(needed):
        message = _("The file has none of the columns to score, such as %(columns)s.")
        raise Unreadable(message % {"columns": ", ".join(needed[:4])})
    answers_are_spread = any(not theirs <= columns for theirs in table.unread_sheets.values())
    if answers_are_spread:
        table.require_only_sheet()
    if table.unread_sheets:
        message = _("The sheet %(sheet)s was read, and not %(others)s.")
        warn(message % {"sheet": table.sheet, "others": ", ".join(table.unread_sheets)})
    return table


def _name_absent(columns: list[str], warn: _Warn) -> None:
    if columns:
        warn(_("These columns are not in the file: %(columns)s.") % {"columns": ", ".join(columns)})


def _absent_for_screening(
    instrument: Instrument, stand_ins: list[Number], columns: Collection[str]
) -> list[str]:
    """Only what the rules would read. A form that is not there at all is named by its totals."""
    absent_items = absent_columns(instrument, columns)
    if not stand_ins:
        return [name for name in absent_items if name in facts.ELIGIBILITY_SOURCES[instrument.key]]
    absent_totals = [total.name for total in stand_ins if total.name not in columns]
    if absent_totals and items_in(instrument, columns):
        return absent_items
    return absent_totals


def _reason_columns(instrument: Instrument) -> list[str]:
    return [reason_column(item) for item in instrument.items.values()]


def _header(columns: list[str], added: list[str]) -> list[str]:
    """An input column with a result's name, as in a file that was scored before, gives way to the result."""
    taken = {*columns, *added}
    header = []
    for name in columns:
        if name in added:
            while name in taken:
                name += "_input"
            taken.add(name)
        header.append(as_text(name))
    return header + added


def _write(
    table: Table,
    known: Collection[str],
    results: list[str],
    work_out: Callable[[RowReader], dict[str, Any]],
    out: IO[str],
    scored: Callable[[int, dict[str, Any]], None] | None = None,
) -> int:
    """Returns how many rows had a problem. `scored` is given the number and results of each other row."""
    added = [*results, "problems"]
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_header(table.columns, added))
    places = {name: place for place, name in enumerate(table.columns) if name in known}
    troubled, understood = 0, Understood()
    for number, cells, shape_problem in table.rows:
        reader = RowReader({name: cells[place] for name, place in places.items()}, understood)
        found = {} if shape_problem else work_out(reader)
        problems = [shape_problem] if shape_problem else [f"{c}: {why}" for c, why in reader.problems.items()]
        for name, place in places.items():
            cells[place] = reader.cells[name]
        scores = ["" if problems else score_cell(found.get(name)) for name in results]
        note = (
            _("Row %(row)s, %(problems)s") % {"row": number, "problems": " ".join(problems)}
            if problems
            else ""
        )
        writer.writerow([*map(as_text, cells), *scores, note])
        troubled += bool(problems)
        if scored and not problems:
            scored(number, found)
    return troubled


def score_file(
    instrument: Instrument,
    file: IO[bytes],
    out: IO[str],
    settings: Settings,
    parameters: Parameters | None = None,
    *,
    warn: _Warn = _unheard,
) -> int:
    """A row is scored by the version in its `<key>_version`, as in an export, or else by `instrument`."""
    versions, stated = instrument.versions, version_item(instrument)
    needed = [name for one in reversed(versions) for name in answer_columns(one)]
    needed += [item.name for one in versions for item in _given_scores(one)]
    also = [stated.name, *(item.name for one in versions for item in _outside(one))]
    also += [name for one in versions for name in _reason_columns(one)]
    table = _read(file, [instrument], list(dict.fromkeys(needed)), also, warn)
    items = {one.version: items_in(one, table.columns) for one in versions}
    stand_ins = {one.version: _given_scores(one) for one in versions}
    outside = {one.version: _outside(one) for one in versions}
    used = _versions_named(table, instrument)
    _name_absent(list(dict.fromkeys(name for one in used for name in _absent(one, table.columns))), warn)
    if stated.name not in table.columns:
        _name_no_longer_asked(instrument, table.columns, warn)

    def work_out(reader: RowReader) -> dict[str, Any]:
        number = reader.value(stated) or instrument.version
        version = instrument.at_version(number)
        context = reader.values(outside[number])
        context |= {"mmse_method": settings.mmse_method, "parameters": parameters}
        entry = reader.entry(version, items[number], context)
        given = reader.values(stand_ins[number])
        scores = version.score(entry.answers | given, entry.missing, context)
        for name in (name for name, value in given.items() if scores.setdefault(name, value) != value):
            message = _("“%(given)s” differs from the %(own)s that its items give.")
            reader.problems[name] = message % {"given": given[name], "own": scores[name]}
        return scores

    results = across(used, lambda one: list(map(score_column, one.scores)))
    return _write(table, {*needed, *also}, [column.name for column in results], work_out, out)


def _outside(instrument: Instrument) -> list[Item]:
    return [item for name, item in CONTEXT_ITEMS.items() if name in instrument.reads]


def _given_scores(instrument: Instrument) -> list[Number]:
    return [
        Number(s.name, s.label, s.range, whole=True) for s in instrument.scores if s.may_be_given and s.range
    ]


def _absent(instrument: Instrument, columns: Collection[str]) -> list[str]:
    if items_in(instrument, columns):
        return absent_columns(instrument, columns)
    return [one.name for one in _given_scores(instrument) if one.name not in columns]


def _versions_named(table: Table, instrument: Instrument) -> list[Instrument]:
    """Those that the file's rows are scored by, oldest first."""
    stated = version_item(instrument)
    if stated.name not in table.columns:
        return [instrument]
    place = table.columns.index(stated.name)
    cells = {row.cells[place] for row in table.rows}
    numbers = {RowReader({stated.name: cell}).value(stated) or instrument.version for cell in cells}
    return [one for one in instrument.versions if one.version in numbers] or [instrument]


def _name_no_longer_asked(instrument: Instrument, columns: Collection[str], warn: _Warn) -> None:
    earlier = {name for one in instrument.versions for name in answer_columns(one)}
    if unread := sorted(earlier.intersection(columns).difference(answer_columns(instrument))):
        message = _(
            "Only an earlier version of the form has %(columns)s. To score by it, give its number in a "
            "column %(version)s."
        )
        warn(message % {"columns": ", ".join(unread), "version": version_item(instrument).name})


def _could_be_rounded(exact: Decimal | int, *, to: Decimal | int) -> bool:
    """A total worked out elsewhere may have been rounded, and at a half either way."""
    places = min(3, -int(Decimal(to).as_tuple().exponent))
    return abs(Decimal(exact) - to) <= Decimal("0.5").scaleb(-places)


def _otherwise_by_education(known: Values, settings: Settings) -> bool | None:
    """Whether the MMSE passes by the `education` method, where that is the opposite of the chosen one."""
    chosen = eligibility.mmse_passes(known, settings.mmse_method, settings)
    by_education = eligibility.mmse_passes(known, MmseMethod.EDUCATION, settings)
    if chosen is None or chosen == by_education:
        return None
    return by_education


def _name_otherwise_by_education(rows: dict[bool, list[int]], warn: _Warn) -> None:
    messages = {
        True: _("The MMSE fails in these rows, but would pass with --mmse-method education: %(rows)s."),
        False: _("The MMSE passes in these rows, but would fail with --mmse-method education: %(rows)s."),
    }
    for passes, numbers in rows.items():
        if numbers:
            warn(messages[passes] % {"rows": _listed(numbers)})


def _listed(numbers: list[int]) -> str:
    """A few rows fit in the sentence. More are counted, and follow on lines of their own."""
    listed = ", ".join(map(str, numbers))
    if len(numbers) <= _ROWS_IN_A_SENTENCE:
        return listed
    count = _("%(count)s in all") % {"count": len(numbers)}
    return f"{count}\n" + textwrap.fill(listed, width=79, initial_indent="  ", subsequent_indent="  ")


def screen_file(file: IO[bytes], out: IO[str], settings: Settings, *, warn: _Warn = _unheard) -> int:
    battery = [instruments.catalogue()[key] for key in facts.ELIGIBILITY_SOURCES]
    needed = [AGE.name, SEX.name, *STAND_INS, *(name for one in battery for name in answer_columns(one))]
    also = [name for one in battery for name in _reason_columns(one)]
    table = _read(file, battery, needed, also, warn)
    items = {one.key: items_in(one, table.columns) for one in battery}
    stand_ins = {
        one.key: [
            Number(
                score.name, score.label, score.range, unit=score.unit, whole=score.name in _WHOLE_STAND_INS
            )
            for score in one.scores
            if score.name in STAND_INS and score.range
        ]
        for one in battery
    }
    absent = [name for name in (AGE.name, SEX.name) if name not in table.columns]
    for one in battery:
        absent += _absent_for_screening(one, stand_ins[one.key], table.columns)
    _name_absent(absent, warn)

    blank = {one.key: one.score({}, {}, {}) for one in battery if not items[one.key]}

    def work_out(reader: RowReader) -> dict[str, Any]:
        forms = {}
        for one in battery:
            if one.key in blank:
                answers, missing, scores = {}, {}, dict(blank[one.key])
            else:
                entry = reader.entry(one, items[one.key], {})
                answers, missing = entry.answers, entry.missing
                scores = one.score(answers, missing, {})
            for name, given in reader.values(stand_ins[one.key]).items():
                own = scores.setdefault(name, given)
                if not _could_be_rounded(own, to=given):
                    message = _("“%(given)s” differs from the %(own)s that its items give.")
                    reader.problems[name] = message % {"given": given, "own": score_cell(own)}
            forms[one.key] = answers | scores
            if one.key == "grip":
                no_total = missing_reason(reader.cells.get("grip_kg", "")) or ""
                forms["grip"] = facts.with_grip_unable(forms["grip"], missing, no_total)
        known = facts.gather(forms, facts.ELIGIBILITY_SOURCES, **reader.values([AGE, SEX]))
        with translation.override(None):  # the verdicts' words are not printed, and are slow to look up
            decided = eligibility.assess(known, settings)
        return decided.fried.criteria | {
            "eligibility": decided.outcome.value,
            "failed": " ".join(decided.failed),
            "unknown": " ".join(decided.unknown),
            "bmi": known["bmi"],
            "mmse_adjusted": eligibility.mmse_score(known, settings.mmse_method),
            "fried_count": decided.fried.count,
            "frailty": decided.fried.frailty.value,
            "by_education": _otherwise_by_education(known, settings),
        }

    otherwise: dict[bool, list[int]] = {True: [], False: []}

    def scored(number: int, found: dict[str, Any]) -> None:
        if found["by_education"] is not None:
            otherwise[found["by_education"]].append(number)

    troubled = _write(table, {*needed, *also}, SCREEN_RESULTS, work_out, out, scored)
    _name_otherwise_by_education(otherwise, warn)
    return troubled
