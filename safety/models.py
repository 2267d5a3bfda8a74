from datetime import date, datetime, timedelta
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.kit.dates import PartialDate
from study.models import ParticipantRow, User

REPORT_WITHIN = timedelta(hours=24)


class Category(models.TextChoices):
    FALL = "fall", _("Fall")
    MUSCULOSKELETAL = "musculoskeletal", _("Musculoskeletal")
    CARDIOVASCULAR = "cardiovascular", _("Cardiovascular")
    RESPIRATORY = "respiratory", _("Respiratory")
    NEUROLOGICAL = "neurological", _("Neurological")
    PSYCHOLOGICAL = "psychological", _("Psychological")
    INFECTION = "infection", _("Infection")
    DIGESTIVE = "digestive", _("Digestive")
    OTHER = "other", _("Other")


class Severity(models.TextChoices):
    MILD = "mild", _("Mild")
    MODERATE = "moderate", _("Moderate")
    SEVERE = "severe", _("Severe")


class Relatedness(models.TextChoices):
    UNRELATED = "unrelated", _("Unrelated")
    UNLIKELY = "unlikely", _("Unlikely")
    POSSIBLE = "possible", _("Possible")
    PROBABLE = "probable", _("Probable")
    DEFINITE = "definite", _("Definite")


class ActionTaken(models.TextChoices):
    NONE = "none", _("None")
    TREATED = "treated", _("Treated or referred")
    REDUCED = "reduced", _("Intervention reduced")
    PAUSED = "paused", _("Intervention paused")
    STOPPED = "stopped", _("Intervention stopped")


class Outcome(models.TextChoices):
    NOT_RECOVERED = "not_recovered", _("Not recovered")
    RECOVERED = "recovered", _("Recovered")
    SEQUELAE = "sequelae", _("Recovered with sequelae")
    FATAL = "fatal", _("Fatal")
    UNKNOWN = "unknown", _("Unknown")


class Criterion(models.TextChoices):
    DEATH = "death", _("Death")
    LIFE_THREATENING = "life_threatening", _("Life-threatening")
    HOSPITAL = "hospital", _("Hospital admission")
    INCAPACITY = "incapacity", _("Lasting incapacity")
    IMPORTANT = "important", _("Important medical event")


class Closure(models.TextChoices):
    RESOLVED = "resolved", _("Resolved")
    STABLE = "stable", _("Stable")
    EXPLAINED = "explained", _("Otherwise explained")
    LOST = "lost", _("Lost to follow-up")
    ERROR = "error", _("Entered in error")


_FIRST_REPORT_DUE = models.Q(serious_known_at__isnull=False, reported_at=None)
_DEATH_REPORT_DUE = models.Q(death_known_at__isnull=False, death_reported_at=None)
# When the running clock of an unreported event began.
CLOCK_START = models.Case(models.When(_FIRST_REPORT_DUE, then="serious_known_at"), default="death_known_at")


def _as_known(day: date | None, partial: str) -> PartialDate | None:
    if day:
        return PartialDate.of(day)
    if partial:
        return PartialDate.fromisoformat(partial)
    return None


class Events(models.QuerySet["AdverseEvent"]):
    def real(self) -> "Events":
        return self.exclude(closure=Closure.ERROR)

    def unreported(self) -> "Events":
        """Those whose clock is running."""
        return self.filter(_FIRST_REPORT_DUE | _DEATH_REPORT_DUE)


class AdverseEvent(ParticipantRow):
    number = models.PositiveSmallIntegerField()  # within the participant
    key = models.UUIDField(unique=True)  # makes a repeated submission harmless
    revision = models.PositiveIntegerField(default=1)
    prompted_by = models.CharField(max_length=80, blank=True)  # "visit:instrument"
    entered_at = models.DateTimeField()
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    term = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    category = models.CharField(max_length=20, choices=Category, blank=True)
    onset_on = models.DateField(null=True)
    ended_on = models.DateField(null=True)
    # A date with no known day is kept here instead, as 2027 or 2027-01. `onset` and `end` read both.
    onset_partial = models.CharField("onset, with no day known", max_length=7, blank=True)
    ended_partial = models.CharField("end, with no day known", max_length=7, blank=True)
    aware_at = models.DateTimeField()
    severity = models.CharField(max_length=20, choices=Severity, blank=True)
    relatedness = models.CharField(max_length=20, choices=Relatedness, blank=True)
    action_taken = models.CharField(max_length=20, choices=ActionTaken, blank=True)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    closure = models.CharField(max_length=20, choices=Closure, blank=True)  # blank while it is open

    # Kept apart, because neither may overrule the other.
    site_criteria = models.JSONField(default=list)
    supervisor_criteria = models.JSONField(default=list)
    reviewed_at = models.DateTimeField(null=True)  # by the Medical Supervisor

    serious_known_at = models.DateTimeField(null=True)  # set while it is serious; the clock runs from it
    alerted_hours = models.PositiveIntegerField(null=True)  # the stage of the last alert
    reported_at = models.DateTimeField(null=True)
    ethics_told_on = models.DateField(null=True)

    death_known_at = models.DateTimeField(null=True)  # set while Death is ticked; its own clock runs from it
    death_reported_at = models.DateTimeField(null=True)
    death_contested_at = models.DateTimeField(null=True)  # by the PI, against the Medical Supervisor

    last_report = models.JSONField(default=dict)  # the `key_facts` that it gave
    superseded_at = models.DateTimeField(null=True)  # set while they differ, so that a follow-up is due

    # Field: a sentence with what was typed there, and why it was not taken.
    queried = models.JSONField(default=dict)

    objects = Events.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["participant", "number"], name="one_event_a_number")]
        indexes = [
            models.Index(
                fields=["serious_known_at"],
                condition=models.Q(serious_known_at__isnull=False, reported_at=None),
                name="running_clocks",
            ),
            models.Index(fields=["death_known_at"], condition=_DEATH_REPORT_DUE, name="running_death_clocks"),
        ]

    def __str__(self) -> str:
        return _("%(code)s, event %(number)s") % {"code": self.participant_id, "number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("event", args=[self.participant_id, self.number])

    @property
    def criteria(self) -> list[Criterion]:
        return [one for one in Criterion if one in self.site_criteria or one in self.supervisor_criteria]

    @property
    def onset(self) -> PartialDate | None:
        return _as_known(self.onset_on, self.onset_partial)

    @property
    def end(self) -> PartialDate | None:
        return _as_known(self.ended_on, self.ended_partial)

    @property
    def key_facts(self) -> dict[str, Any]:
        """After a report, a change to any of these calls for a follow-up."""
        return {
            "criteria": [one.value for one in self.criteria],
            "outcome": str(self.outcome),
            "relatedness": str(self.relatedness),
            "closure": str(self.closure),
        }

    @property
    def deadline(self) -> datetime | None:
        """Of the first report."""
        return self.serious_known_at + REPORT_WITHIN if self.serious_known_at else None

    @property
    def death_deadline(self) -> datetime | None:
        return self.death_known_at + REPORT_WITHIN if self.death_known_at else None

    @property
    def running_deadline(self) -> datetime | None:
        """While both clocks run, the first report's is the earlier, and that report stops both."""
        if self.serious_known_at and not self.reported_at:
            return self.deadline
        if self.is_death_unreported:
            return self.death_deadline
        return None

    @property
    def is_unreported(self) -> bool:
        return self.running_deadline is not None

    @property
    def is_death_unreported(self) -> bool:
        return self.death_known_at is not None and self.death_reported_at is None

    @property
    def is_death_unconfirmed(self) -> bool:
        """Only the Medical Supervisor has ticked it."""
        return Criterion.DEATH in self.supervisor_criteria and Criterion.DEATH not in self.site_criteria

    @property
    def death_awaits_pi(self) -> bool:
        return self.is_death_unconfirmed and not self.death_contested_at

    @property
    def was_death_reported_late(self) -> bool:
        due, reported = self.death_deadline, self.death_reported_at
        return bool(due and reported and reported > due)

    @property
    def was_reported_late(self) -> bool:
        return bool(self.deadline and self.reported_at and self.reported_at > self.deadline)


class Report(ParticipantRow):
    """A report to the board. What it says is sealed in the identity store, and never changes."""

    event = models.ForeignKey(AdverseEvent, models.PROTECT, related_name="reports")
    number = models.PositiveSmallIntegerField()  # 0 for the first report, then the follow-ups from 1
    key = models.UUIDField(unique=True)
    content = models.UUIDField()
    submitted_at = models.DateTimeField()
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    append_only = True

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["event", "number"], name="one_report_a_number")]

    def get_absolute_url(self) -> str:
        return reverse("sae-report", args=[self.participant_id, self.event.number, self.number])

    @property
    def title(self) -> str:
        return str(
            _("Follow-up report %(number)s") % {"number": self.number} if self.number else _("First report")
        )

    @property
    def replaced_by(self) -> "Report | None":
        """The event's latest report, unless this is it."""
        later = [report for report in self.event.reports.all() if report.number > self.number]
        return later[-1] if later else None

    @property
    def is_retracted(self) -> bool:
        """The event is no longer serious, and this is not the report that says so."""
        return not self.event.serious_known_at and bool(self.event.superseded_at or self.replaced_by)

    @property
    def notice_key(self) -> str:
        return f"sae-report:{self.pk}"


class Acknowledgement(ParticipantRow):
    report = models.OneToOneField(Report, models.PROTECT, related_name="acknowledgement")
    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    note = models.TextField(blank=True)

    append_only = True


class Attachment(ParticipantRow):
    """The file's own name is not kept: it often holds the patient's."""

    class Kind(models.TextChoices):
        HOSPITAL = "hospital", _("Hospital record")
        TEST = "test", _("Test or pathology result")
        AUTOPSY = "autopsy", _("Autopsy report")
        OTHER = "other", _("Other document")

    event = models.ForeignKey(AdverseEvent, models.PROTECT, related_name="attachments")
    kind = models.CharField(max_length=20, choices=Kind)
    content = models.UUIDField()
    extension = models.CharField(max_length=5)
    size = models.PositiveIntegerField()
    added_at = models.DateTimeField()
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn = models.BooleanField(default=False)  # the wrong file; it can no longer be opened

    class Meta:
        ordering = ["pk"]
