"""A workbook to fill in: a sheet of columns, and one that explains them."""

from collections.abc import Collection
from dataclasses import replace
from io import BytesIO

from django.utils.translation import gettext as _

from core.spreadsheets import template_book
from exchange.cells import partial_date_columns
from exchange.columns import Column, value_columns
from exchange.versions import across
from instruments.kit import Instrument
from instruments.kit.values import MISSING_REASONS
from study.schedule import VisitKey


def _answer_columns(version: Instrument) -> list[Column]:
    return [column for item in version.items.values() for column in value_columns(version, item)]


def _columns(instrument: Instrument, versions: list[Instrument]) -> list[Column]:
    columns = []
    for column in across(versions, _answer_columns):
        label = column.label
        if instrument.version not in column.by_version:
            label += _(" (no longer asked; only to correct a form that has it)")
        elif len(column.by_version) < len(versions):
            label += _(" (not in forms that were saved before it was added)")
        columns.append(replace(column, label=label))
    return columns


def workbook(chosen: list[Instrument], stored: Collection[tuple[str, int]] = ()) -> bytes:
    """For the current versions, and for the earlier ones among `stored`, given as (key, version)."""
    in_use = {
        one: [version for version in one.versions if version is one or (one.key, version.version) in stored]
        for one in chosen
    }
    guide = [
        ("participant", _("The participant's code"), ""),
        ("visit", _("The visit"), ", ".join(VisitKey.values)),
        ("date", _("The visit's date; needed only if it has not begun"), "2027-01-31"),
    ]
    for column in {c.name: c for one in chosen for c in _columns(one, in_use[one])}.values():
        allowed = "; ".join(f"{code} = {label}" for code, label in column.codes.items())
        allowed = f"{column.range[0]} – {column.range[1]} {column.unit}" if column.range else allowed
        when = _(" (only if %(condition)s)") % {"condition": column.asked_when} if column.asked_when else ""
        guide.append((column.name, column.label + when, allowed or column.note))
    partial_dates = {name for own in in_use.values() for one in own for name in partial_date_columns(one)}

    content = BytesIO()
    with template_book(content) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        as_text = book.add_format({"num_format": "@"})  # or a spreadsheet turns 2019-03 into 1 March
        forms = book.add_worksheet(_("Forms"))
        forms.write_row(0, 0, [name for name, *_about in guide], bold)
        forms.freeze_panes(1, 2)
        forms.data_validation(1, 1, 5000, 1, {"validate": "list", "source": VisitKey.values})
        for place, (name, label, allowed) in enumerate(guide):
            style = as_text if name in partial_dates else None
            forms.set_column(place, place, max(12, len(name) + 2), style)
            if place != 1:
                hint = {"validate": "any", "input_message": f"{label}\n{allowed}"[:255]}
                forms.data_validation(1, place, 5000, place, hint)
        columns = book.add_worksheet(_("Guide"))
        columns.set_column(0, 0, 28, wrapped)
        columns.set_column(1, 2, 60, wrapped)
        columns.write_row(0, 0, [_("Column"), _("Question"), _("What to enter")], bold)
        no_answer = _("For a question with no answer, enter why")
        for place, cells in enumerate([("", no_answer, ", ".join(MISSING_REASONS)), *guide], 1):
            columns.write_row(place, 0, cells)
    return content.getvalue()
