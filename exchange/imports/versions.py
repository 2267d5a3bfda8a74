"""What in a row does not fit the version of the form that it is for. None of it is dropped in silence."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from core.tables import is_missing
from exchange.cells import RowReader
from exchange.imports.sheet import columns_of, columns_of_any_version
from exchange.versions import version_item
from instruments.kit import Choice, Instrument
from instruments.kit.text import quoted


def misfits(
    current: Instrument, own: Instrument, cells: Mapping[str, str], answers: Mapping[str, Any]
) -> dict[str, str]:
    """Problems by column. `own` is the form's version, by which `answers` were read from `cells`."""
    reader = RowReader(dict(cells))
    stated = reader.value(version_item(current))
    problems = reader.problems | _not_asked(current, own, cells)
    if stated and stated != own.version:
        problems |= _recoded(current.at_version(stated), own, answers)
    return problems


def _not_asked(current: Instrument, own: Instrument, cells: Mapping[str, str]) -> dict[str, str]:
    leave_it = _("This form uses version %(version)s of “%(form)s”, which does not ask this. Leave it blank.")
    rescore = _(
        "This form uses version %(version)s of “%(form)s”, which does not ask this. The newest version does. "
        "Ask the study coordinator to rescore the form (Settings, Rescoring), then send this value again."
    )
    asked_now = columns_of(current)
    problems = {}
    for column in sorted(columns_of_any_version(current) - columns_of(own)):
        cell = cells.get(column, "")
        is_unticked_box = "___" in column and cell == "0"
        if not (is_missing(cell) or is_unticked_box):
            message = rescore if column in asked_now else leave_it
            problems[column] = message % {"version": own.version, "form": own.title}
    return problems


def _recoded(stated: Instrument, own: Instrument, answers: Mapping[str, Any]) -> dict[str, str]:
    message = _(
        "The row is for version %(stated)s, where this means %(meant)s. "
        "The form uses version %(version)s, where it means %(means)s."
    )
    problems = {}
    for name, answer in answers.items():
        item = stated.items.get(name)
        if not isinstance(item, Choice):
            continue
        meant, means = item.show(answer, answers), own.items[name].show(answer, answers)
        if meant != means:
            words = {"meant": quoted(meant), "means": quoted(means)}
            problems[name] = message % {"stated": stated.version, "version": own.version, **words}
    return problems
