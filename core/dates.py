"""Dates as people's files have them. Day or month first is settled for a whole column, never guessed."""

import re
from collections.abc import Iterable
from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.errors import Refused
from instruments.kit.digits import plain_digits
from instruments.kit.text import quoted
from instruments.kit.values import BadValue

_TIME = r"(?:[T ]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)?"
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)" + _TIME, re.ASCII | re.I)
_EITHER = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})" + _TIME, re.ASCII | re.I)
_NAMED = [
    re.compile(r"(?P<d>\d\d?)\.?[- ]?(?P<m>[a-z]{3,9})\.?,?[- ]?(?P<y>\d{4})" + _TIME, re.ASCII | re.I),
    re.compile(r"(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})" + _TIME, re.ASCII | re.I),
]
_MONTHS = "january february march april may june july august september october november december"


class Order(models.TextChoices):
    DAY_FIRST = "dmy", _("Day first: 31/01/2027")
    MONTH_FIRST = "mdy", _("Month first: 01/31/2027")


def order_of(column: str, cells: Iterable[str]) -> Order:
    """As the column's own values show it. Raises Refused, to ask, if they do not. Dots mean day first."""
    found = [m for cell in cells if (m := _EITHER.fullmatch(plain_digits(cell))) and m[2] != "."]
    day_first, month_first = (next((m[0] for m in found if int(m[g]) > 12), None) for g in (1, 3))
    if day_first and month_first:
        message = _("The column %(column)s has both %(one)s and %(other)s. Write its dates in one way.")
        raise Refused(message % {"column": column, "one": day_first, "other": month_first})
    if not (day_first or month_first) and (doubtful := [m[0] for m in found if int(m[1]) != int(m[3])]):
        message = _("In the column %(column)s, %(date)s could be day first or month first. Say which.")
        raise Refused(message % {"column": column, "date": doubtful[0]}, field="dates")
    return Order.MONTH_FIRST if month_first else Order.DAY_FIRST


def needs_order(cell: str) -> bool:
    """Whether it is a whole date in numbers, with the year last."""
    return bool(_EITHER.fullmatch(plain_digits(cell)))


def read_date(cell: str, order: str) -> date:
    cell = plain_digits(cell)
    parts: tuple[str, ...] = ()
    if either := _EITHER.fullmatch(cell):
        swapped = order == Order.MONTH_FIRST and either[2] != "."
        parts = either.group(4, 1, 3) if swapped else either.group(4, 3, 1)
    elif match := next(filter(None, (one.fullmatch(cell) for one in (_YEAR_FIRST, *_NAMED))), None):
        named = (str(n) for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(match["m"].lower()))
        parts = (match["y"], match["m"] if match["m"].isdigit() else next(named, "0"), match["d"])
    try:
        return date(*map(int, parts))
    except (TypeError, ValueError):
        message = _("%(value)s is not a date. Write it as 2027-01-31 or 31 Jan 2027, with the whole year.")
        raise BadValue(message % {"value": quoted(cell)}) from None
