"""A browser's own date, time and number boxes send what they cannot read as a blank, so no page has one."""

import re
from datetime import UTC, date, datetime, time
from pathlib import Path

import pytest
from django import forms
from django.urls import get_resolver

from core import forms as shared
from instruments.kit import PartialDate

ROOT = Path(__file__).parents[2]
KINDS = "(date|time|datetime-local|month|week|number)"
NATIVE = re.compile(
    rf"""<input[^>]*\stype=["']?{KINDS}\b|["']type["']: ["']{KINDS}["']|input_type = ["']{KINDS}["']"""
    r"|\b(DateInput|TimeInput|DateTimeInput|SelectDateWidget|SplitDateTime\w+|NumberInput)\b"
)
PACKAGES = [path.parent.name for path in ROOT.glob("*/__init__.py") if path.parent.name != "tests"]


def test_no_template_or_form_asks_for_a_native_box():
    paths = [*ROOT.glob("templates/**/*.html"), *ROOT.glob("static/js/**/*.js")]
    paths += [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    assert [path.relative_to(ROOT) for path in paths if NATIVE.search(path.read_text("utf-8"))] == []


def descendants(parent):
    for child in parent.__subclasses__():
        yield child
        yield from descendants(child)


def test_every_date_and_time_field_has_the_shared_box():
    assert get_resolver().url_patterns  # which imports every form
    fields = {
        f"{form.__name__}.{name}": field
        for form in descendants(forms.BaseForm)
        if form.__module__.partition(".")[0] in PACKAGES
        for name, field in getattr(form, "base_fields", {}).items()
        if isinstance(field, forms.DateField | forms.TimeField | forms.DateTimeField)
        and not field.widget.is_hidden
    }
    assert len(fields) > 15
    lacking = [name for name, field in fields.items() if not isinstance(field.widget, shared.DateBox)]
    assert lacking == ["DiaryForm.date"]  # sent by the button of a day, and never typed


class Dates(forms.Form):
    day = shared.DateField(required=False)
    known = shared.PartialDateField(required=False)
    hour = shared.TimeField(required=False)
    moment = shared.MomentField(required=False)


@pytest.mark.parametrize("name", Dates.base_fields)
@pytest.mark.parametrize("typed", ["14 Nov", "31 Nov 2026", "2026-11-", "14:", "0"])
def test_an_optional_box_refuses_what_it_cannot_read_and_keeps_it(name, typed):
    form = Dates({name: typed})
    assert list(form.errors) == [name]
    assert f'value="{typed}"' in str(form[name])


def test_what_a_released_page_sent_is_read():
    form = Dates({"day": "2026-11-30", "known": "2026-11-30", "hour": "09:30", "moment": "2026-11-30T09:30"})
    assert form.is_valid()
    assert form.cleaned_data == {
        "day": date(2026, 11, 30),
        "known": PartialDate(2026, 11, 30),
        "hour": time(9, 30),
        "moment": datetime(2026, 11, 30, 9, 30, tzinfo=UTC),
    }


@pytest.mark.parametrize("stored", [PartialDate(2026, 11), "2026-11"])
def test_a_partial_date_is_shown_with_no_day_and_is_unchanged_in_other_words(stored):
    assert 'value="2026-11"' in str(Dates(initial={"known": stored})["known"])
    assert not Dates({"known": "Nov 2026"}, initial={"known": stored}).has_changed()
