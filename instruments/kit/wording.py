"""An instrument in other words. The result is for display only: codes and scorers are untouched."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from instruments.kit.instrument import Instrument, Section
from instruments.kit.items import Choice, Item, Label, Ticks, Varying


class Phrase(NamedTuple):
    kind: str
    ours: str


Swap = Callable[[str, str, str], str]  # key, kind and our text -> the text to show


def phrases(instrument: Instrument) -> dict[str, Phrase]:
    """Everything that a pack may replace, by key, in the order of the page."""
    found: dict[str, Phrase] = {}

    def note(key: str, kind: str, ours: str) -> str:
        found.setdefault(key, Phrase(kind, ours))
        return ours

    _walk(instrument, note)
    return found


def reworded(instrument: Instrument, words: Mapping[str, str]) -> Instrument:
    return _walk(instrument, lambda key, _kind, ours: words.get(key, ours))


def words_for(wanted: Instrument, words: Mapping[str, str], written_for: Instrument) -> dict[str, str]:
    """Those of one version's `words` that hold in another: where both have the same text of ours."""
    if wanted is written_for:
        return dict(words)
    known, first_items = phrases(written_for), _first_items(wanted, written_for)
    kept = {}
    for key, phrase in phrases(wanted).items():
        name, _dot, part = key.partition(".")
        old_key = key
        if part and name in first_items and known.get(key) != phrase:
            old_key = f"{first_items[name]}.{part}"  # a section's words go by its first item
        if old_key in words and known.get(old_key) == phrase:
            kept[key] = words[old_key]
    return kept


def _first_items(one: Instrument, other: Instrument) -> dict[str, str]:
    """The first item of each section of `one`, with the first item of the same section in `other`."""
    heads = {item.name: section.items[0].name for section in other.sections for item in section.items}
    found = {}
    for section in one.sections:
        shared = [item.name for item in section.items if item.name in heads]
        if shared:
            found[section.items[0].name] = heads[shared[0]]
    return found


def _walk(instrument: Instrument, swap: Swap) -> Instrument:
    return replace(
        instrument,
        title=swap("title", "title", instrument.title),
        directions=swap("directions", "directions", instrument.directions),
        sections=[_section(section, swap) for section in instrument.sections],
    )


def _section(section: Section, swap: Swap) -> Section:
    # A section is known by its first item, which outlasts a change to the others.
    first = section.items[0].name
    shared = first if section.layout in ("grid", "tally") else None
    return replace(
        section,
        title=swap(f"{first}.section", "section title", section.title),
        directions=swap(f"{first}.directions", "section directions", section.directions),
        items=[_item(item, swap, shared) for item in section.items],
    )


def _label(key: str, kind: str, label: Label, swap: Swap) -> Label:
    if isinstance(label, Varying):
        return replace(
            label, texts={code: swap(f"{key}.v{code}", kind, text) for code, text in label.texts.items()}
        )
    return swap(key, kind, label)


def _item(item: Item, swap: Swap, shared_scale: str | None) -> Item:
    key = item.name
    if row := item.row:  # every row of a list has the words of its first
        key = key.replace(f"{row.list}_{row.number}_", f"{row.list}_1_", 1)
        item = replace(item, row=row._replace(noun=swap(f"{row.list}.row", "name of a row", row.noun)))
    if isinstance(item, Choice) and item.poles:
        poles = (
            swap(f"{key}.left", "left word", item.poles[0]),
            swap(f"{key}.right", "right word", item.poles[1]),
        )
        return replace(item, poles=poles, label=" – ".join(poles))
    item = replace(item, label=_label(key, "item", item.label, swap))
    if item.hint:
        item = replace(item, hint=swap(f"{key}.hint", "hint", item.hint))
    if isinstance(item, Choice):
        scale = shared_scale or key
        options = [
            replace(o, label=_label(f"{scale}.{o.code}", "answer", o.label, swap)) for o in item.options
        ]
        item = replace(item, options=options)
        if isinstance(item, Ticks):
            item = replace(item, none_label=swap(f"{scale}.none", "answer", item.none_label))
    return item
