"""When a participant's exercise is paused.

Staff store pauses. An adverse event that paused or stopped the intervention is a pause too, until the PI
decides on it. That one is worked out when read, so it holds at once, under a lock, and after a correction.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime

from core.models import AuditEntry
from interventions.models import ExerciseDecision, Meeting, Pause
from safety.models import ActionTaken, AdverseEvent
from study.models import Participant, Site

PAUSING_ACTIONS = (ActionTaken.PAUSED, ActionTaken.STOPPED)


def of(participant: Participant) -> list[Pause]:
    return of_many([participant])[participant.code]


def of_many(participants: Collection[Participant]) -> dict[str, list[Pause]]:
    """By participant, earliest first, without those entered in error. In at most four queries."""
    found: dict[str, list[Pause]] = defaultdict(list)
    given = [one for one in participants if one.intervention_from]
    stored = Pause.objects.filter(participant__in=given, voided=False).select_related("event")
    for pause in sorted([*stored, *unconfirmed(participants)], key=lambda one: one.began_on):
        found[pause.participant_id].append(pause)
    return found


def on(day: date, pauses: Iterable[Pause]) -> Pause | None:
    """Of those that cover the day, the one that lasts longest."""
    covering = (pause for pause in pauses if pause.covers(day))
    return max(covering, key=lambda pause: pause.ended_on or date.max, default=None)


def paused_at(site: Site, day: date) -> set[str]:
    """The codes of those whose exercise is paused on that day."""
    found = of_many(list(site.participants.exclude(arm="").select_related("site")))
    return {code for code, pauses in found.items() if on(day, pauses)}


def kept_from(meeting: Meeting) -> set[str]:
    """The codes of those whom a pause keeps from this class or event."""
    if not meeting.is_physical:
        return set()
    return paused_at(meeting.site, meeting.date)


def unconfirmed(participants: Collection[Participant]) -> list[Pause]:
    """An unsaved pause for each event whose action taken the PI has yet to decide on."""
    people = {one.code: one for one in participants if one.intervention_from}
    events = list(
        AdverseEvent.objects.real().filter(participant__in=people, action_taken__in=PAUSING_ACTIONS)
    )
    if not events:
        return []
    decided = dict(ExerciseDecision.objects.filter(event__in=events).values_list("event", "event_revision"))
    entries = _entries_that_paused(events)
    found = []
    for event in events:
        participant = people[event.participant_id]
        seen = decided.get(event.pk) or 0
        undecided = [one for one in entries[event.audit_subject] if _revision(one) > seen]
        if not undecided:
            continue
        began_on = _first_day(event, undecided[0], participant.site)
        if is_history(event, began_on, participant):
            continue
        began_on = max(began_on, participant.intervention_from or began_on)
        found.append(
            Pause(participant=participant, event=event, reason=Pause.Reason.EVENT, began_on=began_on)
        )
    return found


def is_history(event: AdverseEvent, day: date, participant: Participant) -> bool:
    """An event from screening, or from before a crossover, counts only while it is open."""
    return bool(event.closure) and day < (participant.intervention_from or date.max)


def known_on(event: AdverseEvent, site: Site) -> date:
    """The onset may be unknown or partial, and a tablet's clock fast. This day is always there, and past."""
    return _day_at(site, min(event.aware_at, event.entered_at))


def _entries_that_paused(events: list[AdverseEvent]) -> dict[str, list[AuditEntry]]:
    """By event, the entries that set a pausing action since it last had another. Only they say when."""
    found: dict[str, list[AuditEntry]] = defaultdict(list)
    subjects = [event.audit_subject for event in events]
    entries = AuditEntry.objects.filter(subject__in=subjects, changes__has_key="action_taken")
    for entry in entries.order_by("sequence"):
        _old, action = entry.changes["action_taken"]
        if action in PAUSING_ACTIONS:
            found[entry.subject].append(entry)
        else:
            found[entry.subject].clear()
    return found


def _revision(entry: AuditEntry) -> int:
    _old, new = entry.changes["revision"]
    return int(new)


def _first_day(event: AdverseEvent, entry: AuditEntry, site: Site) -> date:
    """An action that came with the event dates from when the site knew; a later one, from its follow-up."""
    if _revision(entry) == 1:
        return known_on(event, site)
    return _day_at(site, entry.at)


def _day_at(site: Site, moment: datetime) -> date:
    return moment.astimezone(site.zone).date()
