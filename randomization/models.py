from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.models import Audited
from screening.models import Screening
from study.models import Arm, ParticipantRow, SettingsVersion, Site, User
from study.schedule import VisitKey
from study.settings import AllocationMethod


class Allocation(ParticipantRow):
    site = models.ForeignKey(Site, models.PROTECT, related_name="allocations")
    position = models.PositiveIntegerField()  # in the site's sequence, from 1
    arm = models.CharField(max_length=20, choices=Arm)
    method = models.CharField(max_length=20, choices=AllocationMethod)
    seed_fingerprint = models.CharField(max_length=64, blank=True)  # alternation has no seed
    factors = models.JSONField()  # sex, age and years of education, as they stood
    screening = models.OneToOneField(Screening, models.PROTECT, related_name="+")
    settings = models.ForeignKey(SettingsVersion, models.PROTECT, related_name="+")
    allocated_at = models.DateTimeField()
    allocated_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    first_made_on = models.DateField(null=True)  # of one that a restore lost, and that was entered again

    append_only = True

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participant"], name="one_allocation_a_participant"),
            models.UniqueConstraint(fields=["site", "position"], name="one_allocation_a_position"),
        ]


class LostAllocation(Audited):
    """A position that was given out after a backup and lost in its restore. It is kept for that person."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    position = models.PositiveIntegerField()
    code = models.CharField(max_length=20, blank=True)  # empty if nobody knows who had it
    # Whose method the position has. The current ones, until a later position has built on it.
    settings = models.ForeignKey(SettingsVersion, models.PROTECT, null=True, related_name="+")
    # The arm on the site's records, if the sequence gives the other, and whether the coordinator accepts it.
    differing_arm = models.CharField(max_length=20, choices=Arm, blank=True)
    accepted = models.BooleanField(default=False)
    # Saying that an arm differs tells what the sequence gives, so the position can never go to a newcomer.
    revealed = models.BooleanField(default=False)
    voided = models.BooleanField(default=False)  # a correction showed that it had not been given out

    class Meta:
        ordering = ["site_id", "position"]
        constraints = [
            models.UniqueConstraint(
                fields=["site", "position"], condition=models.Q(voided=False), name="one_loss_a_position"
            )
        ]

    def __str__(self) -> str:
        return f"{self.site_id} lost allocation {self.position}"


class BalanceReview(Audited):
    site = models.OneToOneField(Site, models.PROTECT, related_name="balance_review")
    opened_at = models.DateTimeField()
    advice = models.TextField(blank=True)
    method = models.CharField(max_length=20, choices=AllocationMethod, blank=True)  # for the rest
    reviewed_at = models.DateTimeField(null=True)
    reviewed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.site_id} balance review"

    def get_absolute_url(self) -> str:
        return reverse("site-allocation", args=[self.site_id])


class Offer(ParticipantRow):
    """The intervention, offered to a control participant who was frail at this visit."""

    class State(models.TextChoices):
        DUE = "due", _("To be offered")
        OFFERED = "offered", _("Still deciding")
        ACCEPTED = "accepted", _("Accepted")
        DECLINED = "declined", _("Declined")
        VOID = "void", _("Void after a correction")

    visit = models.CharField(max_length=20, choices=VisitKey)
    frail_on = models.DateField()
    state = models.CharField(max_length=20, choices=State, default=State.DUE)
    offered_on = models.DateField(null=True)
    answered_on = models.DateField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "visit"], name="one_offer_a_visit")]
