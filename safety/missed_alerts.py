"""When the SAE clock's next alert is due, worked out by the database. It needs no key and no worker,
so it shows a missed alert whatever stopped the clock."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import (
    Case,
    DateTimeField,
    DurationField,
    ExpressionWrapper,
    F,
    IntegerField,
    QuerySet,
    When,
)

from core import clock
from safety.clock import OVERDUE_HOURS, REMINDER_HOURS, THEN_EVERY_HOURS
from safety.models import CLOCK_START, AdverseEvent

RAISED_WITHIN = timedelta(minutes=1)  # four sweeps


def next_due() -> QuerySet[AdverseEvent, Any]:
    """For each running clock, the time of the first alert that it has not raised. The earliest is first."""
    hours = Case(
        When(alerted_hours=None, then=0),
        *(When(alerted_hours__lt=mark, then=mark) for mark in (*REMINDER_HOURS, OVERDUE_HOURS)),
        default=F("alerted_hours") + THEN_EVERY_HOURS,
        output_field=IntegerField(),
    )
    wait = ExpressionWrapper(hours * timedelta(hours=1), output_field=DurationField())
    due_at = ExpressionWrapper(CLOCK_START + wait, output_field=DateTimeField())
    events = AdverseEvent.objects.unreported().annotate(due_at=due_at)
    return events.order_by("due_at").values_list("due_at", flat=True)


def is_missed(due_at: datetime) -> bool:
    return clock.now() - due_at > RAISED_WITHIN
