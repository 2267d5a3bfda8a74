from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.models import Audited
from study.models.sites import Site
from study.models.staff import User


class Amendment(Audited):
    """A new version of the protocol. It includes every amendment that was issued before it."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        ISSUED = "issued", _("Issued")
        DISCARDED = "discarded", _("Discarded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    protocol_version = models.CharField(max_length=30, blank=True)
    protocol_date = models.DateField(null=True)
    summary = models.TextField(blank=True)
    changes = models.JSONField(default=dict)  # the new value of each setting that it changes
    replaced = models.JSONField(default=dict)  # what those were, when it was issued
    issued_at = models.DateTimeField(null=True)
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    withdrawal_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["state"], condition=models.Q(state="draft"), name="one_draft_amendment"
            )
        ]

    def __str__(self) -> str:
        if self.issued_at is None:
            return gettext("Draft amendment")
        return gettext("Protocol version %(version)s") % {"version": self.protocol_version}

    def get_absolute_url(self) -> str:
        return reverse("amendment", args=[self.pk])


class Approval(Audited):
    """A site's record that its ethics committee approved an amendment, or that it did not need to."""

    amendment = models.ForeignKey(Amendment, models.PROTECT, related_name="approvals")
    site = models.ForeignKey(Site, models.PROTECT, related_name="approvals")
    committee = models.CharField(max_length=200, blank=True)
    reference = models.CharField(max_length=100, blank=True)
    documents = models.TextField(blank=True)
    approved_on = models.DateField(null=True)
    expires_on = models.DateField(null=True)
    not_needed_because = models.TextField(blank=True)
    recorded_at = models.DateTimeField()  # the site runs on the amendment from then
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    voided = models.BooleanField(default=False)
    void_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["amendment_id", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["amendment", "site"], condition=models.Q(voided=False), name="one_approval_a_site"
            )
        ]

    def __str__(self) -> str:
        return f"{self.amendment}, {self.site_id}"
