"""A questionnaire in a participant's hands. Its answers wait in the autosave of whoever handed it over."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.actions.saving import Submission, needs_reason, submit
from assessments.autosaves import actions as autosaves
from assessments.autosaves.inputs import as_post
from assessments.casefile import Casefile
from assessments.entry.earlier_pages import left_behind_on_page, slot_for
from assessments.entry.form import InstrumentForm
from assessments.entry.questionnaire import Questionnaire
from assessments.entry.questions import Typed
from assessments.models import Autosave, FormRecord, WordingPack
from assessments.models.records import in_words
from assessments.progress import Slot
from core import audit, clock
from core.errors import Refused
from instruments.kit import Ticks
from study.models import User
from study.roles import Permission


def require_open(slot: Slot) -> None:
    if not slot.instrument.self_completed:
        raise Refused(_("This form is not one that a participant answers alone."))
    if needs_reason(slot.visit, slot.record):
        raise Refused(_("This form is closed. Only staff can change it, with a reason."))


@dataclass
class Sitting:
    by: User
    casefile: Casefile
    slot: Slot
    pack: WordingPack | None
    start: Typed  # what the form holds, for when there is no autosave

    def __post_init__(self) -> None:
        autosave = self._latest_autosave()
        inputs = as_post(autosave.inputs if autosave else [])
        self.slot = slot = slot_for(self.casefile, self.slot, inputs)
        record = slot.record
        self._typed_at = autosave.typed_at if autosave else 0
        typed = Typed.from_post(slot.instrument, inputs) if autosave else self.start
        context = self.casefile.context(slot.visit)
        left_behind = left_behind_on_page(slot.instrument, inputs, context)
        for one in left_behind:
            typed.answers.pop(one.name, None)  # its code may mean something else now
        shown = in_words(slot.instrument, self.pack)
        self.paper = Questionnaire(slot.instrument, shown, typed, context)
        self.paper.left_behind = left_behind

        def carried(name: str) -> object:
            return InstrumentForm.base_fields[name].to_python(inputs.get(name))

        try:
            revision, key, day = map(carried, ("base_revision", "save_key", "form_date"))
        except ValidationError:  # an autosave holds whatever was typed
            revision = key = day = None
        self.revision = revision if isinstance(revision, int) else record.revision if record else 0
        self.key = key if isinstance(key, UUID) else uuid4()
        self.date = day if isinstance(day, date) else (record and record.date) or slot.visit.date

    def _latest_autosave(self) -> Autosave | None:
        """An unsaved change comes before a page on which nothing was changed."""
        own = [
            one
            for one in autosaves.of_form(self.slot)
            if one.author_id == self.by.pk and not one.discard_note
        ]
        return max(own, key=lambda one: (bool(one.change), one.typed_at), default=None)

    def begin(self) -> None:
        self.by.access.require(Permission.ENTER_DATA, self.casefile.participant.site_id)
        require_open(self.slot)
        with audit.trail(self.by) as trail:
            if not self.slot.instrument.adaptive:  # which saves each answer as it is given
                self.keep()
            wording = self.pack.pk if self.pack else None
            trail.note(self.slot.visit, "form.handed_over", form=self.slot.instrument.key, wording=wording)

    def keep(self, typed_at: int | None = None) -> None:
        """As the inputs of the staff's page, so that they can carry on there."""
        self._note_left_behind()
        typed = self.paper.typed
        inputs = [
            ["base_revision", str(self.revision)],
            ["save_key", str(self.key)],
            ["version", str(self.slot.instrument.version)],
            ["form_date", self.date.isoformat()],
            ["wording", str(self.pack.pk) if self.pack else ""],
        ]
        for name, given in typed.answers.items():
            values = (given or [Ticks.NONE]) if isinstance(given, list) else [given]
            inputs += [[name, str(value)] for value in values]
        inputs += [[f"{name}__missing", reason] for name, reason in typed.missing.items()]
        inputs += [[f"{name}__confirm", f"={typed.answers.get(name, '')}"] for name in typed.confirmed]
        self._typed_at = max(self._typed_at + 1, typed_at or int(clock.now().timestamp() * 1000))
        with suppress(autosaves.Overtaken):  # by the same screen's next request
            autosaves.keep(
                by=self.by,
                visit=self.slot.visit,
                instrument=self.slot.instrument.key,
                key=self.key,
                inputs=inputs,
                typed_at=self._typed_at,
                seen_revision=self.slot.record.revision if self.slot.record else 0,
                despite_locks=True,  # a participant's answers have no copy on the tablet
            )

    def save(self, *, finished: bool) -> FormRecord:
        """Complete only if the participant reached the end and left no gap. What is refused stays kept."""
        self._note_left_behind()
        typed, unsettled = self.paper.typed, self.paper.unsettled
        sent = Submission(
            by=self.by,
            participant=self.casefile.participant,
            visit=self.slot.visit.key,
            instrument=self.slot.instrument.key,
            answers=self.paper.savable,
            missing=typed.missing,
            confirmed=typed.confirmed,
            complete=finished and not unsettled and not self.paper.entry.gaps,
            base_revision=self.revision,
            key=self.key,
            date=self.date,
            wording=self.pack,
            self_completed=True,
            version=self.slot.instrument.version,
        )
        record = submit(sent)
        saved_key = self.key
        if unsettled:
            self.revision, self.key = record.revision, uuid4()
            self.keep()
        autosaves.settle(by=self.by, slot=self.slot, key=saved_key)
        return record

    def _note_left_behind(self) -> None:
        """Before the autosave that holds them is replaced."""
        if self.paper.left_behind:
            autosaves.note_left_behind(by=self.by, slot=self.slot, answers=self.paper.left_behind)

    def discard(self) -> None:
        """For a hand-over in which nothing was answered."""
        autosave = self._latest_autosave()
        if autosave and not autosave.change:
            autosave.delete()
