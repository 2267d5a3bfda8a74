"""Reading an accelerometer's samples from a phone app's file or our own, and writing them out again."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import PurePath
from typing import IO, TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext as _

from core.errors import Refused
from core.tables import Row, is_missing, read_table
from instruments.balance import AXES
from instruments.kit.text import quoted
from instruments.kit.values import BadValue

if TYPE_CHECKING:
    from instruments.support.sway import Motion


class Layout(NamedTuple):
    source: str
    columns: tuple[str, ...]  # time, x, y, z
    unit: str


def _layout(source: str, time: str, axis: str, unit: str) -> Layout:
    return Layout(source, (time, *map(axis.format, AXES)), unit)


OWN = {
    "m/s²": _layout("My-AHA", "time_s", "{}_m_s2", "m/s²"),  # as static/js/motion.js writes it
    "g": _layout("My-AHA", "time_s", "{}_g", "g"),
}
LAYOUTS = [
    _layout("phyphox", "Time (s)", "Linear Acceleration {} (m/s^2)", "m/s²"),
    _layout("phyphox", "Time (s)", "Acceleration {} (m/s^2)", "m/s²"),
    _layout("phyphox", "Time (s)", "{} (m/s^2)", "m/s²"),
    # Where one file has several of its sensors, the g-force is read.
    *(
        _layout("Physics Toolbox", time, axis, unit)
        for axis, unit in [("gF{}", "g"), ("gF{} (g)", "g"), ("a{} (m/s^2)", "m/s²")]
        for time in ("time", "Time (s)")
    ),
    _layout("Physics Toolbox", "time", "a{}", "m/s²"),
    _layout("Sensor Logger", "seconds_elapsed", "{}", "m/s²"),
    *OWN.values(),
]
# Sensor Logger gives every sensor's file the same header, and phyphox gives gravity the accelerometer's.
_OTHER_SENSOR = re.compile(r"(gyroscope|magnetometer|gravity)(uncalibrated)?(?![a-z])", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d{1,12}(\.\d*)?|\.\d+)(e(-\d{1,3}|\+?0*\d))?", re.ASCII | re.IGNORECASE)
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d)[:.](\d{3,})", re.ASCII)
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:", re.ASCII)


def read_motion(file: IO[bytes]) -> tuple["Motion", str]:
    """The samples, and the app that wrote them. Other columns can hold a position, and go no further."""
    from instruments.support.sway import Motion

    _refuse_other_sensor(PurePath(str(getattr(file, "name", ""))).name)
    table = read_table(file, known=dict.fromkeys(name for one in LAYOUTS for name in one.columns))
    _refuse_other_sensor(table.sheet)
    layout = next((one for one in LAYOUTS if set(one.columns) <= set(table.columns)), None)
    if layout is None:
        message = _(
            "The columns %(columns)s do not give time and three axes in a unit that can be recognised. "
            "Use the accelerometer's file as phyphox, Sensor Logger or Physics Toolbox saves it."
        )
        raise Refused(message % {"columns": ", ".join(map(quoted, table.columns[:6]))})
    places = {name: table.columns.index(name) for name in layout.columns}
    try:
        return Motion.checked(list(_samples(table.rows, places)), layout.unit), layout.source
    except BadValue as bad:
        raise Refused(str(bad)) from None


def _refuse_other_sensor(name: str) -> None:
    if other := _OTHER_SENSOR.match(name):
        raise Refused(_("By its name, this is the file of another sensor: %(name)s.") % {"name": other[0]})


def _samples(rows: list[Row], places: dict[str, int]) -> Iterator[list[float]]:
    for number, cells, problem in rows:
        if problem:
            raise BadValue(_("Row %(row)s: %(text)s") % {"row": number, "text": problem})
        if all(is_missing(cells[place]) for place in list(places.values())[1:]):
            continue  # another sensor's turn; too many of these make a gap
        yield [_number(cells[place], number, name) for name, place in places.items()]


def _number(cell: str, row: int, column: str) -> float:
    """No sensor writes a thousands separator, so a comma is a decimal one."""
    text = cell.replace(",", ".").replace("−", "-")
    if _NUMBER.fullmatch(text):
        return float(text)
    if column == "time" and (clock := _CLOCK.fullmatch(text)):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(f"{clock[3]}.{clock[4]}")
    if column == "time" and _TIMESTAMP.match(text):
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    message = _("Row %(row)s, %(column)s: %(value)s is not a number.")
    raise BadValue(message % {"row": row, "column": column, "value": quoted(cell)})


def as_csv(motion: "Motion") -> str:
    lines = [OWN[motion.unit].columns, *(map(repr, row) for row in motion.samples.tolist())]
    return "".join(",".join(cells) + "\n" for cells in lines)
