from django.db import models
from django.utils.translation import gettext_lazy as _

from screening.rules import facts, versions
from screening.rules.eligibility import Eligibility, Outcome
from screening.rules.fried import FrailtyClass, Fried
from study import protocol
from study.models import ParticipantRow, SettingsVersion


class FailureReason(models.TextChoices):
    INELIGIBLE = "ineligible", _("Did not meet the criteria")
    MEDICATION = "medication", _("Medication not cleared")
    DECLINED = "declined", _("Declined to take part")
    LOST = "lost", _("Could not be reached")
    DIED = "died", _("Died")
    OTHER = "other", _("Another reason")


class Review(models.TextChoices):
    """Where a question to the Medical Supervisor stands."""

    REQUESTED = "requested", _("Waiting for the Medical Supervisor")
    APPROVED = "approved", _("Approved")
    REFUSED = "refused", _("Refused")


class Decision(ParticipantRow):
    """What the rules decided. It keeps their version, also through corrections, until it is rescored."""

    # Empty for version 1, whose rows and audit entries were written without it. Read `rules.version`.
    rules_version = models.PositiveSmallIntegerField(null=True)

    class Meta:
        abstract = True

    @property
    def rules(self) -> versions.Rules:
        return versions.VERSIONS[self.rules_version or 1]

    @staticmethod
    def by_earlier_rules() -> models.Q:
        """For `filter`: the decisions that a rescore would bring to the current version."""
        return models.Q(rules_version=None) | models.Q(rules_version__lt=versions.CURRENT.version)


class Screening(Decision):
    """One attempt, with its latest decision and the facts and settings that made it."""

    attempt = models.PositiveSmallIntegerField()
    facts = models.JSONField(default=dict)
    settings = models.ForeignKey(SettingsVersion, models.PROTECT, related_name="+")
    outcome = models.CharField(max_length=20, choices=Outcome)
    failed = models.JSONField(default=list)
    unknown = models.JSONField(default=list)

    medication_review = models.CharField(max_length=20, choices=Review, blank=True)
    medication_note = models.TextField(blank=True)

    ended_on = models.DateField(null=True)  # by allocation, unless there is a failure reason
    failure_reason = models.CharField(max_length=20, choices=FailureReason, blank=True)
    failure_note = models.TextField(blank=True)

    rescreen = models.CharField(max_length=20, choices=Review, blank=True)
    rescreen_request = models.TextField(blank=True)
    rescreen_note = models.TextField(blank=True)
    rescreen_decided_on = models.DateField(null=True)

    class Meta:
        ordering = ["attempt"]
        constraints = [
            models.UniqueConstraint(fields=["participant", "attempt"], name="one_screening_an_attempt"),
            models.CheckConstraint(condition=models.Q(attempt__in=[1, 2]), name="at_most_two_screenings"),
        ]

    @staticmethod
    def by_earlier_rules() -> models.Q:
        """An attempt that ended before its visit began has no facts to decide again."""
        return Decision.by_earlier_rules() & models.Q(visit__isnull=False)

    def explain(self, settings: SettingsVersion | None = None) -> Eligibility:
        """The verdicts behind the stored decision or, given other settings, what they would decide."""
        cleared = self.medication_review == Review.APPROVED
        return self.rules.eligibility(
            facts.load(self.facts), (settings or self.settings).values, medication_cleared=cleared
        )

    @property
    def medication(self) -> str:
        return str(self.facts.get("checklist_medication", ""))

    @property
    def awaits_medication_review(self) -> bool:
        return self.outcome == Outcome.NEEDS_REVIEW and not self.medication_review and not self.failure_reason

    @property
    def may_be_repeated(self) -> bool:
        return self.attempt == 1 and self.failure_reason not in ("", FailureReason.DIED)

    @property
    def may_be_reopened(self) -> bool:
        """It was ended as ineligible and a correction has undone that, or by something entered in error."""
        if self.failure_reason == FailureReason.DIED:
            return not self.participant.adverseevents.filter(outcome="fatal").exists()
        if self.failure_reason != FailureReason.INELIGIBLE:
            return False
        return self.outcome != Outcome.INELIGIBLE or self._failed_only_by_a_wrong_approval()

    def _failed_only_by_a_wrong_approval(self) -> bool:
        site = self.participant.site_id
        if not protocol.was_taken_back(site, self.settings.values):
            return False
        return self.explain(SettingsVersion.at_site(site)).outcome != Outcome.INELIGIBLE


class Frailty(Decision):
    """The Fried criteria at one visit, with the facts that decided them."""

    facts = models.JSONField(default=dict)
    criteria = models.JSONField(default=dict)  # 1 or 0; an unknown criterion is absent
    count = models.PositiveSmallIntegerField(default=0)
    frailty = models.CharField(max_length=20, choices=FrailtyClass, default=FrailtyClass.UNDETERMINED)

    def explain(self) -> Fried:
        return self.rules.frailty(facts.load(self.facts))
