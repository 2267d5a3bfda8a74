"""What was changed after it was first recorded, by whom and why."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.apps import apps
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.history import DISCARDED, Change, Event, history
from assessments.models import FormRecord, FormStatus, Visit
from core.models import AuditEntry
from exchange.documents import discards
from exchange.documents.facts import shown
from safety.models import Criterion
from study.access import Access
from study.models import User

_BOOKKEEPING = ("revision", "alerted_hours", "superseded_at")


def changes(casefile: Casefile, only: Visit | None = None, access: Access | None = None) -> list[Event]:
    """Oldest first. With `access`, as that person may see them."""
    visits = [only] if only else casefile.visits.values()
    found = [e for v in visits for record in casefile.records[v.key].values() for e in _to_form(record)]
    found += [event for visit in visits for event in discards.of_unsaved_forms(visit, access)]
    return sorted([*found, *_to_other_rows(casefile, only)], key=lambda event: event.at)


def _to_form(record: FormRecord) -> Iterator[Event]:
    """Filling in a draft is not a change."""
    was_finished, where = False, f"{record.visit.get_key_display()}, {record.declaration.title}"
    finished = (str(FormStatus.COMPLETE.label), str(FormStatus.NOT_DONE.label))
    for event in reversed(history(record)):
        if was_finished or event.reason:
            listed = [change for change in event.changes if was_finished or event.is_discard or change.old]
            yield replace(event, what=f"{where}: {event.what}", changes=listed)
        status = next((c.new for c in event.changes[:1] if c.label == _("Status")), "")
        was_finished = was_finished or status.startswith(finished)


def _to_other_rows(casefile: Casefile, only: Visit | None) -> Iterator[Event]:
    """Any row of the participant's whose change needed a reason, whichever part of the app owns it."""
    entries = (
        AuditEntry.objects.filter(chain=casefile.participant.code).exclude(reason="").exclude(subject="")
    )
    entries = entries.exclude(subject__startswith=f"{FormRecord._meta.label_lower}:").exclude(
        action=DISCARDED
    )
    names = dict(User.objects.values_list("username", "full_name"))
    where = {visit.audit_subject: visit.get_key_display() for visit in casefile.visits.values()}
    for event in casefile.participant.adverseevents.all():
        where[event.audit_subject] = _("Event %(number)s") % {"number": event.number}
    for entry in (entries.filter(subject=only.audit_subject) if only else entries).order_by("sequence"):
        model = apps.get_model(entry.subject.partition(":")[0])
        fields = {
            field.name: field for field in model._meta.concrete_fields if field.name not in _BOOKKEEPING
        }
        listed = [
            Change(capfirst(str(field.verbose_name)), *(_value(field, value) for value in pair))
            for name, pair in entry.changes.items()
            if (field := fields.get(name)) and not isinstance(field, models.UUIDField | models.ForeignKey)
        ]
        what = capfirst(entry.action.replace(".", " ").replace("_", " "))
        what = f"{where[entry.subject]}: {what}" if entry.subject in where else what
        yield Event(entry.at, names.get(entry.actor, entry.actor), what, entry.reason, listed)


def _value(field: "models.Field[Any, Any]", value: Any) -> str:
    if isinstance(field, models.BooleanField) and not field.null:
        return shown(bool(value))
    if value and isinstance(field, models.DateField):
        return shown((datetime if isinstance(field, models.DateTimeField) else date).fromisoformat(value))
    labels = dict(Criterion.choices if field.name.endswith("_criteria") else field.flatchoices)
    values = value if isinstance(value, list) else [value]
    return ", ".join(shown(labels.get(one, one) if isinstance(one, str) else one) for one in values)
