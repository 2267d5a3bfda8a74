from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from safety.models import AdverseEvent
from study.models import ParticipantRow, User
from study.schedule import VisitKey


class Pause(ParticipantRow):
    """Days without the physical programmes, whichever plan is in force.

    One that is not saved stands for an adverse event that paused the intervention, until the PI decides.
    """

    class Reason(models.TextChoices):
        EVENT = "event", _("Adverse event")
        ILLNESS = "illness", _("Illness")
        HOLIDAY = "holiday", _("Holiday")
        OTHER = "other", _("Another reason")

    began_on = models.DateField("first day")
    ended_on = models.DateField("first day back", null=True)
    reason = models.CharField(max_length=20, choices=Reason)
    event = models.ForeignKey(AdverseEvent, models.PROTECT, null=True, related_name="+")  # that began it
    note = models.TextField(blank=True)
    voided = models.BooleanField("entered in error", default=False)

    class Meta:
        ordering = ["began_on", "pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(ended_on__gte=models.F("began_on")), name="pause_ends_after_it_begins"
            )
        ]

    @property
    def is_confirmed(self) -> bool:
        return self.pk is not None

    @property
    def follows_an_event(self) -> bool:
        return self.reason == self.Reason.EVENT

    def covers(self, day: date) -> bool:
        return self.began_on <= day and not self.is_over_on(day)

    def is_over_on(self, day: date) -> bool:
        return self.ended_on is not None and self.ended_on <= day


class ExerciseDecision(ParticipantRow):
    """The PI's answer to an adverse event, or to a fall told of at a visit: pause the exercise, or go on."""

    event = models.ForeignKey(AdverseEvent, models.PROTECT, null=True, related_name="+")
    event_revision = models.PositiveIntegerField(null=True)
    visit = models.CharField(max_length=20, choices=VisitKey, blank=True)  # for a fall with no event
    grounds = models.JSONField(default=list)  # what the PI was shown; see `decisions.Ground`
    paused = models.BooleanField("exercise is paused", default=False)
    pause = models.ForeignKey(Pause, models.PROTECT, null=True, related_name="+")  # that it kept or ended
    decided_on = models.DateField()
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    note = models.TextField(blank=True)

    append_only = True

    class Meta:
        ordering = ["pk"]
