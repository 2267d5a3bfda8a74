"""A follow-up that adds a criterion of seriousness. Like a new serious event, it is queried, not refused."""

from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from core.errors import Refused
from core.models import AuditEntry
from safety import queries
from safety.details import DETAILS, label_of, revised
from safety.models import AdverseEvent, Criterion, Outcome

_BLANKS = {"outcome": "", "closure": "", "onset_on": None, "ended_on": None}
_OF_SERIOUSNESS = ("site_criteria", "serious_known_at", "death_known_at")


def added_criteria(event: AdverseEvent, details: dict[str, Any], *, revision: int) -> set[str]:
    """An old page still shows what has been taken back since it was opened. That is no news."""
    added = set(details.get("site_criteria") or ()) & set(Criterion.values)
    if details.get("outcome") == Outcome.FATAL:
        added.add(Criterion.DEATH)
    added -= set(event.site_criteria)
    if added and revision != event.revision:
        entries = AuditEntry.objects.filter(subject=event.audit_subject, changes__has_key="site_criteria")
        for entry in entries:
            if entry.changes["revision"][1] > revision:
                added -= set(entry.changes["site_criteria"][0] or ())
    return added


def admit(
    event: AdverseEvent,
    details: dict[str, Any],
    queried: dict[str, str],
    *,
    added: set[str],
    is_stale: bool,
    may_take_back: bool,
    now: datetime,
    otherwise: datetime,
) -> AdverseEvent:
    """A copy with the added criteria and every detail that can be right. A doubtful one stays as it was."""
    stored = {name: getattr(event, name) for name in DETAILS} | {
        "onset_on": event.onset,
        "ended_on": event.end,
    }
    details, queried = stored | details, dict(queried)
    if is_stale:
        _keep_to_the_news(event, stored, details, queried, added)
    elif not may_take_back:
        _keep_criteria(event, details, queried)
    if Criterion.DEATH in added:
        _undo_recovery(event, stored, details, queried)
    if not details["term"].strip():
        details["term"] = event.term
    while True:
        try:
            admitted = revised(event, details, now=now, otherwise=otherwise)
        except Refused as refusal:
            name, problem = _at_fault(event, stored, details, refusal)
            if name in details and name not in ("outcome", "closure") and details[name] != stored[name]:
                instead = stored[name]
            elif name in _BLANKS and details[name]:
                instead = _BLANKS[name]
            else:
                raise
            _set_aside(event, details, queried, name, problem, instead=instead)
            continue
        admitted.queried = queries.remaining(event, admitted) | queried
        if not (admitted.queried and admitted.closure):
            return admitted
        problem = _("The event stays open until its details are checked.")
        _set_aside(event, details, queried, "closure", problem, instead="")


def _set_aside(
    event: AdverseEvent,
    details: dict[str, Any],
    queried: dict[str, str],
    name: str,
    problem: str,
    *,
    instead: Any,
) -> None:
    if name == "action_taken" or not details[name]:  # blinded staff read queries too
        query = f"{label_of(name)}: {problem}"
    else:
        query = queries.wording(name, queries.as_typed(event, name, details[name]), problem)
    queried.setdefault(name, query)
    details[name] = instead


def _keep_to_the_news(
    event: AdverseEvent,
    stored: dict[str, Any],
    details: dict[str, Any],
    queried: dict[str, str],
    added: set[str],
) -> None:
    """Someone changed the event while the page was open. Nothing of theirs is overwritten."""
    details["site_criteria"] = [*event.site_criteria, *added]
    if Criterion.DEATH in added:
        details["outcome"] = Outcome.FATAL
    for name in ("serious_known_at", "death_known_at"):
        details[name] = stored[name] or details[name]
    problem = _("This was not taken, because someone else changed the event at the same time.")
    for name in DETAILS:
        is_news = name in _OF_SERIOUSNESS or (name == "outcome" and Criterion.DEATH in added)
        if not is_news and details[name] != stored[name]:
            _set_aside(event, details, queried, name, problem, instead=stored[name])


def _keep_criteria(event: AdverseEvent, details: dict[str, Any], queried: dict[str, str]) -> None:
    if unticked := [one for one in event.site_criteria if one not in details["site_criteria"]]:
        text = _("%(criteria)s was unticked. Only the site's PI can take back a criterion of seriousness.")
        criteria = ", ".join(str(Criterion(one).label) for one in unticked)
        queried["site_criteria"] = text % {"criteria": criteria}
        details["site_criteria"] = [*details["site_criteria"], *unticked]


def _undo_recovery(
    event: AdverseEvent, stored: dict[str, Any], details: dict[str, Any], queried: dict[str, str]
) -> None:
    """The day on which they had recovered must not become their date of death."""
    had_recovered = event.outcome in (Outcome.RECOVERED, Outcome.SEQUELAE)
    if had_recovered and event.end and details["ended_on"] == stored["ended_on"]:
        problem = _("That was the day of recovery. Give the date of death.")
        _set_aside(event, details, queried, "ended_on", problem, instead=None)


def _at_fault(
    event: AdverseEvent, stored: dict[str, Any], details: dict[str, Any], refusal: Refused
) -> tuple[str, str]:
    name, problem = queries.at_fault(event, details, refusal)
    is_onset_new = details["onset_on"] != stored["onset_on"]
    if name == "ended_on" and is_onset_new and details[name] == stored[name]:
        return "onset_on", _("That is after the end of the event.")
    if name == "onset_on" and not is_onset_new and details["aware_at"] != stored["aware_at"]:
        return "aware_at", str(refusal)
    if name == "serious_known_at" and details[name] == stored[name]:
        return "aware_at", _("That is after the event was known to be serious.")
    return name, problem
