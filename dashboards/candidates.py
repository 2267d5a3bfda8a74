"""Who may have an open step, in SQL, so that the to-do list loads only those.

This may let through too many, never too few: `next_step` decides. A new kind of step needs a clause here.
"""

from datetime import timedelta

from dateutil.relativedelta import relativedelta
from django.db.models import Exists, Func, IntegerField, OuterRef, Q, Subquery

from assessments.models import FormRecord, FormStatus, Visit
from core import clock
from core.db import JsonLength
from randomization.models import Offer
from screening.models import Review, Screening
from screening.rules.eligibility import Outcome
from study.models import Consent, ConsentVersion, Status, UnsavedChange
from study.schedule import FOLLOW_UP_MONTHS, VisitKey
from study.settings import Settings

SLACK_DAYS = 5  # for time zones, and for months of unequal length


def with_the_supervisor() -> Q:
    asked = Q(rescreen__in=[Review.REQUESTED, Review.APPROVED]) | Q(outcome=Outcome.NEEDS_REVIEW)
    return Q(code__in=Screening.objects.filter(asked).values("participant"))


def at_the_site(settings: Settings) -> Q:
    visits = Visit.objects.filter(participant=OuterRef("pk"))
    horizon = clock.now().date() + timedelta(settings.schedule.window_days + SLACK_DAYS)
    due = Q(~Exists(visits.filter(key=VisitKey.BASELINE))) | Q(missed_visits__has_key=VisitKey.MONTH_18)
    for key, months in FOLLOW_UP_MONTHS.items():
        opened = visits.filter(key=VisitKey.BASELINE, date__lte=horizon - relativedelta(months=months))
        due |= Q(Exists(opened), ~Exists(visits.filter(key=key)), ~Q(missed_visits__has_key=key))

    records = FormRecord.objects.filter(visit=OuterRef("pk"))
    started = Subquery(records.values(count=Func("visit", function="COUNT", output_field=IntegerField())))
    unfinished = Q(Exists(visits.alias(started=started).filter(started__lt=JsonLength("forms"))))
    unfinished |= Q(code__in=FormRecord.objects.filter(status=FormStatus.DRAFT).values("visit__participant"))

    offers = Offer.objects.filter(state__in=[Offer.State.DUE, Offer.State.OFFERED])
    crossing = Q(code__in=offers.values("participant")) | Q(
        crossover_agreed_on__isnull=False, crossover_on=None
    )
    signed = Consent.objects.filter(participant=OuterRef(OuterRef("pk")), version=OuterRef("pk"))
    unsigned = ConsentVersion.objects.filter(~Exists(signed), site=OuterRef("site"), needs_reconsent=True)
    unsigned = unsigned.filter(Q(kind=OuterRef("arm")) | Q(kind="intervention"))
    return (
        Q(status__in=[Status.REGISTERED, Status.SCREENING, Status.ALLOCATED])
        | Q(final_battery_from__isnull=False)
        | with_the_supervisor()
        | Q(code__in=UnsavedChange.objects.values("participant"))
        # Under blinding, the trial is completed without the forms that only one arm has.
        | (Q(status=Status.COMPLETED) & unfinished if settings.blind_assessors else Q())
        | Q(status=Status.ENROLLED)
        & (Q(site__ethics_approved_on=None) | crossing | Q(Exists(unsigned)) | due | unfinished)
    )
