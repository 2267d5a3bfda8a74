"""Each takes the participant first, as allocation, signing and locking do, so that they take turns."""

from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.autosaves.inputs import Difference, Inputs, as_at, as_post, differences
from assessments.casefile import Casefile
from assessments.entry.earlier_pages import LeftBehind, slot_for
from assessments.history import DISCARDED
from assessments.models import Autosave, FormRecord, Revision, Visit
from assessments.progress import Slot, declaration_for
from core import audit, clock, notices
from core.errors import Refused
from core.models import AuditEntry
from core.pages import whole_number
from core.prepared import prepared
from core.templatetags.ui import moment
from study import locks
from study.models import Participant, UnsavedChange, User
from study.roles import Permission


class Discarded(Refused):
    """These inputs were discarded. Their author can bring them back under a new key."""

    def __init__(self, autosave: Autosave) -> None:
        super().__init__(autosave.discard_note)


class Overtaken(Exception):
    """The server already has something later of this key: a save, or another autosave."""

    def __init__(self, *, revision: int, typed_at: int) -> None:
        self.revision, self.typed_at = revision, typed_at


@prepared
def _of_form(*, visit: int, instrument: str) -> QuerySet[Autosave]:
    found = Autosave.objects.filter(visit=visit, instrument=instrument)
    return found.select_related("change__author").order_by("typed_at", "pk")


def of_form(slot: Slot) -> list[Autosave]:
    """Everyone's, the last typed last."""
    found = _of_form(visit=slot.visit.pk, instrument=slot.instrument.key)
    for autosave in found:
        if autosave.change:
            autosave.change.participant = slot.visit.participant
    return found


def as_left_by(user: User, casefile: Casefile, slot: Slot) -> Slot:
    """A form that is not yet stored, in the version that takes the user's own unsaved answers."""
    if slot.record or not slot.instrument.earlier:
        return slot
    own = [one for one in of_form(slot) if one.change and one.author_id == user.pk]
    if not own:
        return slot
    return slot_for(casefile, slot, as_post(own[-1].inputs))


def _load(participant: Participant, visit: str, instrument: str) -> tuple[Casefile, Slot]:
    casefile = Casefile.of_visit(participant, visit)
    record = casefile.records[visit].get(instrument)
    return casefile, Slot(casefile.visits[visit], declaration_for(instrument, record), record)


@transaction.atomic
def keep(
    *,
    by: User,
    visit: Visit,
    instrument: str,
    key: UUID,
    inputs: Inputs,
    typed_at: int | None = None,
    seen_revision: int = 0,
    despite_locks: bool = False,
) -> Autosave:
    """Store the inputs of one opened page, and note whether they are an unsaved change.

    The caller has checked the author's rights. `typed_at` is the tablet's time; without it, the inputs
    count as the latest. `seen_revision` is the last save with this key that they are known to follow.
    Raises Overtaken, Discarded or Refused.
    """
    participant = visit.participant.for_update(despite_locks=True)
    participant.require_research_data()
    casefile, slot = _load(participant, visit.key, instrument)
    whose = {"visit": visit, "instrument": instrument, "author": by, "key": key}
    autosave = Autosave.objects.filter(**whose).first() or Autosave(**whose, inputs=[], typed_at=0)
    if autosave.discard_note:
        raise Discarded(autosave)

    base = whole_number(as_post(inputs).get("base_revision"), digits=9)
    last_save = _last_save(slot, key)
    if typed_at is None:
        typed_at = autosave.typed_at + 1
    elif typed_at < autosave.typed_at or last_save > max(base, seen_revision):
        raise Overtaken(revision=last_save, typed_at=autosave.typed_at)

    is_changed = _is_changed(casefile, slot, inputs, started_from=max(base, last_save))
    if is_changed and not despite_locks:
        locks.require_open(participant, visit.key)
    _store(autosave, inputs, typed_at, is_changed=is_changed)
    return autosave


def _last_save(slot: Slot, key: UUID) -> int:
    if slot.record is None:
        return 0
    return max(
        Revision.objects.filter(record=slot.record, key=key).values_list("number", flat=True), default=0
    )


def _is_changed(casefile: Casefile, slot: Slot, inputs: Inputs, *, started_from: int) -> bool:
    """A page that is only out of date, because someone else has saved since, holds no change."""
    if not differences(casefile, slot, inputs):
        return False
    if slot.record is None or started_from >= slot.record.revision:
        return True
    start = Revision.objects.filter(record=slot.record, number=started_from).first()
    return bool(differences(casefile, as_at(slot, start), inputs))


def _store(autosave: Autosave, inputs: Inputs, typed_at: int, *, is_changed: bool) -> None:
    change = autosave.change
    if change and not is_changed:
        change.delete()
        change = None
    elif change and _answers_in(inputs) != _answers_in(autosave.inputs):
        change.changed_at = clock.now()
        change.save(update_fields=["changed_at"])
    elif is_changed and not change:
        change = UnsavedChange.objects.create(
            participant_id=autosave.visit.participant_id,
            visit=autosave.visit.key,
            instrument=autosave.instrument,
            author=autosave.author,
            changed_at=clock.now(),
        )
    autosave.change, autosave.inputs, autosave.typed_at = change, inputs, typed_at
    autosave.save()


def _answers_in(inputs: Inputs) -> list[list[str]]:
    return sorted(pair for pair in inputs if pair[1] and pair[0] != "intent")


def settle(*, by: User, slot: Slot, key: UUID) -> None:
    """After a save with this key: drop its autosave, and any other that the form now agrees with.

    A different change, such as one from the author's second tab, stays.
    """
    if all(autosave.discard_note for autosave in of_form(slot)):
        return
    with transaction.atomic():
        participant = slot.visit.participant.for_update(despite_locks=True)
        casefile, slot = _load(participant, slot.visit.key, slot.instrument.key)
        for autosave in of_form(slot):
            if autosave.discard_note:
                continue
            is_saved = autosave.author_id == by.pk and autosave.key == key
            if is_saved or not autosave.change or not differences(casefile, slot, autosave.inputs):
                if autosave.change:
                    autosave.change.delete()
                autosave.delete()


def described(participant: Participant, change: UnsavedChange) -> list[Difference]:
    casefile, slot = _load(participant, change.visit, change.instrument)
    inputs = Autosave.objects.filter(change=change).values_list("inputs", flat=True).first()
    if inputs is None:  # it was saved this moment
        return []
    return differences(casefile, slot, inputs)


def discard(*, by: User, change: UnsavedChange, reason: str = "", as_of: datetime | None = None) -> None:
    """The author may, and so may the PI, with a reason. No lock stops it, since the record stays as it is.

    `as_of` is the time of the change that was shown.
    """
    site, is_own = change.participant.site_id, change.author_id == by.pk
    by.access.require(Permission.ENTER_DATA, site)
    if not is_own:
        by.access.require(Permission.DISCARD_OTHERS_CHANGES, site)
        if not reason.strip():
            raise Refused(_("Say why this change is being discarded."), field="reason")
    with audit.trail(by) as trail:
        participant = change.participant.for_update(despite_locks=True)
        autosave = Autosave.objects.select_related("change__author").filter(change=change.pk).first()
        if autosave is None or autosave.change is None:
            raise Refused(_("That change has been saved or discarded meanwhile."))
        change = autosave.change
        if as_of and as_of != change.changed_at:
            raise Refused(_("Its author has changed it while you had this page open. Look at it again."))
        casefile, slot = _load(participant, change.visit, change.instrument)
        trail.note(
            slot.record or slot.visit,
            DISCARDED,
            reason=reason.strip(),
            form=change.instrument,
            typed_by=change.author.username,
            typed_at=change.changed_at.isoformat(),
            discarded=[one._asdict() for one in differences(casefile, slot, autosave.inputs)],
        )
        words = {"name": by, "time": moment(trail.at.astimezone(participant.site.zone))}
        note = _("%(name)s discarded your unsaved change on %(time)s.") % words
        if not is_own and change.author.access.can(Permission.ENTER_DATA, site):
            text = f"{participant} · {change.place}: {note}"
            notices.notify([change.author_id], text=text, url=change.form_url)
        if reason.strip():
            note += " " + _("Reason: %(reason)s") % {"reason": reason.strip()}
        Autosave.objects.filter(pk=autosave.pk).update(change=None, inputs=[], discard_note=note)
        change.delete()


def note_left_behind(*, by: User | Participant, slot: Slot, answers: list[LeftBehind]) -> None:
    """Keep in the audit trail, once, the typed answers that the form's version has no place for.

    The caller has checked the author's rights.
    """
    subject: FormRecord | Visit | Participant = slot.record or slot.visit
    if slot.visit._state.adding:  # answered at home, ahead of the visit
        subject = slot.visit.participant
    discarded = [Difference(one.name, one.label, "", one.typed)._asdict() for one in answers]
    with audit.trail(by) as trail:
        slot.visit.participant.for_update(despite_locks=True).require_research_data()
        noted = AuditEntry.objects.filter(subject=subject.audit_subject, action=DISCARDED, actor=trail.actor)
        if all(details["discarded"] != discarded for details in noted.values_list("details", flat=True)):
            trail.note(
                subject,
                DISCARDED,
                reason=_("It was typed for another version of the form."),
                form=slot.instrument.key,
                typed_by=trail.actor,
                typed_at=trail.at.isoformat(),
                discarded=discarded,
            )
