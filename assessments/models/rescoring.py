from django.db import models
from django.urls import reverse

from core.models import Job
from study.models import Participant, User


class Rescoring(models.Model):
    """One preview of bringing stored work to the current versions and, once confirmed, the doing of it.

    It is a report for people to read. The record of what changed is the audit trail.
    """

    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    instrument = models.CharField(max_length=40, blank=True)  # or every instrument, and the rules
    reason = models.TextField(blank=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")  # the preview, then the change
    previewed_at = models.DateTimeField(null=True)
    confirmed_at = models.DateTimeField(null=True)
    done_at = models.DateTimeField(null=True)

    def get_absolute_url(self) -> str:
        return reverse("rescoring-report", args=[self.pk])

    @property
    def state(self) -> str:
        """Working, previewed, done or failed. One from the command line has no job, and is `unfinished`."""
        if self.done_at:
            return "done"
        if self.previewed_at and not self.confirmed_at:
            return "previewed"
        if self.job is None:
            return "unfinished"
        if self.job.state == Job.State.FAILED:
            return "failed"
        return "working"


class RescoringResult(models.Model):
    """What a rescoring would do to one participant or, once `done`, what it did."""

    rescoring = models.ForeignKey(Rescoring, models.CASCADE, related_name="results")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    forms = models.PositiveIntegerField(default=0)
    decisions = models.PositiveIntegerField(default=0)
    consequences = models.JSONField(default=list)  # in the preview's words
    left = models.JSONField(default=list)  # what stays on its version: `what`, `why` and `url`
    done = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["rescoring", "participant"], name="one_result_a_participant")
        ]
