"""Dates and times as people type them, whole or partly known. static/js/dates.js reads them alike."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self

from instruments.kit.digits import plain_digits
from instruments.kit.text import _, gettext_noop, quoted
from instruments.kit.values import BadValue

MONTHS = (
    gettext_noop("January"),
    gettext_noop("February"),
    gettext_noop("March"),
    gettext_noop("April"),
    gettext_noop("May"),
    gettext_noop("June"),
    gettext_noop("July"),
    gettext_noop("August"),
    gettext_noop("September"),
    gettext_noop("October"),
    gettext_noop("November"),
    gettext_noop("December"),
)

# The browser shows these too, and participants may see the first group.
_OF_ANY_DATE = {
    "not_a_date": gettext_noop("%(value)s is not a date. Write it as 31 Jan 2027, with the whole year."),
    "no_such_day": gettext_noop("%(value)s is not a real date: %(month)s has %(days)s days."),
    "no_such_month": gettext_noop("%(value)s is not a real date: there is no month %(month)s."),
    "either_order": gettext_noop("%(value)s could be %(one)s or %(other)s. Write the month as a word."),
    "not_past": gettext_noop("%(value)s is not possible. Enter a date from 1900 to today."),
}
PROBLEMS = _OF_ANY_DATE | {
    "not_a_day": gettext_noop("%(value)s is not a whole date. Give the day, the month and the year."),
    "not_a_time": gettext_noop("%(value)s is not a time. Write it as 14:30."),
    "not_a_moment": gettext_noop("%(value)s needs a date and a time, such as 31 Jan 2027 14:30."),
}

_YEAR = r"(?P<year>(?!0000)\d{4})"
_MONTH = r"(?P<month>\d\d?)"
_NAME = r"(?P<month>[^\W\d_]{3,10})"
_DAY = r"(?P<day>\d\d?)"
_ORDINAL = _DAY + r"(?:st|nd|rd|th)?"
_GAP = r"(?: ?[-/.,] ?| )"
_LAYOUTS = [
    re.compile(layout + r"\.?")
    for layout in (
        rf"{_YEAR}(?:{_GAP}{_MONTH}(?:{_GAP}{_DAY})?)?",
        rf"{_YEAR}(?P<month>0\d|1[0-2])(?P<day>\d\d)",
        rf"{_YEAR} ?[年년](?: ?{_MONTH} ?[月월](?: ?{_DAY} ?[日일])?)?",
        rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}",
        rf"{_MONTH}{_GAP}{_YEAR}",
        rf"(?:{_ORDINAL}{_GAP}?)?{_NAME}{_GAP}?{_YEAR}",
        rf"{_NAME}{_GAP}{_ORDINAL}{_GAP}{_YEAR}",
    )
]
_EITHER_ORDER = re.compile(rf"(\d\d?){_GAP}(\d\d?){_GAP}{_YEAR}", re.ASCII)
_CLOCK = r"(?P<hour>\d\d?)[:.h]?(?P<minute>\d\d)(?::(?P<second>\d\d))?(?: ?(?P<half>[ap])m)?"
_TIME = re.compile(_CLOCK, re.ASCII)
_MOMENT = re.compile(rf"(?P<date>.+?)(?:,? |t)(?P<time>{_CLOCK})", re.ASCII)
_LONGEST = 60
_FIRST_YEAR = 1900


@dataclass(frozen=True)
class PartialDate:
    """A year, a month of a year, or a day. `str` gives `2019`, `2019-03` or `2019-03-14`."""

    year: int
    month: int | None = None
    day: int | None = None

    def __post_init__(self) -> None:
        if self.month is None and self.day is not None:
            raise ValueError("A day needs its month.")
        date(*[1 if part is None else part for part in (self.year, self.month, self.day)])

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month, day.day)

    @classmethod
    def fromisoformat(cls, text: str) -> Self:
        """The reverse of `str`. What a person typed is for `read_partial_date`."""
        if not re.fullmatch(r"\d{4}(-\d\d){0,2}", text, re.ASCII):
            raise ValueError(f"Not a date in ISO form: {text!r}")
        return cls(*map(int, text.split("-")))

    def isoformat(self) -> str:
        rest = "".join(f"-{part:02}" for part in (self.month, self.day) if part)
        return f"{self.year:04}{rest}"

    def __str__(self) -> str:
        return self.isoformat()

    @property
    def exact(self) -> date | None:
        """The day, if it is known."""
        if self.day is None:
            return None
        return self.earliest

    @property
    def earliest(self) -> date:
        return date(self.year, self.month or 1, self.day or 1)

    @property
    def latest(self) -> date:
        month = self.month or 12
        return date(self.year, month, self.day or monthrange(self.year, month)[1])

    @property
    def words(self) -> str:
        """`2019`, `March 2019` or `14 March 2019`."""
        if self.month is None:
            return str(self.year)
        month = f"{_(MONTHS[self.month - 1])} {self.year}"
        if self.day is None:
            return month
        return f"{self.day} {month}"


def read_partial_date(typed: str) -> PartialDate:
    """Dots mean day first. `3/4/2019` is refused, since it could be either. Raises BadValue."""
    text = _tidy(typed)
    for layout in _LAYOUTS:
        if found := layout.fullmatch(text):
            return _real_date(typed, **found.groupdict())
    if found := _EITHER_ORDER.fullmatch(text):
        return _in_the_only_order(typed, *found.groups())
    raise _problem("not_a_date", typed)


def read_whole_date(typed: str) -> date:
    day = read_partial_date(typed).exact
    if day is None:
        raise _problem("not_a_day", typed)
    return day


def read_past_date(typed: str) -> PartialDate:
    found = read_partial_date(typed)
    today_anywhere = datetime.now(UTC).date() + timedelta(days=1)
    if found.year < _FIRST_YEAR or found.earliest > today_anywhere:
        raise _problem("not_past", typed)
    return found


def read_time(typed: str) -> time:
    found = _TIME.fullmatch(_tidy(typed))
    if not found:
        raise _problem("not_a_time", typed)
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise _problem("not_a_time", typed)
        hour = hour % 12 + {"a": 0, "p": 12}[found["half"]]
    try:
        return time(hour, int(found["minute"]), int(found["second"] or 0))
    except ValueError:
        raise _problem("not_a_time", typed) from None


def read_moment(typed: str) -> datetime:
    """A date and a time, with no zone."""
    found = _MOMENT.fullmatch(_tidy(typed))
    # In `31 Jan 2027`, the last four digits are the year and not 20:27.
    if not found or not re.search(r"\d{4}", found["date"]):
        raise _problem("not_a_moment", typed)
    return datetime.combine(read_whole_date(found["date"]), read_time(found["time"]))


def _tidy(typed: str) -> str:
    return " ".join(plain_digits(typed).lower().split())[:_LONGEST]


def _problem(name: str, typed: str, **details: object) -> BadValue:
    return BadValue(_(PROBLEMS[name]) % {"value": quoted(typed.strip()), **details})


def _month_number(typed: str, month: str) -> int:
    if month.isdecimal():
        if not 1 <= int(month) <= 12:
            raise _problem("no_such_month", typed, month=int(month))
        return int(month)
    for number, name in enumerate(MONTHS, 1):
        if name.lower().startswith(month) or _(name).lower().startswith(month):
            return number
    raise _problem("not_a_date", typed)


def _real_date(typed: str, year: str, month: str | None = None, day: str | None = None) -> PartialDate:
    if month is None:
        return PartialDate(int(year))
    whole_month = PartialDate(int(year), _month_number(typed, month))
    if day is None:
        return whole_month
    days = whole_month.latest.day
    if not 1 <= int(day) <= days:
        raise _problem("no_such_day", typed, month=whole_month.words, days=days)
    return PartialDate(whole_month.year, whole_month.month, int(day))


def _in_the_only_order(typed: str, first: str, second: str, year: str) -> PartialDate:
    if int(first) <= 12 < int(second):
        return _real_date(typed, year, month=first, day=second)
    day_first = _real_date(typed, year, month=second, day=first)
    if int(first) > 12 or int(first) == int(second):
        return day_first
    month_first = _real_date(typed, year, month=first, day=second)
    raise _problem("either_order", typed, one=day_first.words, other=month_first.words)
