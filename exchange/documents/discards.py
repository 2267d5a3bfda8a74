"""Discarded answers of forms that had never been saved. Their audit entries belong to the visit."""

from collections.abc import Iterator
from dataclasses import replace

import instruments
from assessments.history import DISCARDED, Event, discard_event, entries_of
from assessments.models import Visit
from study.access import Access


def of_unsaved_forms(visit: Visit, access: Access | None = None) -> Iterator[Event]:
    """Those that needed a reason: an author who starts afresh changes nothing.

    With `access`, a blinded assessor gets none of a form that only one arm has.
    """
    shown = visit.forms_for(access) if access else visit.forms
    for entry in entries_of(subject=visit.audit_subject):
        if entry.action == DISCARDED and entry.reason and entry.details["form"] in shown:
            event, form = discard_event(entry), instruments.catalogue()[entry.details["form"]]
            yield replace(event, what=f"{visit.get_key_display()}, {form.title}: {event.what}")
