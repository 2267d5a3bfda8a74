"""A line of the status page."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext as _


@dataclass(frozen=True)
class Line:
    name: str
    tone: str  # good, warn or bad; none for what is off or cannot be seen
    state: str  # a word or two
    detail: str
    advice: str = ""  # what to do

    @property
    def needs_attention(self) -> bool:
        return self.tone in ("warn", "bad")


def ago(moment: datetime) -> str:
    if timezone.now() - moment < timedelta(minutes=1):
        return _("less than a minute ago")
    return _("%(time)s ago") % {"time": timesince(moment)}
