from django.utils.translation import gettext as _

from core import audit, db
from core.errors import Refused
from randomization import balance, sequence
from randomization.methods import Bands, next_arm
from randomization.models import Allocation
from screening.actions import current_screening
from screening.rules.eligibility import Outcome
from study import unsaved
from study.consents import Consents
from study.models import Participant, SettingsVersion, Status, User
from study.roles import Permission

FACTORS = ("sex", "age", "education_years")


def allocate(*, by: User, participant: Participant) -> Allocation:
    """Give an eligible participant the site's next position. Asking again returns the same allocation."""
    by.access.require(Permission.ALLOCATE, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        if participant.arm:
            return participant.allocations.get()
        site, screening, settings = (
            participant.site,
            current_screening(participant),
            SettingsVersion.current(),
        )
        if participant.status != Status.SCREENING or screening is None:
            raise Refused(_("This participant is not in screening."))
        unsaved.require_none(unsaved.of_participant(participant))
        # The second test closes the moment between a change of settings and its being applied.
        if screening.outcome != Outcome.ELIGIBLE or screening.explain(settings).outcome != Outcome.ELIGIBLE:
            raise Refused(_("Only an eligible participant can be allocated."))
        Consents(participant).require_current()

        db.lock(f"site:{site.code}")
        earlier = [sequence.entry_of(one) for one in site.allocations.order_by("position")]
        position, here = len(earlier) + 1, settings.values.at(site.code)
        if position > here.target:
            message = _("This site has reached its target of %(target)s. The study coordinator can raise it.")
            raise Refused(message % {"target": here.target})
        factors = {name: screening.facts.get(name) for name in FACTORS}
        seed = sequence.seed_for(site.code, here.method)
        allocation = Allocation(
            participant=participant,
            site=site,
            position=position,
            arm=next_arm(here.method, seed, earlier, Bands.of(factors)),
            method=here.method,
            seed_fingerprint=sequence.fingerprint(seed),
            factors=factors,
            screening=screening,
            settings=settings,
            allocated_at=trail.at,
            allocated_by=by,
        )
        trail.create(allocation, "allocation.made")
        today = site.today()
        trail.change(screening, "screening.ended", ended_on=today)
        trail.change(
            participant, "participant.status", status=Status.ALLOCATED, arm=allocation.arm, allocated_on=today
        )
        if position == balance.REVIEW_AT:
            balance.open_review(trail, site)
        return allocation
