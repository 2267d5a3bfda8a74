"""An instrument's columns over all its versions. A column that any version had stays in every export."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from exchange.columns import Column, item_columns, score_column
from instruments.kit import Instrument, Number


def version_column(instrument: Instrument) -> Column:
    changes = sorted((one.version + 1, one.change) for one in instrument.earlier)
    note = " ".join(f"Version {number}: {change}" for number, change in changes)
    return Column(f"{instrument.key}_version", f"{instrument.title}: version", "integer", note=note)


def version_item(instrument: Instrument) -> Number:
    """For reading that column from a file."""
    return Number(f"{instrument.key}_version", "Version", (1, instrument.version), whole=True)


def form_columns(instrument: Instrument) -> list[Column]:
    """Those of one version: its items, then its scores."""
    columns = [column for item in instrument.items.values() for column in item_columns(instrument, item)]
    return [*columns, *map(score_column, instrument.scores)]


def across(versions: Iterable[Instrument], columns_of: Callable[[Instrument], list[Column]]) -> list[Column]:
    """`versions` come oldest first. Columns keep their first order, and a new one follows its neighbour."""
    names: list[str] = []
    found: dict[str, dict[int, Column]] = {}
    for version in versions:
        previous = None
        for column in columns_of(version):
            if column.name not in found:
                names.insert(_place_after(previous, names), column.name)
            found.setdefault(column.name, {})[version.version] = column
            previous = column.name
    return [_merged(found[name]) for name in names]


def _place_after(previous: str | None, names: list[str]) -> int:
    if previous is None:
        return 0
    if previous == names[-1]:  # as all through the first version, which so needs no search
        return len(names)
    return names.index(previous) + 1


def changed_in_kind(instrument: Instrument) -> list[str]:
    """The items and scores whose versions cannot share a column. Such a change needs a new name."""
    kinds: dict[str, set[tuple[Any, ...]]] = {}
    for version in instrument.versions:
        for column in form_columns(version):
            name, box, _code = column.name.partition("___")
            kind = (box, column.type == "text", bool(column.codes), column.unit, column.privacy)
            kinds.setdefault(name, set()).add(kind)
    return [name for name, found in kinds.items() if len(found) > 1]


def _merged(by_version: dict[int, Column]) -> Column:
    """A column that can hold the values of each version, and says where they differ."""
    columns = list(by_version.values())
    latest = replace(columns[-1], by_version=by_version)
    if all(column == latest for column in columns):
        return latest
    notes = [_by_version({number: one.note for number, one in by_version.items()}, "no note")]
    labels = {number: str(one.label) for number, one in by_version.items()}
    if len(set(labels.values())) > 1:
        notes.append(f"Label: {_by_version(labels)}.")
    ranges = {number: " to ".join(map(str, one.range or ())) for number, one in by_version.items()}
    if len(set(ranges.values())) > 1:
        notes.append(f"Range: {_by_version(ranges, 'any')}.")
    return replace(
        latest,
        type=max((one.type for one in columns), key=("integer", "decimal", "date", "text").index),
        codes=_codes(by_version),
        range=_widest([one.range for one in columns]),
        asked_when=_by_version({number: one.asked_when for number, one in by_version.items()}, "always"),
        note=" ".join(filter(None, notes)),
        privacy=max(
            (one.privacy for one in columns), key=("plain", "date", "free_text", "identifying").index
        ),
    )


def _codes(by_version: dict[int, Column]) -> dict[Any, str]:
    """In the order in which they were first declared, since SPSS and Stata number text codes by it."""
    labels: dict[Any, dict[int, str]] = {}
    for number, column in by_version.items():
        for code, label in column.codes.items():
            labels.setdefault(code, {})[number] = label
    return {code: _by_version(own) for code, own in labels.items()}


def _widest(ranges: Sequence[tuple[int, int] | None]) -> tuple[int, int] | None:
    limits = [one for one in ranges if one]
    if len(limits) < len(ranges):
        return None
    return min(low for low, _high in limits), max(high for _low, high in limits)


def _by_version(texts: Mapping[int, str], blank: str = "") -> str:
    """The text if all versions agree, or else as in "Often (version 1) / Always (version 2, 3)"."""
    numbers: dict[str, list[str]] = {}
    for number, text in texts.items():
        numbers.setdefault(text, []).append(str(number))
    if len(numbers) == 1:
        return next(iter(numbers))
    return " / ".join(f"{text or blank} (version {', '.join(own)})" for text, own in numbers.items())
