"""Questionnaires that a participant answers at home, and that are saved as their own entry.

Only staff begin a visit, since its date is the trial's. Answers given before then wait, and join it.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from uuid import uuid4

from django.conf import settings
from django.db.models import Max
from django.http import QueryDict
from django.utils import translation
from django.utils.translation import gettext as _

import instruments
from assessments.actions.saving import Submission, submit
from assessments.autosaves.actions import note_left_behind
from assessments.casefile import Casefile
from assessments.entry.earlier_pages import LeftBehind, left_behind, version_to_store
from assessments.entry.questionnaire import Questionnaire, Screen
from assessments.entry.questions import Typed
from assessments.models import FormRecord, HomeAnswers, Visit, WordingPack
from assessments.models.records import in_words
from assessments.progress import Progress, Slot, as_stored
from assessments.timetable import State, next_open, timetable
from core import audit
from core.errors import Refused
from instruments.kit import Ticks
from instruments.kit.values import stored
from study import alerts, locks
from study.consents import Consents
from study.models import Participant, SettingsVersion
from study.roles import RoleName
from study.schedule import STUDY_VISITS


@dataclass
class HomeForm:
    """To change it, load it after locking the participant, in the same transaction."""

    casefile: Casefile
    slot: Slot
    copy: HomeAnswers
    pack: WordingPack | None

    def __post_init__(self) -> None:
        """The participant may have begun before the form was revised."""
        slot, copy = self.slot, self.copy
        self._left_behind: list[LeftBehind] = []
        asked_in = copy.instrument_version or 1
        if not copy.pk or asked_in == slot.instrument.version:
            return
        asked = instruments.declaration(slot.instrument.key, asked_in)
        typed, context = Typed(copy.answers), self.casefile.context(slot.visit)
        if slot.record is None:
            self.slot = replace(slot, instrument=version_to_store(asked, slot.instrument, typed, context))
        with translation.override(settings.LANGUAGE_CODE):  # the audit trail is for staff
            self._left_behind = left_behind(asked, self.slot.instrument, typed, context)
        kept = self.slot.instrument.items.keys() - {one.name for one in self._left_behind}
        copy.answers = {name: answer for name, answer in copy.answers.items() if name in kept}

    @property
    def title(self) -> str:
        return (self.pack and self.pack.words.get("title")) or _(self.slot.instrument.title)

    @property
    def is_done(self) -> bool:
        return self.copy.finished or self.slot.is_finished

    @property
    def is_begun(self) -> bool:
        return bool(self.copy.pk or self.slot.record)

    @property
    def has_visit(self) -> bool:
        """False while the visit is only foreseen."""
        return not self.slot.visit._state.adding

    @cached_property
    def follows(self) -> int:
        """The last revision that staff saved."""
        if not (record := self.slot.record):
            return 0
        return record.revisions.exclude(saved_by=None).aggregate(last=Max("number"))["last"] or 0

    @cached_property
    def paper(self) -> Questionnaire:
        typed, record, instrument = (
            as_stored(self.casefile, self.slot),
            self.slot.record,
            self.slot.instrument,
        )
        if self.copy.pk and self.copy.follows == self.follows:
            typed.answers = dict(self.copy.answers)
        elif self.copy.pk:  # staff have saved since: what they entered stands
            typed.answers = self.copy.answers | typed.answers
            typed.answers = {name: one for name, one in typed.answers.items() if name not in typed.missing}
        typed.missing = {name: why for name, why in typed.missing.items() if name not in typed.answers}
        typed.confirmed = set(self.copy.confirmed)
        if record:
            typed.confirmed |= {n for n in record.confirmed if record.answers.get(n) == typed.answers.get(n)}
        shown = in_words(instrument, self.pack)
        paper = Questionnaire(instrument, shown, typed, self.casefile.context(self.slot.visit))
        paper.left_behind = self._left_behind
        return paper

    def take(self, screen: Screen, data: QueryDict, *, only_blanks: bool) -> None:
        """`only_blanks` is for a page that was opened before staff last saved."""
        data, typed = data.copy(), self.paper.typed
        for name in (item.name for item in screen.items):
            given = data.getlist(name)
            if only_blanks and name in typed.answers | typed.missing:
                known = typed.answers.get(name, "")
                given = (known or [Ticks.NONE]) if isinstance(known, list) else [known]
            data.setlist(name, [str(one).replace("\x00", "") for one in given])
        self.paper.take(screen, data)
        if self.paper.left_behind:
            with translation.override(settings.LANGUAGE_CODE):
                note_left_behind(by=self.casefile.participant, slot=self.slot, answers=self.paper.left_behind)
        copy = self.copy
        copy.answers, copy.confirmed = typed.answers, sorted(typed.confirmed)
        copy.wording, copy.follows, copy.date = self.pack, self.follows, copy.participant.site.today()
        copy.instrument_version = self.slot.instrument.version
        copy.save()

    def finish(self) -> None:
        self.copy.finished = True
        self.copy.save(update_fields=["finished"])
        self.save()
        participant, visit, instrument = self.casefile.participant, self.slot.visit, self.slot.instrument
        if not self.has_visit:
            with audit.trail(participant) as trail:
                trail.note(participant, "form.answered_ahead", visit=visit.key, form=instrument.key)
        self._tell_prompts()

    def save(self) -> None:
        """A draft, until they have finished and left no gap. Before the visit there is nowhere to save."""
        paper, record = self.paper, self.slot.record
        if not self.has_visit or not (paper.savable or record):
            return
        with translation.override(settings.LANGUAGE_CODE):  # its queries and notices are for staff
            sent = Submission(
                by=self.casefile.participant,
                participant=self.casefile.participant,
                visit=self.slot.visit.key,
                instrument=self.slot.instrument.key,
                answers=paper.savable,
                missing=paper.typed.missing,
                confirmed=paper.typed.confirmed,
                complete=self.copy.finished and not paper.unsettled and not paper.entry.gaps,
                base_revision=record.revision if record else 0,
                key=uuid4(),
                date=self.copy.date,
                wording=self.pack,
                version=self.slot.instrument.version,
            )
            submit(sent)

    def _tell_prompts(self) -> None:
        """No assessor is there to read that a fall needs recording."""
        visit, instrument, entry = self.slot.visit, self.slot.instrument, self.paper.entry
        scores = instrument.score(entry.answers, entry.missing, self.casefile.context(visit))
        answered = FormRecord(
            visit=visit,
            instrument=instrument.key,
            instrument_version=instrument.version,
            answers=stored(entry.answers),
            scores=stored(scores),
        )
        with translation.override(settings.LANGUAGE_CODE):
            for prompt in self.casefile.prompts(answered):
                text = _("%(code)s answered a questionnaire at home. %(prompt)s")
                alerts.send(
                    RoleName.PI,
                    site=visit.participant.site_id,
                    text=text % {"code": visit.participant_id, "prompt": _(prompt.text)},
                    url=self.slot.url if self.has_visit else visit.participant.get_absolute_url(),
                )


def _foreseen(casefile: Casefile, key: str, current: SettingsVersion, *, early: bool) -> Visit:
    """The visit as it would be if it began today. It is never stored."""
    participant, last = casefile.participant, list(casefile.visits.values())[-1]
    today, schedule = participant.site.today(), current.values.schedule
    has_it = participant.has_intervention(today) or bool(early and participant.intervention_from)
    visit = Visit(
        pk=last.pk + 1, participant=participant, key=key, date=today, age=last.age, settings=current
    )
    visit.forms, visit.presets = schedule.battery(key, with_intervention=has_it), schedule.presets(key)
    visit.arm_forms = [form for form in visit.forms if form in schedule.intervention_only]
    casefile.visits[key], casefile.records[key] = visit, {}
    return visit


def _open_visit(casefile: Casefile) -> Visit | None:
    """The one that is due or else the latest, until it is signed or a window's length has passed."""
    participant = casefile.participant
    current = SettingsVersion.at_site(participant.site_id)
    coming = next_open(timetable(participant, casefile.visits.values(), current.values.schedule.window_days))
    if coming and coming.may_begin and coming.state != State.UPCOMING:
        return _foreseen(casefile, coming.key, current, early=coming.early)
    last = list(casefile.visits.values())[-1]
    is_recent = (participant.site.today() - last.date).days <= last.window_days
    return last if last.key in STUDY_VISITS and is_recent and not last.signature_id else None


def _pack(packs: list[WordingPack], kept: WordingPack | None, languages: list[str]) -> WordingPack | None:
    """One that they began with stays, unless they have since chosen a language that has its own."""
    offered = [*filter(None, [kept]), *packs]
    for language in languages:
        for pack in offered:
            if pack.language.split("-")[0] == language.split("-")[0]:
                return pack
    return kept


def forms_at_home(participant: Participant, language: str) -> list[HomeForm]:
    """What the participant may answer now, and what of that is done."""
    casefile = Casefile.of(participant)
    visit = _open_visit(casefile)
    if not visit or locks.on_participant(participant, visit.key) or Consents(participant).outdated:
        return []
    slots = Progress(visit, casefile.records[visit.key].values()).slots
    copies = {
        one.instrument: one
        for one in participant.home_answers.filter(visit=visit.key).select_related("wording")
    }
    packs = list(WordingPack.objects.filter(in_force=True, instrument__in=slots).order_by("pk"))
    # Someone who chose English is better served by the app's labels than by the site's language.
    languages = [language] if language == "en" else [language, participant.site.language, "en"]
    forms = []
    for key, slot in slots.items():
        copy = copies.get(key) or HomeAnswers(participant=participant, visit=visit.key, instrument=key)
        # An adaptive test has no fixed screens, and cannot choose its next item before there is a form.
        if (
            slot.instrument.self_completed
            and not slot.instrument.adaptive
            and (copy.pk or not slot.is_finished)
        ):
            own = [pack for pack in packs if pack.instrument == key]
            forms.append(HomeForm(casefile, slot, copy, _pack(own, copy.wording, languages)))
    return forms


def join_visit(casefile: Casefile, visit: Visit) -> None:
    """Save what was answered before the visit began. A refusal must not stop the visit: the copy stays."""
    slots = Progress(visit, []).slots
    for copy in (
        casefile.participant.home_answers.filter(visit=visit.key).select_related("wording").order_by("pk")
    ):
        if copy.instrument in slots:
            with suppress(Refused):
                HomeForm(casefile, slots[copy.instrument], copy, copy.wording).save()
