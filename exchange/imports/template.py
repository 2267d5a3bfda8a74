"""A workbook to fill in: a sheet of columns, and one that explains them."""

from io import BytesIO

from django.utils.translation import gettext as _

from core.spreadsheets import template_book
from exchange.cells import partial_date_columns
from exchange.columns import value_columns
from instruments.kit import Instrument
from instruments.kit.values import MISSING_REASONS
from study.schedule import VisitKey


def workbook(chosen: list[Instrument]) -> bytes:
    guide = [
        ("participant", _("The participant's code"), ""),
        ("visit", _("The visit"), ", ".join(VisitKey.values)),
        ("date", _("The visit's date; needed only if it has not begun"), "2027-01-31"),
    ]
    for column in {
        c.name: c for one in chosen for item in one.items.values() for c in value_columns(one, item)
    }.values():
        allowed = "; ".join(f"{code} = {label}" for code, label in column.codes.items())
        allowed = f"{column.range[0]} – {column.range[1]} {column.unit}" if column.range else allowed
        when = _(" (only if %(condition)s)") % {"condition": column.asked_when} if column.asked_when else ""
        guide.append((column.name, column.label + when, allowed or column.note))
    partial_dates = {name for one in chosen for name in partial_date_columns(one)}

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
