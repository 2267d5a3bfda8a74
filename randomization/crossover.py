"""The offer of the intervention to a control participant who has become frail (protocol section 7)."""

from datetime import date

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from randomization.models import Offer
from study import alerts
from study.consents import refuse_before, refuse_future
from study.models import Arm, Participant, Status, User
from study.roles import Permission, RoleName
from study.schedule import VisitKey

State = Offer.State
OFFERED_AT = (VisitKey.MONTH_6, VisitKey.MONTH_12)


def current_offer(participant: Participant) -> Offer | None:
    standing = [offer for offer in participant.offers.all() if offer.state != State.VOID]
    return max(standing, key=lambda offer: offer.frail_on, default=None)


def follow_frailty(trail: Trail, participant: Participant, frail_on: dict[str, date]) -> None:
    """Open and void offers to match the follow-up visits, with their dates, at which the person is frail."""
    if participant.arm != Arm.CONTROL or participant.crossover_agreed_on or participant.left_study_on:
        return
    offers = {offer.visit: offer for offer in participant.offers.all()}
    for visit in OFFERED_AT:
        offer = offers.get(visit)
        if visit not in frail_on:
            if offer and offer.state == State.DUE:
                trail.change(offer, "offer.voided", state=State.VOID)
        elif offer and offer.state != State.VOID:
            trail.change(offer, "offer.redated", frail_on=frail_on[visit])
        elif not any(other.state in (State.DUE, State.OFFERED) for other in offers.values()):
            if offer:
                trail.change(offer, "offer.due", state=State.DUE, frail_on=frail_on[visit])
            else:
                offers[visit] = trail.create(
                    Offer(participant=participant, visit=visit, frail_on=frail_on[visit]), "offer.due"
                )
            alerts.send(
                RoleName.PI,
                site=participant.site_id,
                text=_("%(code)s must be offered the intervention now.") % {"code": participant},
                url=participant.get_absolute_url(),
            )


def record_offer(
    *,
    by: User,
    participant: Participant,
    offered_on: date,
    state: str,
    answered_on: date | None = None,
    note: str = "",
) -> None:
    """Record that the offer was made, and any answer. That may change until the new consent is signed."""
    by.access.require(Permission.TAKE_CONSENT, participant.site_id)
    by.access.require(Permission.SEE_ARM, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        offer = current_offer(participant)
        if offer is None or participant.crossover_on or participant.status != Status.ENROLLED:
            raise Refused(_("There is no open offer of the intervention."))
        if state not in (State.OFFERED, State.ACCEPTED, State.DECLINED):
            raise Refused(_("Choose the participant's answer."), field="state")
        refuse_future(offered_on, participant.site, field="offered_on")
        refuse_before(offered_on, offer.frail_on, _("the visit that found them frail"), field="offered_on")
        answered_on = None if state == State.OFFERED else answered_on or offered_on
        if answered_on:
            refuse_future(answered_on, participant.site, field="answered_on")
            refuse_before(answered_on, offered_on, _("the offer"), field="answered_on")
        trail.change(
            offer,
            "offer.recorded",
            state=State(state),
            offered_on=offered_on,
            answered_on=answered_on,
            note=note,
        )
        agreed = answered_on if state == State.ACCEPTED else None
        trail.change(participant, "participant.crossover", crossover_agreed_on=agreed)
