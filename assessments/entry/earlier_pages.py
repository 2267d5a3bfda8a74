"""Answers that were typed for one version of a form, and arrive when it has another.

A page may have been open during an upgrade, a save may have waited on a tablet, or the form may have been
rescored meanwhile.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from django.http import QueryDict

import instruments
from assessments.casefile import Casefile
from assessments.entry.questions import Typed
from assessments.history import shown_answer
from assessments.progress import Slot
from instruments.kit import Instrument, Item
from instruments.kit.entry import Entry, read_entry
from instruments.kit.values import stored


class LeftBehind(NamedTuple):
    """An answer that the other version has no place for, or would take to mean something else."""

    name: str
    label: str
    typed: str


def version_on_page(shown: Instrument, data: Mapping[str, Any]) -> Instrument | None:
    """The version that these inputs were typed for. None if this release does not have it."""
    number = data.get("version", str(shown.version))
    if number == str(shown.version):
        return shown
    return next((one for one in instruments.versions(shown.key) if str(one.version) == number), None)


def left_behind(
    asked: Instrument, wanted: Instrument, typed: Typed, context: Mapping[str, Any]
) -> list[LeftBehind]:
    if asked is wanted:
        return []
    before, after = _read(asked, typed, context), _read(wanted, typed, context)
    found = []
    for name, item in asked.items.items():
        meant = _shown(item, before, typed)
        if meant and not (name in wanted.items and _shown(wanted.items[name], after, typed) == meant):
            found.append(LeftBehind(name, asked.label_of(item, before.answers), meant))
    return found


def left_behind_on_page(wanted: Instrument, data: QueryDict, context: Mapping[str, Any]) -> list[LeftBehind]:
    asked = version_on_page(wanted, data)
    if asked is None or asked is wanted:
        return []
    old, new = Typed.from_post(asked, data), Typed.from_post(wanted, data)
    return left_behind(asked, wanted, Typed(new.answers | old.answers, new.missing | old.missing), context)


def version_to_store(
    asked: Instrument, current: Instrument, typed: Typed, context: Mapping[str, Any]
) -> Instrument:
    """For a new form: the current version, unless that would lose, refuse or lack an answer."""
    if asked is current:
        return current
    before, after = _read(asked, typed, context), _read(current, typed, context)
    has_new_problem = {*after.gaps, *after.errors} - {*before.gaps, *before.errors}
    if has_new_problem or left_behind(asked, current, typed, context):
        return asked
    return current


def slot_for(casefile: Casefile, slot: Slot, data: QueryDict) -> Slot:
    """The slot in the version that takes these inputs. A stored form keeps its own."""
    asked = version_on_page(slot.instrument, data)
    if slot.record or asked is None or asked is slot.instrument:
        return slot
    # Older inputs can be put back into today's page, and added to there.
    on_this_page = Typed.from_post(slot.instrument, data)
    if {*on_this_page.answers, *on_this_page.missing} - asked.items.keys():
        return slot
    typed, context = Typed.from_post(asked, data), casefile.context(slot.visit)
    return replace(slot, instrument=version_to_store(asked, slot.instrument, typed, context))


def _read(instrument: Instrument, typed: Typed, context: Mapping[str, Any]) -> Entry:
    answers = {name: value for name, value in typed.answers.items() if name in instrument.items}
    missing = {name: reason for name, reason in typed.missing.items() if name in instrument.items}
    return read_entry(instrument, answers, missing, {**context, "compare_visits": None})


def _shown(item: Item, entry: Entry, typed: Typed) -> str:
    if item.name in entry.errors and item.name not in entry.answers:
        return str(typed.answers.get(item.name, ""))
    return shown_answer(item, {"answers": stored(entry.answers), "missing": entry.missing})
