"""The system status in brief, for each staff page and for `/healthz`. It takes one query and no key."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, Expression, Func, IntegerField, QuerySet, Subquery
from django.utils import timezone

from core import mail, sweep
from core.models import CheckIn, Heartbeat, Job, Notice
from core.prepared import prepared
from safety import missed_alerts
from study.models import User
from study.roles import RoleName

_JOBS_BEGIN_WITHIN = timedelta(minutes=15)


@dataclass(frozen=True)
class SystemStatus:
    unread: int
    stalled_since: datetime | None
    ticks_fail: bool
    undelivered: int  # of the whole study, for those who oversee mail
    alert_missed_since: datetime | None = None
    urgent_mail_late_since: datetime | None = None
    keys_are_missing: bool = False
    jobs_late_since: datetime | None = None

    @property
    def has_fault(self) -> bool:
        """Alerts are not getting out, or the next one will not."""
        is_late = self.stalled_since or self.alert_missed_since or self.urgent_mail_late_since
        return bool(is_late) or self.keys_are_missing or self.ticks_fail


def oversees_mail(user: User) -> bool:
    return any(role.name in (RoleName.ADMIN, RoleName.COORDINATOR) for role in user.access.roles)


def read(user: User) -> SystemStatus:
    ((unread, undelivered, *outcomes),) = _figures(oversees_mail(user), user=user.pk)
    return _judge(unread, undelivered or 0, *outcomes)


def of_study() -> SystemStatus | None:
    """Without the counts of notices. None for a study that has never been served."""
    row = Heartbeat.objects.values_list(*_outcomes()).first()
    if row is None:
        return None
    return _judge(0, 0, *row)


def _count(notices: QuerySet[Notice]) -> Subquery:
    return Subquery(notices.values(count=Func("pk", function="COUNT", output_field=IntegerField())))


def _outcomes() -> list[Expression | Subquery]:
    """They give times, which `_judge` compares with now, because a prepared query cannot."""
    lacking_keys = CheckIn.objects.exclude(missing_keys=[]).order_by("-at")
    return [
        Subquery(Heartbeat.objects.values("at")),
        Subquery(Heartbeat.objects.values("failing")),
        Subquery(missed_alerts.next_due()[:1]),
        Subquery(mail.unsent_urgent().values("created_at")[:1]),
        Exists(mail.senders()),
        Subquery(lacking_keys.values("at")[:1]),
        Subquery(Job.objects.filter(due_at__isnull=False).order_by("due_at").values("due_at")[:1]),
    ]


@prepared
def _figures(with_mail: bool, *, user: int) -> QuerySet[User, tuple[Any, ...]]:
    return (
        User.objects.filter(pk=user)
        .order_by()
        .values_list(
            _count(Notice.objects.filter(recipient=user, read_at=None)),
            _count(mail.failing() if with_mail else Notice.objects.none()),
            *_outcomes(),
        )
    )


def _judge(
    unread: int,
    undelivered: int,
    swept_at: datetime | None,
    failing_ticks: str | None,
    alert_due_at: datetime | None,
    unsent_since: datetime | None,
    another_process_mails: bool,
    keys_missed_at: datetime | None,
    job_due_at: datetime | None,
) -> SystemStatus:
    if not (mail.is_on() or another_process_mails):
        undelivered = 0
        unsent_since = None
    if swept_at and not sweep.is_stalled(swept_at):
        swept_at = None
    if alert_due_at and not missed_alerts.is_missed(alert_due_at):
        alert_due_at = None
    if unsent_since and timezone.now() - unsent_since <= mail.URGENT_WITHIN:
        unsent_since = None
    if job_due_at and timezone.now() - job_due_at <= _JOBS_BEGIN_WITHIN:
        job_due_at = None
    return SystemStatus(
        unread=unread,
        stalled_since=swept_at,
        ticks_fail=bool(failing_ticks),
        undelivered=undelivered,
        alert_missed_since=alert_due_at,
        urgent_mail_late_since=unsent_since,
        keys_are_missing=keys_missed_at is not None and not sweep.is_stalled(keys_missed_at),
        jobs_late_since=job_due_at,
    )
