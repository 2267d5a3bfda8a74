"""The NIH Toolbox app's exports of scores and of items, as rows of an ordinary import."""

from dataclasses import replace
from typing import IO

from django.utils.translation import gettext as _

from core.tables import Unreadable, is_missing, read_table
from exchange.imports.sheet import Line
from instruments.balance import BALANCE, POSE_S, POSES, TRIALS, category_of
from instruments.kit.numbers import read_number
from instruments.kit.text import quoted
from instruments.kit.values import BadValue

SCORES = {
    "Theta": "balance_app_theta",
    "SE": "balance_app_se",
    "Uncorrected Standard Score": "balance_app_uncorrected",
    "Age-Corrected Standard Score": "balance_app_age_corrected",
    "National Percentile (age adjusted)": "balance_app_percentile",
    "Fully-Corrected T-score": "balance_app_t",
    "Fully Adjusted Scale Score": "balance_app_fully_adjusted",
    "Computed Score": "balance_app_computed",
}
_HELD = {"1": "1", "2": "0"}


def read_export(file: IO[bytes], visit: str) -> tuple[list[Line], list[str]]:
    """The rows about this test, and the columns that were left unread. A PIN is a participant's code."""
    known = ["PIN", "Inst", "ItemID", "Response", "Score", *SCORES]
    table = read_table(file, known=known, wanted=["Inst"], as_shown=["PIN"])
    columns = set(table.columns)
    if not ({"PIN", "Inst"} <= columns and ("Theta" in columns or {"ItemID", "Response"} <= columns)):
        raise Unreadable(_("A Toolbox export has PIN and Inst, with Theta or with ItemID and Response."))
    rows = [
        Line(number, {name: cell for name, cell in cells.items() if not is_missing(cell)}, problem)
        for number, cells, problem in table.named_rows(known)
    ]
    rows = [row for row in rows if "balance" in row.cells.get("Inst", "").lower()]
    if not rows:
        raise Unreadable(_("The file has no row for the Standing Balance Test."))
    lines = _from_items(rows) if "ItemID" in columns else [_from_scores(row, columns) for row in rows]
    return (
        [replace(line, cells=line.cells | {"visit": visit}, only=BALANCE.key) for line in lines],
        [name[:60] for name in table.columns if name and name not in known],
    )


def _from_scores(row: Line, columns: set[str]) -> Line:
    cells = {name: row.cells.get(column, "") for column, name in SCORES.items() if column in columns}
    return replace(row, cells=cells | {"participant": row.cells.get("PIN", "")})


def _from_items(rows: list[Line]) -> list[Line]:
    by_pin: dict[str, list[Line]] = {}
    for row in rows:
        by_pin.setdefault(row.cells.get("PIN", "").upper(), []).append(row)
    return [_one_test(pin, own) for pin, own in by_pin.items()]


def _one_test(pin: str, rows: list[Line]) -> Line:
    items: dict[str, str] = {}
    for row in rows:
        name = row.cells.get("ItemID", "").lower()
        if row.problem or (name.startswith("vbbam") and name in items):
            twice = _("%(pin)s has this item twice. Export one assessment for each participant.")
            return Line(row.number, {}, row.problem or twice % {"pin": quoted(pin)})
        items[name] = row.cells.get("Response") or row.cells.get("Score", "")
    try:
        cells = {name: cell for pose in POSES for name, cell in _pose(pose, items).items()}
        if not cells:
            raise BadValue(_("%(pin)s has no item like VBBAMP1T1fall.") % {"pin": quoted(pin)})
    except BadValue as bad:
        return Line(rows[0].number, {}, str(bad))
    return Line(rows[0].number, cells | {"participant": pin})


def _pose(pose: int, items: dict[str, str]) -> dict[str, str]:
    cells = {}
    for trial in TRIALS:
        theirs, ours = f"vbbamp{pose}t{trial}", f"balance_{pose}_{trial}"
        if not (fall := items.get(f"{theirs}fall")):
            continue
        if (held := _HELD.get(fall.replace(",", ".").removesuffix(".0"))) is None:
            message = _("%(item)s: %(value)s is not 1 (held) or 2 (not held).")
            raise BadValue(message % {"item": f"VBBAMP{pose}T{trial}fall", "value": quoted(fall)})
        cells[f"{ours}_held"] = held
        if held == "1":
            cells[f"{ours}_s"] = str(POSE_S)
            cells[f"balance_{pose}_path"] = path = items.get(f"{theirs}pathap", "")
            _compare(pose, path, items.get(f"vbbamp{pose}score", ""))
            break
        cells[f"{ours}_s"] = items.get(f"{theirs}duration", "")
    return cells


def _compare(pose: int, path: str, score: str) -> None:
    """The export names no unit. The app's own category shows whether its path is on the manual's scale."""
    try:
        own, theirs = category_of(read_number(path)), read_number(score)
    except BadValue:
        return  # a faulty path is reported with its column
    if own != theirs:
        message = _("Pose %(pose)s: a path of %(path)s is category %(own)s, but the app gives %(theirs)s.")
        raise BadValue(message % {"pose": pose, "path": path, "own": own, "theirs": theirs})
