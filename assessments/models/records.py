from functools import cached_property, lru_cache
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

import instruments
from assessments.models.parameters import ParameterSet, load
from assessments.models.signatures import VisitSignature
from core.errors import Refused
from core.models import Audited
from instruments.kit import Instrument, UnknownVersion
from instruments.kit.values import stored
from instruments.kit.wording import reworded, words_for
from screening.models import Frailty, Screening
from study.access import Access
from study.models import ParticipantRow, SettingsVersion, UnsavedChange, User
from study.schedule import VisitKey, sppb_among

FINISHED = ("complete", "not_done")


class _FromLaterRelease(Refused, UnknownVersion):
    """Pages, commands and jobs give its message, as they do for any refusal."""

    def __init__(self, where: object, cause: UnknownVersion) -> None:
        Exception.__init__(self, f"{where}: {cause}")
        self.field = None


class MissedReason(models.TextChoices):
    UNWELL = "unwell", _("The participant was unwell")
    AWAY = "away", _("The participant was away")
    DECLINED = "declined", _("The participant declined")
    UNREACHABLE = "unreachable", _("The participant could not be reached")
    SITE = "site", _("The site could not hold it")
    OTHER = "other", _("Another reason")


class Visit(ParticipantRow):
    key = models.CharField(max_length=20, choices=VisitKey)
    date = models.DateField()
    age = models.PositiveSmallIntegerField()  # whole years on that date
    forms = models.JSONField()
    arm_forms = models.JSONField(default=list)  # those of `forms` that only the intervention brings
    presets = models.JSONField()
    window_days = models.PositiveSmallIntegerField()
    early = models.BooleanField(default=False)  # brought forward by a withdrawal
    settings = models.ForeignKey(SettingsVersion, models.PROTECT, related_name="+")  # for its scores
    screening = models.OneToOneField(Screening, models.PROTECT, null=True, related_name="visit")
    frailty = models.OneToOneField(Frailty, models.PROTECT, related_name="+")
    signature = models.OneToOneField(VisitSignature, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["participant", "key"], name="one_visit_a_key")]

    def __str__(self) -> str:
        return f"{self.participant_id} · {self.get_key_display()}"

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.participant_id, self.key])

    def forms_for(self, access: Access) -> list[str]:
        """A blinded assessor's visit has only the forms that both arms have."""
        if self.arm_forms and not access.sees_arm(self.participant.site_id):
            return [key for key in self.forms if key not in self.arm_forms]
        return list(self.forms)

    def may_draw_on(self, instrument: str, other: "Visit", source: str) -> bool:
        """A form that both arms have takes nothing from one that only the intervention has.

        It would tell a blinded assessor the arm, and the arms' data would be gathered differently.
        """
        return source not in other.arm_forms or instrument in self.arm_forms

    @property
    def sppb_form(self) -> str:
        return sppb_among(self.forms)

    @cached_property
    def _any_form_url(self) -> str:
        return reverse("form", args=[self.participant_id, self.key, "FORM-KEY"])

    def form_url(self, instrument: str) -> str:
        return self._any_form_url.replace("/FORM-KEY/", f"/{instrument}/")  # a page has up to thirty


class FormStatus(models.TextChoices):
    DRAFT = "draft", _("Draft")
    COMPLETE = "complete", _("Complete")
    NOT_DONE = "not_done", _("Not done")


class NotDoneReason(models.TextChoices):
    REFUSED = "refused", _("The participant declined")
    UNABLE = "unable", _("The participant was unable")
    UNSAFE = "unsafe", _("It was not safe")
    NO_TIME = "no_time", _("There was no time")
    EQUIPMENT = "equipment", _("Equipment was missing or faulty")


class WordingPacks(models.Manager["WordingPack"]):
    def in_force(self, instrument: str) -> dict[str, "WordingPack"]:
        return {pack.language: pack for pack in self.filter(instrument=instrument, in_force=True)}


@lru_cache(maxsize=256)
def _reworded(wanted: Instrument, words: tuple[tuple[str, str], ...], written_for: Instrument) -> Instrument:
    return reworded(wanted, words_for(wanted, dict(words), written_for))


class WordingPack(Audited):
    """Other words for an instrument. They never change once uploaded: a revision is a new pack."""

    instrument = models.CharField(max_length=40)
    instrument_version = models.PositiveSmallIntegerField(null=True)  # that of its sheet; empty means 1
    language = models.CharField(max_length=10)
    words = models.JSONField()
    in_force = models.BooleanField(default=False)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()

    objects = WordingPacks()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "language"], condition=models.Q(in_force=True), name="one_pack_in_force"
            )
        ]

    def __str__(self) -> str:
        return _("%(language)s, pack %(number)s") % {"language": self.language_name, "number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("wording-pack", args=[self.instrument, self.pk])

    @property
    def language_name(self) -> str:
        return str(_(dict(settings.LANGUAGES).get(self.language, self.language)))

    @cached_property
    def declaration(self) -> Instrument:
        """The current version, in these words."""
        return self.applied_to(instruments.catalogue()[self.instrument])

    def applied_to(self, declaration: Instrument) -> Instrument:
        """Any version, in these words. What it asks differently from the pack's version stays in ours."""
        return _reworded(declaration, tuple(self.words.items()), self._written_for)

    def words_in(self, declaration: Instrument) -> dict[str, str]:
        return words_for(declaration, self.words, self._written_for)

    @property
    def _written_for(self) -> Instrument:
        try:
            return instruments.declaration(self.instrument, self.instrument_version or 1)
        except UnknownVersion as unknown:
            raise _FromLaterRelease(self, unknown) from None


def in_words(declaration: Instrument, pack: WordingPack | None) -> Instrument:
    """For display: in the pack's words or, with none, in ours."""
    if pack:
        return pack.applied_to(declaration)
    return declaration


class FormRecord(Audited):
    """A form as it stands now. How it got there is in the audit trail."""

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="records")
    instrument = models.CharField(max_length=40)
    instrument_version = models.PositiveSmallIntegerField()
    revision = models.PositiveIntegerField(default=0)
    status = models.CharField(max_length=20, choices=FormStatus)
    not_done_reason = models.CharField(max_length=20, choices=NotDoneReason, blank=True)
    date = models.DateField(null=True)  # only when it was not done on the visit's own date
    wording = models.ForeignKey(WordingPack, models.PROTECT, null=True, related_name="+")  # or our own labels
    language = models.CharField(max_length=10, blank=True)
    self_completed = models.BooleanField(default=False)  # the participant answered it alone
    at_home = models.BooleanField(default=False)  # and saved it themselves, in the portal
    parameters = models.ForeignKey(ParameterSet, models.PROTECT, null=True, related_name="+")  # or built in
    answers = models.JSONField(default=dict)
    missing = models.JSONField(default=dict)
    skipped = models.JSONField(default=list)
    confirmed = models.JSONField(default=list)  # items whose unlikely value was confirmed
    scores = models.JSONField(default=dict)

    chain_relations = ("visit",)
    queried: tuple[str, ...] = ()  # not stored: what the save that returned this record raised queries about

    class Meta:
        constraints = [models.UniqueConstraint(fields=["visit", "instrument"], name="one_record_a_form")]
        indexes = [
            models.Index(fields=["status"], name="records_by_status"),  # finds the few not complete
            models.Index(fields=["instrument", "instrument_version"], name="records_by_version"),
        ]

    def __str__(self) -> str:
        return f"{self.visit.participant_id} {self.visit.key} {self.instrument}"

    @property
    def audit_chain(self) -> str:
        return self.visit.participant_id

    @property
    def declaration(self) -> Instrument:
        """The version that stored it. A new form takes the current one."""
        if self.instrument_version is None:
            return instruments.catalogue()[self.instrument]
        try:
            return instruments.declaration(self.instrument, self.instrument_version)
        except UnknownVersion as unknown:
            raise _FromLaterRelease(self.visit, unknown) from None

    @property
    def is_finished(self) -> bool:
        return self.status in FINISHED

    @property
    def prompt_key(self) -> str:
        """How an adverse event names the form that prompted it."""
        return f"{self.visit.key}:{self.instrument}"

    @property
    def event_url(self) -> str:
        return reverse("event-new", args=[self.visit.participant_id], query={"from": self.prompt_key})

    def scores_given(self, context: dict[str, Any]) -> dict[str, Any]:
        """What `scores` should hold in this context."""
        answers = self.declaration.load_answers(self.answers)
        return stored(self.declaration.score(answers, self.missing, self.scoring_context(context)))

    def scoring_context(self, context: dict[str, Any]) -> dict[str, Any]:
        """A form keeps the parameters that were in force when it was first saved."""
        if not (kind := self.declaration.parameters):
            return context
        if not self.pk and self.parameters_id is None and self.visit_id:
            self.parameters_id = (
                ParameterSet.objects.filter(kind=kind.key, in_force=True).values_list("pk", flat=True).first()
            )
        return context | {"parameters": self.parameters_id and load(self.parameters_id)}

    def values(self) -> dict[str, Any]:
        """Answers and scores together, with numbers as decimals."""
        return self.declaration.load_answers(self.answers) | self.declaration.load_scores(self.scores)


class Revision(models.Model):
    """One accepted save: it lets a retry be recognised, and a stale save be compared with its start."""

    record = models.ForeignKey(FormRecord, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    key = models.UUIDField()
    content = models.JSONField()
    saved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # or the participant
    saved_at = models.DateTimeField()
    entered_at = models.DateTimeField(null=True)  # for a save that waited on a tablet

    append_only = True

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "number"], name="one_revision_a_number")]

    @property
    def author(self) -> str:
        return str(self.saved_by or _("The participant"))


class Autosave(models.Model):
    """The inputs of a form that one person has open. Overwritten freely, and gone when they are saved.

    A discarded one stays, without its inputs, so that a copy in the author's browser is recognised.
    """

    visit = models.ForeignKey(Visit, models.PROTECT, related_name="+")
    instrument = models.CharField(max_length=40)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.UUIDField(null=True)  # the page's save key, so that a second tab has a row of its own
    inputs = models.JSONField()  # [name, value] pairs
    typed_at = models.BigIntegerField()  # milliseconds by the tablet's clock, to compare with its own copy
    change = models.OneToOneField(UnsavedChange, models.SET_NULL, null=True, related_name="+")  # if it is one
    discard_note = models.TextField(blank=True, default="")  # for the author: who discarded it, when and why

    erased_with = "visit__participant"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["visit", "instrument", "author", "key"], name="one_autosave_a_key"
            )
        ]


Scratch = Autosave
