"""From what was typed to what is stored: reading, skips, checks and gaps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from instruments.kit.conditions import holds
from instruments.kit.instrument import Impossible, Instrument
from instruments.kit.text import _, gettext_noop, quoted
from instruments.kit.values import MISSING_REASONS, BadValue, Values

# The browser shows these too.
HEADLESS_ROW = gettext_noop("Fill this in, or remove the row.")


@dataclass
class Entry:
    """One filling-in of a form. Skipped items are in none of the other fields."""

    answers: dict[str, Any] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)  # what a complete form still needs


def read_entry(
    instrument: Instrument, typed: Mapping[str, Any], missing: Mapping[str, str], context: Mapping[str, Any]
) -> Entry:
    entry = Entry()
    for name in (*typed, *missing):
        if name not in instrument.items:
            entry.errors[name] = _("This form has no item called %(name)s.") % {"name": quoted(name)}

    # A form's own items are never taken from the context, which may hold their earlier values.
    values = Values({name: value for name, value in context.items() if name not in instrument.items})
    values.missing = entry.missing
    for name, item in instrument.items.items():
        if item.when is not None and not holds(item.when, values):
            entry.skipped.append(name)
            continue
        given, reason = typed.get(name), missing.get(name)
        if given is None or (isinstance(given, str) and not given.strip()):
            if reason in MISSING_REASONS and item.can_be_missing:
                entry.missing[name] = reason
            elif reason:
                entry.errors[name] = _("%(reason)s cannot stand in for this answer.") % {
                    "reason": quoted(reason)
                }
        elif reason:
            entry.errors[name] = _("Give an answer or a reason for having none, not both.")
        else:
            try:
                values[name] = entry.answers[name] = item.read(given)
            except BadValue as bad:
                entry.errors[name] = str(bad)
            else:
                if doubt := item.doubt(values[name]):
                    entry.doubts[name] = doubt

    for name in entry.answers:
        row = instrument.items[name].row
        if row and row.first not in entry.answers:
            entry.errors.setdefault(row.first, _(HEADLESS_ROW))
    checks = list(instrument.checks)
    if compare := context.get("compare_visits"):
        checks.append(partial(compare, instrument.key))
    for check in checks:
        for finding in check(values):
            found = entry.errors if isinstance(finding, Impossible) else entry.doubts
            found.setdefault(finding.item, finding.message)

    settled = {*entry.answers, *entry.missing, *entry.errors}
    entry.gaps = [
        name
        for name, item in instrument.items.items()
        if not (
            name in settled or item.optional or name in entry.skipped or settled.intersection(item.unless)
        )
    ]
    if test := instrument.adaptive:
        entry.gaps += [name for name in test.needed(entry.answers, entry.missing) if name not in settled]
        if not entry.gaps:
            entry.skipped += [name for name in test.categories if name not in settled]
    return entry
