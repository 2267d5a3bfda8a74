"""Each process tells the database that it runs, and how it is set up. No other process can see that."""

from collections.abc import Iterable

from django.conf import settings
from django.utils import timezone

from core import broker
from core.models import CheckIn

WEB, BEAT = "web", "beat"  # a worker goes by the name of its queue
MAILERS = (WEB, *broker.QUEUES)


def record(processes: Iterable[str], *, missing_keys: Iterable[str] = ()) -> None:
    facts = {
        "at": timezone.now(),
        "sends_mail": bool(settings.MYAHA_SENDS_MAIL),
        "missing_keys": list(missing_keys),
    }
    CheckIn.objects.bulk_create(
        [CheckIn(process=name, **facts) for name in sorted(processes)],
        update_conflicts=True,
        unique_fields=["process"],
        update_fields=list(facts),
    )
