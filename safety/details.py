"""An event's details: what follows from them, and which cannot be right. Nothing is saved here."""

from collections.abc import Sequence
from copy import copy
from datetime import UTC, date, datetime, timedelta
from typing import Any

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.errors import Refused
from instruments.kit.dates import PartialDate
from safety import clock
from safety.models import AdverseEvent, Closure, Criterion, Outcome
from study.consents import Consents, refuse_before, refuse_future
from study.models import ConsentKind

DETAILS = (
    "term",
    "description",
    "category",
    "onset_on",
    "ended_on",
    "aware_at",
    "severity",
    "relatedness",
    "action_taken",
    "outcome",
    "closure",
    "site_criteria",
    "serious_known_at",
    "death_known_at",
)
# These take a date or a PartialDate. One with no day is stored in the field named beside it.
_PARTIAL = {"onset_on": "onset_partial", "ended_on": "ended_partial"}
_TIMES = ("aware_at", "serious_known_at", "death_known_at")
_TABLET_CLOCK_AHEAD = timedelta(minutes=5)


def label_of(name: str) -> str:
    labels = {
        "term": _("What happened"),
        "onset_on": _("Onset"),
        "ended_on": _("End"),
        "aware_at": _("When the site first knew"),
        "closure": _("Follow-up"),
        "site_criteria": _("Seriousness"),
    }
    return labels.get(name) or str(capfirst(name.replace("_", " ")))


def date_in_words(known: PartialDate | None) -> str:
    if known is None:
        return ""
    if known.exact:
        return date_format(known.exact)
    return known.words


def known_criteria(given: Sequence[str]) -> list[str]:
    """In the protocol's order, which puts Death first."""
    if unknown := set(given) - set(Criterion.values):
        raise Refused(_("%(value)s is not a criterion of seriousness.") % {"value": min(unknown)})
    return [one for one in Criterion.values if one in given]


def differences(event: AdverseEvent, wanted: AdverseEvent) -> dict[str, Any]:
    names = (*DETAILS, *_PARTIAL.values())
    return {name: getattr(wanted, name) for name in names if getattr(wanted, name) != getattr(event, name)}


def revised(
    event: AdverseEvent, details: dict[str, Any], *, now: datetime, otherwise: datetime
) -> AdverseEvent:
    """A checked copy with the site's details. What is newly known with no time given is from `otherwise`."""
    wanted = copy(event)
    for name, value in details.items():
        _set(wanted, name, value)
    if Criterion.DEATH in wanted.site_criteria and wanted.outcome not in ("", Outcome.FATAL):
        raise Refused(_("Death is ticked, so the outcome must be fatal."), field="outcome")
    if Criterion.DEATH in wanted.site_criteria or wanted.outcome == Outcome.FATAL:
        wanted.site_criteria, wanted.outcome = [*wanted.site_criteria, Criterion.DEATH], Outcome.FATAL
    wanted.site_criteria = known_criteria(wanted.site_criteria)
    _time_the_clocks(event, wanted, otherwise)
    _check_times(event, wanted, now)
    _check_dates(wanted)
    _check_complete(wanted)
    return wanted


def judged(
    event: AdverseEvent,
    criteria: list[str],
    death_known_at: datetime | None,
    *,
    now: datetime,
    otherwise: datetime,
) -> AdverseEvent:
    """A copy with the Medical Supervisor's view, and the times that follow from it."""
    wanted = copy(event)
    wanted.supervisor_criteria = criteria
    otherwise = max(otherwise, event.serious_known_at or event.aware_at)
    wanted.serious_known_at = (event.serious_known_at or otherwise) if wanted.criteria else None
    if Criterion.DEATH not in wanted.criteria:
        wanted.death_known_at = None
        return wanted
    wanted.death_known_at = event.death_known_at or otherwise
    if death_known_at and Criterion.DEATH in criteria:
        _refuse_future_time(event, death_known_at, now, field="death_known_at")
        day = death_known_at.astimezone(event.participant.site.zone).date()
        refuse_before(day, *_earliest_day(event), field="death_known_at")
        wanted.death_known_at = min(wanted.death_known_at, death_known_at.astimezone(UTC))
    _serious_no_later_than_the_death(wanted)
    return wanted


def _set(event: AdverseEvent, name: str, value: Any) -> None:
    if name not in DETAILS:
        raise TypeError(f"An adverse event has no detail called {name}.")
    if name in _PARTIAL:
        setattr(event, _PARTIAL[name], "")
    if isinstance(value, PartialDate):
        if not value.exact:
            setattr(event, _PARTIAL[name], value.isoformat())
        value = value.exact
    if name in _TIMES and value:
        value = value.astimezone(UTC)
    setattr(event, name, value)


def _time_the_clocks(event: AdverseEvent, wanted: AdverseEvent, otherwise: datetime) -> None:
    """What was known from the first is one time, not three, so correcting the first moves the others."""
    otherwise = max(otherwise.astimezone(UTC), wanted.aware_at)
    if wanted.serious_known_at in (None, event.serious_known_at):
        if event.serious_known_at and event.serious_known_at == event.aware_at:
            wanted.serious_known_at = wanted.aware_at
        else:
            wanted.serious_known_at = event.serious_known_at or otherwise
    if not wanted.criteria:
        wanted.serious_known_at = None

    if Criterion.DEATH not in wanted.criteria:
        wanted.death_known_at = None
        return
    if wanted.death_known_at in (None, event.death_known_at):
        if event.death_known_at == event.serious_known_at:
            wanted.death_known_at = wanted.serious_known_at
        else:
            wanted.death_known_at = event.death_known_at or max(
                otherwise, wanted.serious_known_at or otherwise
            )
    if event.is_death_unconfirmed and event.death_known_at and wanted.death_known_at:
        # The Medical Supervisor knew by then, whenever the site did.
        wanted.death_known_at = min(wanted.death_known_at, event.death_known_at)
    _serious_no_later_than_the_death(wanted)


def _serious_no_later_than_the_death(event: AdverseEvent) -> None:
    if event.serious_known_at and event.death_known_at and event.death_known_at < event.serious_known_at:
        event.serious_known_at = max(event.aware_at, event.death_known_at)


def _refuse_future_time(event: AdverseEvent, moment: datetime, now: datetime, *, field: str) -> None:
    if moment > now + _TABLET_CLOCK_AHEAD:
        message = _("This time is in the future. At the site it is %(now)s.")
        raise Refused(message % {"now": clock.in_words(now, event.participant.site)}, field=field)


def _check_times(event: AdverseEvent, wanted: AdverseEvent, now: datetime) -> None:
    for name in ("aware_at", "death_known_at", "serious_known_at"):
        if moment := getattr(wanted, name):
            _refuse_future_time(wanted, moment, now, field=name)
    too_early = _("This is before the site knew of the event at all.")
    if wanted.serious_known_at and wanted.serious_known_at < wanted.aware_at:
        raise Refused(too_early, field="serious_known_at")
    # An unchanged time may be the Medical Supervisor's, who can know before the site does.
    death_known_at = wanted.death_known_at
    if death_known_at and death_known_at != event.death_known_at and death_known_at < wanted.aware_at:
        raise Refused(too_early, field="death_known_at")


def _consent_day(event: AdverseEvent) -> date:
    consent = Consents(event.participant).first(ConsentKind.SCREENING)
    if consent is None:
        raise Refused(_("Adverse events are recorded from the screening consent on."))
    return consent.date


def _earliest_day(event: AdverseEvent) -> tuple[date, str]:
    """The first day on which the event can have been under way, and the words for it."""
    consented = _consent_day(event)
    if event.onset_on:
        return event.onset_on, _("the onset")
    if event.onset and event.onset.earliest > consented:
        return event.onset.earliest, _("the earliest possible onset")
    return consented, _("the consent")


def _check_dates(event: AdverseEvent) -> None:
    """A partial date is refused only if none of its days could be right."""
    site, consented = event.participant.site, _consent_day(event)
    for name, known in (("onset_on", event.onset), ("ended_on", event.end)):
        if known:
            refuse_future(known.earliest, site, field=name)
            refuse_before(known.latest, consented, _("the consent"), field=name)
    since, what = _earliest_day(event)
    refuse_before(event.aware_at.astimezone(site.zone).date(), since, what, field="aware_at")
    if event.end:
        refuse_before(event.end.latest, since, what, field="ended_on")


def _check_complete(event: AdverseEvent) -> None:
    """An open event needs only its term, so that nothing holds up an alert. Closing it needs the rest."""
    if not event.term.strip():
        raise Refused(_("Say what happened."), field="term")
    if event.closure == Closure.ERROR:
        if event.criteria:
            raise Refused(
                _("A serious event cannot be an error. Its criteria must be taken back first."),
                field="closure",
            )
    elif event.closure:
        needed = ["category", "onset_on", "severity", "relatedness", "action_taken", "outcome"]
        if event.closure == Closure.RESOLVED:
            needed.append("ended_on")
        for name in needed:
            if not (getattr(event, name) or getattr(event, _PARTIAL.get(name, name))):
                raise Refused(_("This is needed before the event is closed."), field=name)
        if event.closure == Closure.RESOLVED and event.outcome in (Outcome.NOT_RECOVERED, Outcome.UNKNOWN):
            raise Refused(_("With this outcome the event is not resolved."), field="closure")
