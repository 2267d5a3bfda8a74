from datetime import UTC, date
from hashlib import sha256
from uuid import UUID

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import db
from core.errors import Refused
from core.models import Audited
from core.prepared import prepared
from study.locks import GATE, require_open
from study.models.sites import Site
from study.models.staff import User
from study.schedule import VisitKey

PARTICIPANT_ACTOR = "(participant)"  # in the audit trail, whose chain says which one


class Sex(models.TextChoices):
    FEMALE = "female", _("Female")
    MALE = "male", _("Male")


class Arm(models.TextChoices):
    CONTROL = "control", _("Control")
    INTERVENTION = "intervention", _("Intervention")


class Status(models.TextChoices):
    REGISTERED = "registered", _("Registered")
    SCREENING = "screening", _("In screening")
    SCREEN_FAILURE = "screen_failure", _("Screen failure")
    ALLOCATED = "allocated", _("Allocated")
    ENROLLED = "enrolled", _("Enrolled")
    COMPLETED = "completed", _("Completed")
    WITHDRAWN = "withdrawn", _("Withdrawn")


class Participants(models.QuerySet["Participant"]):
    def with_research_data(self) -> "Participants":
        """Those whom an export or an outcome figure may include."""
        return self.filter(data_withdrawn_on=None)

    def erased(self) -> "Participants":
        return self.exclude(identity_erased_on=None)


class Participant(Audited):
    code = models.CharField(primary_key=True, max_length=20)
    site = models.ForeignKey(Site, models.PROTECT, related_name="participants")
    number = models.PositiveIntegerField()
    sex = models.CharField(max_length=10, choices=Sex)
    status = models.CharField(max_length=20, choices=Status, default=Status.REGISTERED)
    arm = models.CharField(max_length=20, choices=Arm, blank=True)
    allocated_on = models.DateField(null=True)
    crossover_agreed_on = models.DateField(null=True)  # a control participant accepted the intervention
    crossover_on = models.DateField(null=True)  # and signed its consent. The arm stays as it was allocated
    left_intervention_on = models.DateField(null=True)
    left_study_on = models.DateField(null=True)
    final_battery_from = models.DateField(
        null=True
    )  # a withdrawal brought the next visit forward to this day
    data_withdrawn_on = models.DateField(null=True)  # their research data is out of exports and outcomes
    identity_erased_on = models.DateField(null=True)
    missed_visits = models.JSONField(default=dict)  # by visit: date, reason and note
    locks = models.JSONField(default=dict)  # see study/locks.py
    registered_at = models.DateTimeField()
    registration_key = models.UUIDField(unique=True)  # makes a repeated submission harmless
    identity_reference = models.UUIDField()
    # References of their records in the identity store that were sealed with a key that is lost.
    lost_records = models.JSONField(default=list)

    objects = Participants.as_manager()

    class Meta:
        ordering = ["site_id", "number"]
        constraints = [models.UniqueConstraint(fields=["site", "number"], name="one_participant_a_number")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("participant", args=[self.code])

    def get_username(self) -> str:
        """For the audit trail."""
        return PARTICIPANT_ACTOR

    @property
    def audit_chain(self) -> str:
        return self.code

    @property
    def permanent_key(self) -> str:
        """What a tablet names them by. Unlike the code, no restore can give it to someone else.

        It comes from two facts that never change, so every copy of a backup gives the same one.
        Tablets hold it, so the formula must stay.
        """
        registered_at = self.registered_at.astimezone(UTC).isoformat(timespec="microseconds")
        return sha256(f"{self.registration_key} {registered_at}".encode()).hexdigest()[:32]

    @property
    def is_taking_part(self) -> bool:
        return self.status in (Status.ALLOCATED, Status.ENROLLED)

    @property
    def intervention_from(self) -> date | None:
        return self.allocated_on if self.arm == Arm.INTERVENTION else self.crossover_on

    def has_intervention(self, day: date) -> bool:
        began, left = self.intervention_from, self.left_intervention_on
        return began is not None and began <= day and (left is None or day < left)

    def has_lost(self, reference: UUID | str | None) -> bool:
        return str(reference) in self.lost_records

    @property
    def identity_is_lost(self) -> bool:
        """Until the site enters it again, or erases it."""
        return not self.identity_erased_on and self.has_lost(self.identity_reference)

    def require_identity(self) -> None:
        if self.identity_erased_on:
            raise Refused(_("The identity of %(code)s was erased, so this cannot be done.") % {"code": self})

    def require_research_data(self) -> None:
        if self.data_withdrawn_on:
            raise Refused(_("%(code)s has withdrawn their data, so no form can be saved.") % {"code": self})

    def for_update(self, *, despite_locks: bool = False) -> "Participant":
        """This participant, read afresh. Other actions on them wait until the transaction ends.

        It refuses one whose data is locked, unless the action is of a kind that no lock may hold up.
        """
        db.lock(GATE, shared=True)
        (fresh,) = _locked(code=self.pk)
        if not despite_locks:
            require_open(fresh)
        return fresh


@prepared
def _locked(*, code: str) -> models.QuerySet[Participant]:
    rows = Participant.objects.select_related("site").select_for_update(of=["self"], no_key=True)
    return rows.filter(code=code).order_by()


class ParticipantRow(Audited):
    """A row about one participant, audited in their chain."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="%(class)ss")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.participant_id} {self._meta.verbose_name}"

    @property
    def audit_chain(self) -> str:
        return self.participant_id


class Deviation(ParticipantRow):
    class Kind(models.TextChoices):
        INELIGIBLE_AFTER_ALLOCATION = "ineligible_after_allocation", _("Found ineligible after allocation")
        OUT_OF_WINDOW = "out_of_window", _("Visit outside its window")
        LATE_SAE_REPORT = "late_sae_report", _("Late report of a serious adverse event")
        CONSENT = "consent", _("Consent")
        ASSESSMENT = "assessment", _("An assessment")
        INTERVENTION = "intervention", _("The intervention")
        CONFIDENTIALITY = "confidentiality", _("Confidentiality or blinding")
        OTHER = "other", _("Something else")

    AUTOMATIC = (Kind.INELIGIBLE_AFTER_ALLOCATION, Kind.OUT_OF_WINDOW, Kind.LATE_SAE_REPORT)

    kind = models.CharField(max_length=40, choices=Kind)
    date = models.DateField()
    visit = models.CharField(max_length=20, choices=VisitKey, blank=True)
    about = models.CharField(max_length=100, blank=True)  # the audit subject of a row that it concerns
    description = models.TextField()
    action_taken = models.TextField(blank=True)
    voided = models.BooleanField(default=False)  # a correction showed that it had not happened
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    def get_absolute_url(self) -> str:
        return reverse("deviation", args=[self.participant_id, self.pk])

    @property
    def is_automatic(self) -> bool:
        return self.kind in self.AUTOMATIC


class Withdrawal(ParticipantRow):
    class Extent(models.TextChoices):
        INTERVENTION = "intervention", _("The intervention only")
        STUDY = "study", _("The whole study")

    class Reason(models.TextChoices):
        ADVERSE_EVENT = "adverse_event", _("Adverse event")
        VIOLATION = "protocol_violation", _("Protocol violation")
        NO_EFFECT = "lack_of_efficacy", _("Lack of efficacy")
        OWN_REQUEST = "own_request", _("Their own request")
        LOST = "lost", _("Lost to follow-up")
        DEATH = "death", _("Death")
        OTHER = "other", _("Another reason")

    extent = models.CharField(max_length=20, choices=Extent)
    reason = models.CharField(max_length=20, choices=Reason)
    date = models.DateField()
    supervisor_consulted = models.BooleanField()
    final_battery = models.BooleanField()
    note = models.TextField(blank=True)
    cancelled = models.BooleanField(default=False)
