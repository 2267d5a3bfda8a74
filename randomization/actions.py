from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core import audit, db
from core.audit import Trail
from core.errors import Refused
from randomization import balance, lost, sequence
from randomization.methods import Bands
from randomization.models import Allocation
from safety import deaths
from screening.actions import current_screening
from screening.models import Screening
from screening.rules.eligibility import Outcome
from study import alerts, unsaved
from study import reconciliation as restored
from study.consents import Consents, refuse_before
from study.models import Arm, ConsentKind, Participant, Reconciliation, SettingsVersion, Site, Status, User
from study.roles import Permission, RoleName
from study.settings import AllocationMethod

FACTORS = ("sex", "age", "education_years")


def allocate(*, by: User, participant: Participant) -> Allocation:
    """Give an eligible participant the site's next position. Asking again returns the same allocation."""
    by.access.require(Permission.ALLOCATE, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        if participant.arm:
            return participant.allocations.get()
        site = participant.site
        settings = SettingsVersion.at_site(site.code)
        screening = _eligible_screening(participant, settings)
        Consents(participant).require_current()

        db.lock(f"site:{site.code}")
        reconciliation = restored.of_site(site)
        restored.require_not_held(reconciliation)
        if reconciliation and lost.of_participant(participant):
            raise Refused(_("They were allocated before the restore. The PI enters that allocation again."))
        so_far = sequence.SiteSequence(site)
        position, here = so_far.last_position + 1, settings.values.at(site.code)
        if position > here.target:
            message = _("This site has reached its target of %(target)s. The study coordinator can raise it.")
            raise Refused(message % {"target": here.target})
        _require_earlier_ones(site, reconciliation, position=position, method=here.method)
        allocation = _drawn(so_far, participant, screening, position=position, settings=settings)
        return _store(trail, allocation, by=by)


def enter_lost_allocation(*, by: User, participant: Participant, arm: str, date: date) -> Allocation:
    """Give back the position, arm and date that a restore lost. Asking again returns the same allocation.

    An arm that the sequence does not give is refused until the coordinator has accepted it.
    """
    by.access.require(Permission.ALLOCATE, participant.site_id)
    by.access.require(Permission.SEE_ARM, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        if participant.arm:
            return _repeated(participant, arm=arm, day=date)
        site = participant.site
        current = SettingsVersion.at_site(site.code)
        screening = _eligible_screening(participant, current)

        db.lock(f"site:{site.code}")
        reconciliation, kept = restored.of_site(site), lost.of_participant(participant)
        restored.require_not_held(reconciliation)
        if reconciliation is None or kept is None:
            raise Refused(_("The site's reconciliation does not list them among the lost allocations."))
        _check_date(participant, reconciliation, date)
        settings = kept.settings or current
        method = settings.values.at(site.code).method
        _require_earlier_ones(site, reconciliation, position=kept.position, method=method)
        so_far = sequence.SiteSequence(site)
        allocation = _drawn(so_far, participant, screening, position=kept.position, settings=settings)
        if allocation.arm == arm or (kept.accepted and kept.differing_arm == arm):
            allocation.arm, allocation.first_made_on = Arm(arm), date
            _store(trail, allocation, by=by)
            deaths.end_if_dead(trail, participant)
            return allocation
        lost.report_difference(trail, kept, arm=Arm(arm), url=reconciliation.get_absolute_url())
    # Refused outside the transaction, so that the attempt stays on record.
    cause = _(
        "This group does not agree with the sequence, so nothing was entered. Check the site's records."
    )
    told = _("If the group is right, wait for the study coordinator, who has been told.")
    told = alerts.if_held(told, RoleName.COORDINATOR, site=site.code)
    raise Refused(f"{cause} {told}", field="arm")


def _eligible_screening(participant: Participant, settings: SettingsVersion) -> Screening:
    screening = current_screening(participant)
    if participant.status != Status.SCREENING or screening is None:
        raise Refused(_("This participant is not in screening."))
    unsaved.require_none(unsaved.of_participant(participant))
    if screening.outcome != Outcome.ELIGIBLE:
        raise Refused(_("Only an eligible participant can be allocated."))
    if screening.explain(settings).outcome != Outcome.ELIGIBLE:
        raise Refused(
            _(
                "Only an eligible participant can be allocated. The site's rules have changed, and this "
                "screening does not pass them. If it is locked, ask the study coordinator to unlock it."
            )
        )
    return screening


def _repeated(participant: Participant, *, arm: str, day: date) -> Allocation:
    allocation = participant.allocations.get()
    if (allocation.arm, allocation.first_made_on) != (arm, day):
        raise Refused(_("This participant is already allocated. Nothing was changed."))
    return allocation


def _check_date(participant: Participant, reconciliation: Reconciliation, day: date) -> None:
    restored_on = reconciliation.restored_at.astimezone(participant.site.zone).date()
    if day > restored_on:
        message = _("This date is after the restore on %(date)s. Give the day they were first allocated.")
        raise Refused(message % {"date": date_format(restored_on)}, field="date")
    if consent := Consents(participant).first(ConsentKind.SCREENING):
        refuse_before(day, consent.date, _("the consent"))


def _require_earlier_ones(
    site: Site, reconciliation: Reconciliation | None, *, position: int, method: str
) -> None:
    """Only minimization needs to know who had the earlier positions."""
    if reconciliation is None or method != AllocationMethod.MINIMIZATION:
        return
    if first := lost.awaited(site, reconciliation).filter(position__lt=position).first():
        message = _(
            "Minimization counts everyone who came before. The PI must first enter the lost allocation of "
            "%(code)s again, or say in the site's reconciliation that it cannot be entered."
        )
        raise Refused(message % {"code": first.code})


def _drawn(
    so_far: sequence.SiteSequence,
    participant: Participant,
    screening: Screening,
    *,
    position: int,
    settings: SettingsVersion,
) -> Allocation:
    """What the sequence gives this person at this position. It is not yet stored."""
    method = settings.values.at(participant.site_id).method
    factors = {name: screening.facts.get(name) for name in FACTORS}
    return Allocation(
        participant=participant,
        site=participant.site,
        position=position,
        arm=so_far.arm_at(position, method, Bands.of(factors)),
        method=method,
        seed_fingerprint=sequence.fingerprint(so_far.seed(method)),
        factors=factors,
        screening=screening,
        settings=settings,
    )


def _store(trail: Trail, allocation: Allocation, *, by: User) -> Allocation:
    site = allocation.site
    allocation.allocated_at, allocation.allocated_by = trail.at, by
    trail.create(allocation, "allocation.entered_again" if allocation.first_made_on else "allocation.made")
    for kept in lost.at_site(site).filter(position__lte=allocation.position, settings=None):
        trail.change(kept, "lost_allocation.method_fixed", settings=SettingsVersion.at_site(site.code))
    day = allocation.first_made_on or site.today()
    trail.change(allocation.screening, "screening.ended", ended_on=day)
    trail.change(
        allocation.participant,
        "participant.status",
        status=Status.ALLOCATED,
        arm=allocation.arm,
        allocated_on=day,
    )
    if site.allocations.count() == balance.REVIEW_AT:
        balance.open_review(trail, site)
    return allocation
