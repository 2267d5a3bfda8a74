"""Prints docs/instruments.md from the declarations: `make reference`."""

from collections.abc import Iterator

import instruments
from instruments.kit import Choice, Date, Instrument, Item, Number, Score, Ticks
from instruments.kit.conditions import describe

HEAD = """\
# Instruments

`make reference` writes this page from the declarations. The labels are the app's own, not the
validated wording: a study loads that as a [wording pack](visits.md#wording-packs).
A score is blank when an item that it needs is, unless its note says otherwise.
"""


def _row(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def _values(declared: Item | Score) -> str:
    if isinstance(declared, Choice | Score) and declared.options:
        codes = "; ".join(
            f"{o.code} {o.label}" if str(o.code) != str(o.label) else str(o.code) for o in declared.options
        )
        return f"any of: {codes}" if isinstance(declared, Ticks) else codes
    if isinstance(declared, Number | Score):
        return " ".join(filter(None, (declared.range and "{} to {}".format(*declared.range), declared.unit)))
    if isinstance(declared, Date):
        return "year, month or day"
    return "text"


def _instrument(instrument: Instrument) -> Iterator[str]:
    yield f"## {instrument.key}\n"
    yield f"**{instrument.title}.** {instrument.citation}. Rights: {instrument.rights}.\n"
    for earlier in instrument.earlier:
        yield f"Version {earlier.version + 1}: {earlier.change}\n"
    if instrument.scores:
        yield _row("Score", "Meaning", "Values", "Note") + "\n|---|---|---|---|"
        yield from (_row(f"`{s.name}`", s.title(), _values(s), s.note) for s in instrument.results)
        if working := [s.name for s in instrument.scores if s.is_working]:
            yield _row(f"`{working[0]}` to `{working[-1]}`", "The steps towards the result", "", "")
        yield ""
    for one in instrument.contradictions:
        yield f"Queried when `{describe(one.when)}`: {one.text}\n"
    yield (
        "<details><summary>Items</summary>\n\n"
        + _row("Item", "Label", "Values", "Asked when")
        + "\n|---|---|---|---|"
    )
    above = ""
    for item in instrument.items.values():
        if item.row and item.row.number > 1:
            continue
        name, values = f"`{item.name}`", _values(item)
        if item.row:
            last = max(
                o.row.number for o in instrument.items.values() if o.row and o.row.list == item.row.list
            )
            name += f" (rows 1 to {last})"
        shown = "as above" if values == above and len(values) > 20 else values
        yield _row(name, instrument.label_of(item, {}), shown, describe(item.when) if item.when else "")
        above = values
    yield "\n</details>\n"


def reference() -> str:
    catalogue = instruments.catalogue()
    index = " · ".join(f"[{key}](#{key})" for key in catalogue)
    return "\n".join([HEAD, index + "\n", *(line for one in catalogue.values() for line in _instrument(one))])


if __name__ == "__main__":
    print(reference(), end="")
