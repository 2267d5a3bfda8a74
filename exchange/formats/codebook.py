"""What each variable means."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from core.spreadsheets import as_text
from exchange.columns import Column

NAME = "codebook.csv"
HEADER = [
    "file",
    "variable",
    "label",
    "type",
    "unit",
    "minimum",
    "maximum",
    "codes",
    "asked_when",
    "note",
    "versions",
]


def listed(codes: dict[Any, Any]) -> str:
    return " | ".join(f"{code} = {label}" for code, label in codes.items())


def _note(column: Column) -> str:
    """With the codes that only some versions have."""
    notes = [column.note]
    for number, own in column.by_version.items():
        if own.codes.keys() != column.codes.keys() and own.type == column.type:
            notes.append(f"Version {number} has the codes {', '.join(map(str, own.codes))}.")
    return " ".join(filter(None, notes))


def lines(tables: dict[str, list[Column]], suffix: str = "") -> Iterator[list[Any]]:
    for table, columns in tables.items():
        for c in columns:
            about = [c.name, str(c.label), c.type, c.unit, *(c.range or ("", ""))]
            versions = " ".join(map(str, c.by_version))
            yield [table + suffix, *about, listed(c.codes), c.asked_when, _note(c), versions]


def write(folder: Path, tables: dict[str, list[Column]], suffix: str = "") -> dict[str, int]:
    with (folder / NAME).open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER)
        for line in lines(tables, suffix):
            writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in line)
    return {NAME: sum(map(len, tables.values()))}
