"""How far visits are from being signed and locked."""

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from assessments.models import FINISHED, FormRecord, Query, Visit
from core.db import JsonLength
from safety.models import AdverseEvent
from study.models import Participant, Status, UnsavedChange


def to_sign(visits: QuerySet[Visit]) -> QuerySet[Visit]:
    """Unsigned, with nothing left to enter."""
    finished = FormRecord.objects.filter(visit=OuterRef("pk"), status__in=FINISHED).values("visit")
    unsaved = UnsavedChange.objects.filter(participant=OuterRef("participant"), visit=OuterRef("key"))
    counted = visits.filter(~Exists(unsaved), signature=None).alias(
        finished=Subquery(finished.annotate(n=Count("pk")).values("n"))
    )
    return counted.filter(Q(finished=JsonLength(F("forms"))) | Q(screening__ended_on__isnull=False))


def unsettled_queries() -> QuerySet[Query]:
    return Query.objects.exclude(state="closed")


def outstanding(participants: QuerySet[Participant], visit: str = "") -> list[tuple[str, int]]:
    """What a coordinator should know before locking or closing. None of it forbids that."""
    visits = Visit.objects.filter(participant__in=participants, **({"key": visit} if visit else {}))
    counts = [
        (_("Visits not signed"), visits.filter(signature=None).count()),
        (_("Forms still in draft"), FormRecord.objects.filter(visit__in=visits, status="draft").count()),
        (_("Queries not closed"), unsettled_queries().filter(visit__in=visits).count()),
    ]
    if not visit:
        still_in = participants.filter(status__in=[Status.SCREENING, Status.ALLOCATED, Status.ENROLLED])
        events = AdverseEvent.objects.filter(participant__in=participants, closure="")
        counts += [(_("People still in screening or follow-up"), still_in.count())]
        counts += [(_("Adverse events still open"), events.count())]
    return [(label, count) for label, count in counts if count]
