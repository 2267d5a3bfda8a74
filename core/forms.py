"""Form fields that several packages use."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import Any, Literal, TypeVar

from django import forms
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.dates import Order
from instruments.kit.dates import PartialDate, read_moment, read_partial_date, read_time, read_whole_date
from instruments.kit.digits import plain_digits
from instruments.kit.values import BadValue

NO_NAMES = _("Do not write names or birth dates here.")
PARTLY_KNOWN = _("As much as is known: 14 Mar 2019, Mar 2019 or 2019.")

_PLACEHOLDERS = {"date": _("day month year"), "time": _("hh:mm"), "moment": _("day month year hh:mm")}
_T = TypeVar("_T")


class DateBox(forms.TextInput):
    """The box for every date and time. It is plain text, to which static/js/date-boxes.js adds a calendar.

    A browser's own date box sends a half-typed or impossible value as a blank. This sends what was typed.
    """

    def __init__(self, kind: Literal["date", "partial", "time", "moment"]) -> None:
        super().__init__({"data-date-box": kind, "autocomplete": "off", "spellcheck": "false"})
        if kind in _PLACEHOLDERS:
            self.attrs["placeholder"] = _PLACEHOLDERS[kind]

    def format_value(self, value: Any) -> str | None:
        if isinstance(value, datetime):
            return value.strftime("%Y-%m-%d %H:%M")
        if isinstance(value, time):
            return value.strftime("%H:%M")
        text: str | None = super().format_value(value)
        return text


def _read(reader: Callable[[str], _T], typed: Any) -> _T | None:
    text = str(typed or "").strip()
    if not text:
        return None
    try:
        return reader(text)
    except BadValue as bad:
        raise forms.ValidationError(str(bad), code="invalid") from None


class DateField(forms.DateField):
    widget = DateBox("date")

    def to_python(self, value: Any) -> date | None:
        if isinstance(value, date):
            return super().to_python(value)
        return _read(read_whole_date, value)


class PartialDateField(forms.Field):
    """Gives a `PartialDate`, or None. Its initial value is one of those, a date, or ISO text."""

    widget = DateBox("partial")

    def __init__(self, *, help_text: StrOrPromise = PARTLY_KNOWN, **options: Any) -> None:
        super().__init__(help_text=help_text, **options)

    def to_python(self, value: Any) -> PartialDate | None:
        return _read(read_partial_date, value)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.to_python(initial), data)


class TimeField(forms.TimeField):
    widget = DateBox("time")

    def to_python(self, value: Any) -> time | None:
        return _read(read_time, value)


class LanguageField(forms.TypedChoiceField):
    def __init__(self, help_text: StrOrPromise = "") -> None:
        choices = sorted(settings.LANGUAGES, key=lambda language: language[1])
        super().__init__(
            label=_("Language"),
            choices=choices,
            initial="en",
            required=False,
            empty_value="en",
            help_text=help_text,
        )


def _read_moment_with_any_zone(text: str) -> datetime:
    """A script may send the full ISO form, with a zone or parts of a second."""
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    return read_moment(text)


class MomentField(forms.DateTimeField):
    """A time in the page's zone. An hour that a clock change repeats is read as its first round."""

    widget = DateBox("moment")

    def to_python(self, value: Any) -> datetime | None:
        typed = _read(_read_moment_with_any_zone, value)
        if typed is None:
            return None
        zone = typed.tzinfo or timezone.get_current_timezone()
        try:
            moment = typed.replace(tzinfo=zone).astimezone(UTC)
        except (ValueError, OverflowError):
            raise forms.ValidationError(_("Enter a real date and time, such as 2027-01-31 14:30.")) from None
        if moment.astimezone(zone).time() != typed.time():
            raise forms.ValidationError(_("The clocks went forward then, so that time did not exist."))
        return moment


class ButtonsField(forms.ChoiceField):
    """One choice, as a row of large buttons."""

    def __init__(
        self, label: StrOrPromise, choices: Any, *, required: bool = False, help_text: StrOrPromise = ""
    ) -> None:
        widget = forms.RadioSelect({"data-button": ""})
        super().__init__(label=label, choices=choices, required=required, help_text=help_text, widget=widget)


class TicksField(forms.MultipleChoiceField):
    def __init__(self, label: StrOrPromise, choices: Any, *, help_text: StrOrPromise = "") -> None:
        widget = forms.CheckboxSelectMultiple({"data-button": ""})
        super().__init__(label=label, choices=choices, required=False, help_text=help_text, widget=widget)


class WholeNumberField(forms.IntegerField):
    widget = forms.TextInput(attrs={"inputmode": "numeric"})

    def to_python(self, value: Any) -> int | None:
        if isinstance(value, str):
            value = plain_digits(value)
        return super().to_python(value)


class CodeField(forms.CharField):
    """A participant's code, or a part of one, from any keyboard."""

    def to_python(self, value: Any) -> str | None:
        return super().to_python(plain_digits(str(value or "")))


class NoteField(forms.CharField):
    def __init__(
        self, label: StrOrPromise, *, required: bool = True, help_text: StrOrPromise = NO_NAMES
    ) -> None:
        widget = forms.Textarea(attrs={"rows": 2})
        super().__init__(label=label, required=required, help_text=help_text, max_length=1000, widget=widget)


class YesNoField(forms.TypedChoiceField):
    """A decision with nothing preselected."""

    def __init__(self, label: StrOrPromise, yes: StrOrPromise, no: StrOrPromise) -> None:
        choices = [("yes", yes), ("no", no)]
        super().__init__(label=label, choices=choices, coerce="yes".__eq__, widget=forms.RadioSelect)


class TableField(forms.FileField):
    """A file for `core.tables`."""

    def __init__(self, help_text: StrOrPromise) -> None:
        widget = forms.FileInput({"accept": ".xlsx,.csv,.tsv,.txt"})
        super().__init__(label=_("File"), help_text=help_text, widget=widget)


class DateOrderField(ButtonsField):
    def __init__(self) -> None:
        super().__init__(_("Dates with slashes"), [("", _("Ask if unclear")), *Order.choices])


class ReasonForm(forms.Form):
    reason = NoteField(_("Reason"))
