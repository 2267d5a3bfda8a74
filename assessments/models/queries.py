"""Queries on a form's items, their threads, and source verification."""

from datetime import datetime

from django.db import models
from django.utils.translation import gettext_lazy as _

import instruments
from assessments.models.records import FormRecord, Visit
from core import clock
from study.access import Access
from study.models import Participant, ParticipantRow, User
from study.roles import Permission


class Queries(models.QuerySet["Query"]):
    def seen_by(self, access: Access) -> "Queries":
        """At their sites, and without those that would tell a blinded assessor the arm."""
        site = "participant__site"
        unblinded = access.scope(Permission.SEE_ARM, site) & models.Q(arm_only=True)
        here = self.filter(access.scope(Permission.VIEW_PARTICIPANTS, site))
        return here.filter(models.Q(arm_only=False) | unblinded)


class Query(ParticipantRow):
    class State(models.TextChoices):
        OPEN = "open", _("Open")
        ANSWERED = "answered", _("Answered")
        CLOSED = "closed", _("Closed")

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="queries")
    visit = models.ForeignKey(Visit, models.PROTECT, related_name="queries")
    instrument = models.CharField(max_length=40)
    item = models.CharField(max_length=60, blank=True)  # blank for the form as a whole
    state = models.CharField(max_length=10, choices=State, db_index=True)
    raised_at = models.DateTimeField()  # its age counts from here, also once it is reopened
    raised_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # or automatic
    text = models.TextField()  # what is asked, as last put
    rule = models.CharField(max_length=80, blank=True)  # the check behind an automatic query
    found = models.JSONField(default=list)  # the values that contradict each other, while they do
    arm_only = models.BooleanField(default=False)  # its form is one that only the intervention has

    objects = Queries.as_manager()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "queries"
        constraints = [
            models.UniqueConstraint(
                fields=["visit", "instrument", "item", "rule"],
                condition=~models.Q(rule=""),
                name="one_query_a_check",
            )
        ]

    def __str__(self) -> str:
        return _("Query %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return f"{self.visit.form_url(self.instrument)}#query-{self.pk}"

    @property
    def form_title(self) -> str:
        return instruments.catalogue()[self.instrument].title

    @property
    def about(self) -> str:
        instrument = instruments.catalogue()[self.instrument].last_with(self.item)
        if instrument and (item := instrument.items.get(self.item)):
            return instrument.label_of(item, {})
        return self.item or str(_("The whole form"))

    @property
    def question(self) -> str:
        return self.text.partition("\n")[0]

    @property
    def days_old(self) -> int:
        return (clock.now() - self.raised_at).days

    @property
    def tone(self) -> str:
        return {"open": "warn", "answered": "info", "closed": "good"}[self.state]

    def step(self, kind: str, author: User | None, at: datetime, text: str, revision: int) -> "QueryStep":
        """The next entry of its thread, not yet saved."""
        return QueryStep(
            participant_id=self.participant_id,
            query=self,
            kind=kind,
            author=author,
            at=at,
            text=text,
            revision=revision,
        )


class QueryStep(ParticipantRow):
    """One entry in a query's thread."""

    class Kind(models.TextChoices):
        RAISED = "raised", _("Raised")
        ANSWERED = "answered", _("Answered")
        CLOSED = "closed", _("Closed")
        REOPENED = "reopened", _("Reopened")

    query = models.ForeignKey(Query, models.PROTECT, related_name="steps")
    kind = models.CharField(max_length=10, choices=Kind)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # or automatic
    at = models.DateTimeField()
    text = models.TextField(blank=True)
    revision = models.PositiveIntegerField()  # the form's at the time, which places changes in the thread

    append_only = True

    class Meta:
        ordering = ["pk"]


class SourceVerification(ParticipantRow):
    """A monitor's word that one revision agrees with the source. It says nothing of a later one."""

    record = models.ForeignKey(FormRecord, models.PROTECT, related_name="verifications")
    revision = models.PositiveIntegerField()
    verified_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    verified_at = models.DateTimeField()
    withdrawn = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["record", "revision"],
                condition=models.Q(withdrawn=False),
                name="one_verification_a_revision",
            )
        ]
