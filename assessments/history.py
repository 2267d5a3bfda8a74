"""A form's audit entries, in the words of its instrument."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.formats import date_format
from django.utils.translation import gettext as _

import instruments
from assessments.models import FormRecord, FormStatus, NotDoneReason
from core.models import AuditEntry
from core.prepared import prepared
from instruments.kit import Instrument, Item, Score
from instruments.kit.values import MISSING_REASONS
from study.models import User
from study.models.participants import PARTICIPANT_ACTOR

DISCARDED = "form.change_discarded"


class Change(NamedTuple):
    label: str
    old: str
    new: str


@dataclass(frozen=True)
class Event:
    at: datetime
    who: str
    what: str
    reason: str
    changes: list[Change]
    entered_at: datetime | None = None  # if it waited on a tablet
    is_discard: bool = False  # then its changes were typed, and never saved


def shown_answer(item: Item, content: Mapping[str, Any]) -> str:
    """An item's answer or missing reason, from a mapping with stored `answers` and `missing`."""
    if item.name in content["answers"]:
        return item.show(item.load(content["answers"][item.name]), content["answers"])
    reason = content["missing"].get(item.name)
    return f"({_(MISSING_REASONS[reason])})" if reason else ""


def shown_date(content: Mapping[str, Any]) -> str:
    return date_format(date.fromisoformat(content["date"])) if content.get("date") else ""


def shown_status(content: Mapping[str, Any]) -> str:
    if content.get("not_done_reason"):
        return f"{FormStatus.NOT_DONE.label}: {NotDoneReason(content['not_done_reason']).label}"
    return str(FormStatus(content["status"]).label) if content.get("status") else ""


def differences(
    instrument: Instrument, old: Mapping[str, Any], new: Mapping[str, Any], *, was: Instrument | None = None
) -> list[Change]:
    """`was` is the version that `old` was stored by, if that is another."""
    was = was or instrument
    changes = [
        Change(_("Status"), shown_status(old), shown_status(new)),
        Change(_("Date"), shown_date(old), shown_date(new)),
        Change(_("Wording pack"), str(old.get("wording") or ""), str(new.get("wording") or "")),
        Change(_("Version of the form"), str(was.version), str(instrument.version)),
    ]
    for name, item in (was.items | instrument.items).items():
        label = instrument.label_of(item, new["answers"])
        changes.append(Change(label, shown_answer(was.items.get(name, item), old), shown_answer(item, new)))
    scores_before = {score.name: score for score in was.scores}
    uploaded = bool(new["parameters"]) if "parameters" in new else None
    for name, score in (scores_before | {score.name: score for score in instrument.scores}).items():
        before = _shown_score(scores_before.get(name, score), old)
        changes.append(Change(score.title(uploaded=uploaded), before, _shown_score(score, new)))
    return [change for change in changes if change.old != change.new]


def _shown_score(score: Score, content: Mapping[str, Any]) -> str:
    value = content["scores"].get(score.name)
    if value is None:
        return ""
    return score.show(score.load(value))


@prepared
def entries_of(*, subject: str) -> QuerySet[AuditEntry]:
    name = User.objects.filter(username=OuterRef("actor")).values("full_name")
    return AuditEntry.objects.filter(subject=subject).annotate(name=Subquery(name)).order_by("sequence")


def author_of(entry: AuditEntry) -> str:
    """Of an entry from `entries_of`."""
    if entry.actor == PARTICIPANT_ACTOR:
        return _("The participant, at home")
    return vars(entry)["name"] or entry.actor


def history(record: FormRecord) -> list[Event]:
    """Newest first."""
    titles = {
        "form.saved": _("Saved"),
        "form.rescored": _("Rescored after a change elsewhere"),
        "form.conflict": _("Not saved, because someone else had saved first"),
    }
    state: dict[str, Any] = {"answers": {}, "missing": {}, "scores": {}}
    own_version = record.declaration.version
    events: list[Event] = []
    for entry in entries_of(subject=record.audit_subject):
        entered_at = (typed := entry.details.get("entered_at")) and datetime.fromisoformat(typed)
        if entry.action == "form.queued":
            events[-1] = replace(events[-1], entered_at=entered_at)
            continue
        if entry.action == DISCARDED:
            events.append(discard_event(entry))
            continue
        after = _applied(state, entry.changes)
        now = instruments.declaration(record.instrument, after.get("instrument_version", own_version))
        was = instruments.declaration(record.instrument, state.get("instrument_version", now.version))
        changes = differences(now, state, after | entry.details, was=was)
        title = titles.get(entry.action, entry.action)
        if now.version != was.version:
            title = _("Rescored by a new version of the form")
        events.append(Event(entry.at, author_of(entry), title, entry.reason, changes, entered_at))
        state = after
    return events[::-1]


def discard_event(entry: AuditEntry) -> Event:
    """Of an entry from `entries_of`. Its subject is the form or, if that was never saved, the visit."""
    title = _("Unsaved change by %(typed_by)s discarded") % entry.details
    typed = _("%(typed)s (discarded)")
    changes = [
        Change(one["label"], one["saved"], typed % {"typed": one["typed"] or "—"})
        for one in entry.details["discarded"]
    ]
    return Event(entry.at, author_of(entry), title, entry.reason, changes, is_discard=True)


def _applied(state: dict[str, Any], changes: Mapping[str, list[Any]]) -> dict[str, Any]:
    after = {name: dict(value) if isinstance(value, dict) else value for name, value in state.items()}
    for path, (_old, new) in changes.items():
        group, _dot, name = path.rpartition(".")
        target = after[group] if group else after
        if new is None:
            target.pop(name, None)
        else:
            target[name] = new
    return after
