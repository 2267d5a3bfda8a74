"""What waits for a role, as counts. They name no participant, so an administrator may see them."""

from django.db.models import Q
from django.utils.translation import gettext as _

from assessments.models import Query
from randomization.models import BalanceReview, Offer
from safety.models import AdverseEvent
from safety.views.events import waiting_for
from screening.models import Review, Screening
from screening.rules.eligibility import Outcome
from study.access import Access
from study.models import Role
from study.roles import RoleName
from study.vacancies import Waiting


def for_role(name: str, site: str | None) -> list[Waiting]:
    here = Q(participant__site=site) if site else Q()
    unreported = AdverseEvent.objects.unreported().filter(here)
    to_do = waiting_for(Access([Role(name=name, site_id=site)]))
    found = [Waiting(_("Serious adverse events not yet reported"), unreported.count(), urgent=True)]
    if name == RoleName.PI:
        offers = Offer.objects.filter(here, state=Offer.State.DUE)
        queries = Query.objects.filter(here, state=Query.State.OPEN)
        found += [
            Waiting(_("Other adverse events to follow up"), to_do.exclude(pk__in=unreported).count()),
            Waiting(_("Offers of the intervention to make"), offers.count()),
            Waiting(_("Queries to answer"), queries.count()),
        ]
    elif name == RoleName.SUPERVISOR:
        medication = Q(outcome=Outcome.NEEDS_REVIEW, medication_review="", failure_reason="")
        screenings = Screening.objects.filter(medication | Q(rescreen=Review.REQUESTED))
        found += [
            Waiting(_("Adverse events to review"), to_do.count()),
            Waiting(_("Screenings to decide on"), screenings.count()),
        ]
    elif name == RoleName.BOARD:
        found.append(Waiting(_("Events with a report to acknowledge"), to_do.count(), urgent=True))
    elif name == RoleName.COORDINATOR:
        found += [
            Waiting(_("Balance reviews to do"), BalanceReview.objects.filter(reviewed_at=None).count()),
            Waiting(
                _("Answered queries to review"), Query.objects.filter(state=Query.State.ANSWERED).count()
            ),
        ]
    return [one for one in found if one.number]
