"""Sessions from outside apps and wristbands: a file's rows as entries, and a template for one."""

from datetime import date
from decimal import Decimal
from io import BytesIO
from typing import IO, Any, NamedTuple

from django.utils.translation import gettext as _

from core import dates
from core.spreadsheets import template_book
from core.tables import Unreadable, is_missing, read_table
from instruments.kit import Number
from instruments.kit.numbers import round_half_up
from instruments.kit.text import fold, quoted
from instruments.kit.values import BadValue
from interventions.actions.sessions import MAX_MINUTES
from interventions.programmes import UNTIMED, Programme

COLUMNS = ("participant", "programme", "date", "minutes", "steps", "broken_off")
MAX_ROWS = 5000  # a file is saved in one transaction, which others wait for
PLAYED = (Programme.NBACK, Programme.ATTENTION)
IMPORTED = [one for one in Programme if one not in PLAYED]
_MINUTES = Number("minutes", "", (0, MAX_MINUTES))
_STEPS = Number("steps", "", (0, 200_000), whole=True)
_YES_NO = dict.fromkeys(("1", "1.0", "1,0", "y", "yes", "true"), True)
_YES_NO |= dict.fromkeys(("0", "0.0", "0,0", "n", "no", "false"), False)


class Entry(NamedTuple):
    """None stands for a blank, which leaves a stored value as it is."""

    row: int
    participant: str
    programme: str
    date: date
    minutes: int | None
    steps: int | None
    broken_off: bool | None


class Remark(NamedTuple):
    row: int
    column: str
    text: str


def read(file: IO[bytes], *, date_order: str = "") -> tuple[list[Entry], list[Remark]]:
    """The sound rows, and what is wrong with the others. Other columns may hold names, and are not read."""
    table = read_table(file, known=COLUMNS, wanted=["programme"], as_shown=["participant", "date"])
    table.require_columns(*COLUMNS[:3])
    table.require_rows()
    if len(table.rows) > MAX_ROWS:
        raise Unreadable(_("The file has over %(limit)s rows. Split it.") % {"limit": f"{MAX_ROWS:,}"})
    places = {name: table.columns.index(name) for name in COLUMNS if name in table.columns}
    order = date_order or dates.order_of("date", (row.cells[places["date"]] for row in table.rows))
    entries, errors = [], []
    for number, cells, problem in table.rows:
        if problem:
            errors.append(Remark(number, "", problem))
            continue
        values = {}
        for name in COLUMNS:
            try:
                values[name] = _value(name, cells[places[name]] if name in places else "", order)
            except BadValue as bad:
                errors.append(Remark(number, name, str(bad)))
        if len(values) == len(COLUMNS):
            entry = Entry(number, **values)
            if entry.minutes is None and entry.programme not in UNTIMED:
                errors.append(Remark(number, "minutes", _("This programme needs its minutes.")))
            elif entry.programme == Programme.WRISTBAND and (entry.minutes, entry.steps) == (None, None):
                errors.append(Remark(number, "steps", _("A wristband's day needs steps or minutes.")))
            else:
                entries.append(entry)
    return entries, errors


def _value(column: str, cell: str, order: str) -> Any:
    if is_missing(cell):
        if column in COLUMNS[:3]:
            raise BadValue(_("This is blank."))
        return None
    match column:
        case "participant":
            return cell.upper()[:40]
        case "programme":
            return _programme(cell)
        case "date":
            return dates.read_date(cell, order)
        case "minutes":
            return int(round_half_up(Decimal(_MINUTES.read(cell)), 0))
        case "steps":
            return _STEPS.read(cell)
    if cell.lower() not in _YES_NO:
        raise BadValue(_("%(value)s is neither yes nor no.") % {"value": quoted(cell)})
    return _YES_NO[cell.lower()]


def _programme(cell: str) -> str:
    found = next((one for one in Programme if fold(cell) in (fold(one.value), fold(str(one.label)))), None)
    if found in PLAYED:
        raise BadValue(_("%(value)s is played in the portal, which records it.") % {"value": quoted(cell)})
    if found is None:
        raise BadValue(
            _("%(value)s is not one of: %(known)s.") % {"value": quoted(cell), "known": ", ".join(IMPORTED)}
        )
    return found.value


def guide() -> dict[str, str]:
    about = (
        _("The participant's code"),
        ", ".join(IMPORTED),
        _("Such as 2027-01-31. One row for each participant, programme and day"),
        _("The day's total. May be blank for nutrition and wristband"),
        _("Optional"),
        _("Optional: yes or no"),
    )
    return dict(zip(COLUMNS, about, strict=True))


def template() -> bytes:
    content = BytesIO()
    with template_book(content) as book:
        sheet = book.add_worksheet(_("Sessions"))
        sheet.write_row(0, 0, COLUMNS, book.add_format({"bold": True}))
        sheet.set_column(0, len(COLUMNS) - 1, 16)
        sheet.freeze_panes(1, 0)
        for place, (name, hint) in enumerate(guide().items()):
            listed = {"validate": "list", "source": [one.value for one in IMPORTED]}
            rule = listed if name == "programme" else {"validate": "any", "input_message": hint[:255]}
            sheet.data_validation(1, place, MAX_ROWS, place, rule)
    return content.getvalue()
