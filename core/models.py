from datetime import UTC, date, datetime, time
from functools import cache
from typing import Any, ClassVar
from uuid import UUID

from django.conf import settings
from django.db import models
from django.db.models.functions import Left, StrIndex
from django.utils.encoding import force_str
from django.utils.translation import gettext_lazy as _

from core import clock

STUDY_CHAIN = "study"


class AuditEntry(models.Model):
    chain = models.CharField(max_length=40)
    sequence = models.PositiveIntegerField()
    at = models.DateTimeField()
    actor = models.CharField(max_length=60)  # a username; these never change
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=100, db_index=True)  # "app.model:key", or empty
    changes = models.JSONField()  # {field: [old, new]}, of the subject
    details = models.JSONField()  # whatever else is worth keeping about the event
    reason = models.TextField()
    hash = models.CharField(max_length=64)
    # "ITA-" for the chain ITA-001, and empty for the study's. The database derives it from the chain.
    chain_prefix = models.GeneratedField(
        expression=Left("chain", StrIndex("chain", models.Value("-"))),
        output_field=models.CharField(max_length=40),
        db_persist=True,
    )

    append_only = True

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "sequence"], name="one_entry_a_link")]
        # For the audit browser, in its order. The last columns let it pass over an entry without reading it.
        indexes = [
            models.Index(fields=["at", "id", "subject"], name="audit_by_time"),
            models.Index(fields=["chain", "at", "id"], name="audit_by_chain"),
            models.Index(
                fields=["chain_prefix", "at", "id", "actor", "action", "subject"], name="audit_by_site"
            ),
            models.Index(
                fields=["actor", "at", "id", "chain_prefix", "action", "subject"], name="audit_by_actor"
            ),
            models.Index(
                fields=["action", "at", "id", "chain_prefix", "actor", "subject"], name="audit_by_action"
            ),
        ]


@cache
def _labels(field: "models.Field[Any, Any]") -> dict[Any, Any]:
    return dict(field.flatchoices)


class Audited(models.Model):
    """A row that is only written through an audit trail, and that `verify` holds against it.

    Empty values are left out of the audited state, so a later migration may add a field
    whose default is empty without rewriting history.
    """

    not_audited: ClassVar[tuple[str, ...]] = ()
    chain_relations: ClassVar[tuple[str, ...]] = ()  # what `audit_chain` follows

    class Meta:
        abstract = True

    @property
    def audit_chain(self) -> str:
        return STUDY_CHAIN

    @property
    def audit_subject(self) -> str:
        return f"{self._meta.label_lower}:{self.pk}"

    def _get_FIELD_display(self, field: "models.Field[Any, Any]") -> Any:
        """Behind `get_status_display` and its kind. Django's own translates every choice on each call."""
        value = getattr(self, field.attname)
        return force_str(_labels(field).get(value, value), strings_only=True)

    def audit_state(self) -> dict[str, Any]:
        """Field: value as JSON. A dictionary is spread out, so that each key has its own history."""
        state: dict[str, Any] = {}
        for field in self._meta.concrete_fields:
            value = getattr(self, field.attname)
            if field.primary_key or field.name in self.not_audited or value is False:
                continue
            if isinstance(value, dict):
                state |= {f"{field.name}.{key}": one for key, one in value.items() if one is not None}
            elif isinstance(value, datetime):
                state[field.name] = value.astimezone(UTC).isoformat()
            elif isinstance(value, date | time | UUID):
                state[field.name] = str(value)
            elif value not in (None, "", []):
                state[field.name] = value
        return state


class Work(models.Model):
    """A row that stands for work to do. `core.leases` lets one worker at a time have it."""

    # When a worker may next take it: after a back-off, or when a lease runs out. Empty once nothing is owed.
    due_at = models.DateTimeField(null=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True


class Job(Work):
    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    task = models.CharField(max_length=200, db_index=True)  # the dotted path of a function
    arguments = models.JSONField(default=dict)  # codes and keys, never an identity
    queue = models.CharField(max_length=20, default="default")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    progress = models.PositiveSmallIntegerField(default=0)  # per cent
    error = models.TextField(blank=True)  # why the last attempt failed
    created_at = models.DateTimeField(default=clock.now)
    finished_at = models.DateTimeField(null=True)


class Notice(Work):
    """A message for one person, and the work of mailing it. It carries codes, never an identity."""

    recipient = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="notices")
    text = models.TextField()
    url = models.CharField(max_length=200)
    key = models.CharField(max_length=100, blank=True, db_index=True)  # what it is about
    urgent = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=clock.now)
    mailed_at = models.DateTimeField(null=True)
    mail_error = models.TextField(blank=True)  # why the last attempt failed
    read_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["recipient", "key"], condition=~models.Q(key=""), name="one_notice_a_key"
            )
        ]
        indexes = [
            models.Index(
                fields=["created_at"],
                condition=models.Q(urgent=True, due_at__isnull=False),
                name="unsent_urgent_notices",
            )
        ]


class Heartbeat(models.Model):
    """One row: when the sweep last ran, or before that, when the study was first served."""

    at = models.DateTimeField()
    failing = models.TextField(blank=True)  # the ticks that raised an error, with spaces between


class CheckIn(models.Model):
    """What a process last said of itself: the web server, beat, or the worker of a queue."""

    process = models.CharField(max_length=20, primary_key=True)
    at = models.DateTimeField()
    sends_mail = models.BooleanField()  # it has EMAIL_URL
    missing_keys = models.JSONField(default=list)


class LastRun(models.Model):
    """How the latest backup, or the latest `verify`, went."""

    kind = models.CharField(max_length=20, primary_key=True)
    at = models.DateTimeField()
    problem = models.TextField(blank=True)  # empty if it went well
    succeeded_at = models.DateTimeField(null=True)  # the latest one that went well
