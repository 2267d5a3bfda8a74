"""A serious event alerts first. A doubtful detail is left out of it, kept as typed, and queried."""

from datetime import datetime
from typing import Any

from django.db.models import TextChoices
from django.utils.translation import gettext as _

from core import notices
from core.errors import Refused
from instruments.kit.dates import PartialDate
from safety import clock
from safety.details import date_in_words, differences, label_of, revised
from safety.models import AdverseEvent, Category, Closure, Outcome, Relatedness, Severity

_CHOICES: dict[str, type[TextChoices]] = {
    "category": Category,
    "severity": Severity,
    "relatedness": Relatedness,
    "outcome": Outcome,
    "closure": Closure,
}


def is_serious(details: dict[str, Any]) -> bool:
    return bool(details.get("site_criteria")) or details.get("outcome") == Outcome.FATAL


def wording(name: str, typed: str, problem: str) -> str:
    if not typed:
        return _("%(detail)s was left blank.") % {"detail": label_of(name)}
    if f"“{typed}”" in problem:
        return f"{label_of(name)}: {problem}"
    text = _("%(detail)s: “%(typed)s” was entered. %(problem)s")
    return text % {"detail": label_of(name), "typed": typed, "problem": problem}


def with_a_term(details: dict[str, Any], queried: dict[str, str]) -> dict[str, Any]:
    if details.get("term", "").strip():
        return details
    queried.setdefault("term", wording("term", "", ""))
    return details | {"term": _("Serious event, not yet described")}


def admit(
    event: AdverseEvent,
    details: dict[str, Any],
    queried: dict[str, str],
    *,
    now: datetime,
    entered_at: datetime,
) -> AdverseEvent:
    """The new event with every detail that can be right. With no usable time, it is known from its entry."""
    details, queried = dict(details), dict(queried)
    stand_ins = [entered_at.replace(second=0, microsecond=0), now]
    while True:
        if not details.get("aware_at"):
            details["aware_at"] = stand_ins.pop(0)
        try:
            admitted = revised(event, details, now=now, otherwise=details["aware_at"])
        except Refused as refusal:
            name, problem = at_fault(event, details, refusal)
            if name not in details or (name == "aware_at" and not stand_ins):
                raise
            typed = as_typed(event, name, details.pop(name))
            queried.setdefault(name, wording(name, typed, problem))
        else:
            admitted.queried = queried
            return admitted


def at_fault(event: AdverseEvent, details: dict[str, Any], refusal: Refused) -> tuple[str, str]:
    name = refusal.field or ""
    if name and name != "aware_at" and not details.get(name):
        return "closure", _("The event cannot be closed without: %(detail)s.") % {"detail": label_of(name)}
    onset = details.get("onset_on")
    if name == "aware_at" and onset:
        first_day = onset.earliest if isinstance(onset, PartialDate) else onset
        if first_day > details["aware_at"].astimezone(event.participant.site.zone).date():
            # Of the two, the time that the site knew is kept, so that the deadline is not put off.
            return "onset_on", _("That is after the site first knew of the event.")
    return name, str(refusal)


def as_typed(event: AdverseEvent, name: str, value: Any) -> str:
    if isinstance(value, datetime):
        return clock.in_words(value, event.participant.site)
    if name in ("onset_on", "ended_on"):
        return date_in_words(value if isinstance(value, PartialDate) else PartialDate.of(value))
    if name in _CHOICES:
        return str(dict(_CHOICES[name].choices).get(value, value))
    return str(value)


def remaining(event: AdverseEvent, wanted: AdverseEvent) -> dict[str, str]:
    """Changing a detail answers its query. An event entered in error has none."""
    if wanted.closure == Closure.ERROR:
        return {}
    changed = {name.replace("_partial", "_on") for name in differences(event, wanted)}
    return {name: query for name, query in event.queried.items() if name not in changed}


def announce(event: AdverseEvent, *, author: int | None = None) -> None:
    """`author` is the user who entered the doubtful details, if not the one who entered the event."""
    if event.queried:
        text = _("%(event)s is recorded, but has details to check.") % {"event": event}
        people = [author or event.entered_by_id, *clock.reporters(event.participant.site_id)]
        notices.notify(people, text=text, url=event.get_absolute_url())
