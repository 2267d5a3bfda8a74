"""Beginning and ending a screening, and the Medical Supervisor's two decisions."""

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from instruments.kit.values import Values
from screening.decisions import ask_for_medication_review, ask_supervisor, eligibility_fields
from screening.models import FailureReason, Review, Screening
from screening.rules import versions
from screening.rules.eligibility import Outcome
from study import access, alerts
from study.models import Participant, SettingsVersion, Status, User
from study.roles import Permission, RoleName


def current_screening(participant: Participant) -> Screening | None:
    return max(participant.screenings.all(), key=lambda screening: screening.attempt, default=None)


def begin_attempt(trail: Trail, participant: Participant) -> Screening:
    """The first attempt, or the second once it is approved. The participant is already locked."""
    earlier = current_screening(participant)
    if participant.status == Status.REGISTERED:
        raise Refused(_("Record the screening consent first."))
    if earlier and not earlier.may_be_repeated:
        raise Refused(_("This participant cannot be screened again."))
    if earlier and earlier.rescreen != Review.APPROVED:
        raise Refused(_("A second screening needs the Medical Supervisor's approval."))
    screening = Screening(
        participant=participant, attempt=2 if earlier else 1, rules_version=versions.CURRENT.version
    )
    settings = SettingsVersion.at_site(participant.site_id)
    for name, value in eligibility_fields(screening, Values(), settings).items():
        setattr(screening, name, value)
    trail.create(screening, "screening.begun")
    trail.change(participant, "participant.status", status=Status.SCREENING)
    return screening


def end_screening(*, by: User, participant: Participant, reason: str, note: str = "") -> None:
    """Record a screen failure."""
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        if participant.status != Status.SCREENING:
            raise Refused(_("This participant is not in screening."))
        screening = current_screening(participant) or begin_attempt(trail, participant)
        if reason == FailureReason.INELIGIBLE and screening.outcome != Outcome.INELIGIBLE:
            raise Refused(_("No criterion fails. Choose the reason that applies."), field="reason")
        if reason == FailureReason.MEDICATION and screening.medication_review != Review.REFUSED:
            raise Refused(_("The Medical Supervisor has not refused the medication."), field="reason")
        if reason == FailureReason.OTHER and not note:
            raise Refused(_("Say what the reason was."), field="note")
        record_failure(trail, participant, reason=reason, note=note)


def record_failure(trail: Trail, participant: Participant, *, reason: str, note: str = "") -> None:
    """The participant is in screening, and already locked."""
    screening = current_screening(participant) or begin_attempt(trail, participant)
    trail.change(
        screening,
        "screening.failed",
        ended_on=participant.site.today(),
        failure_reason=FailureReason(reason),
        failure_note=note,
    )
    trail.change(participant, "participant.status", status=Status.SCREEN_FAILURE)


def reopen(trail: Trail, participant: Participant, *, reason: str) -> None:
    """Undo a screen failure that rested on an entry since corrected."""
    screening = current_screening(participant)
    if screening is None or not screening.may_be_reopened:
        raise Refused(_("A screening can be reopened only when a correction has removed every failure."))
    trail.change(
        screening,
        "screening.reopened",
        reason=reason,
        ended_on=None,
        failure_reason="",
        failure_note="",
        rescreen="",
        rescreen_request="",
        rescreen_note="",
        rescreen_decided_on=None,
    )
    ask_for_medication_review(screening)
    trail.change(participant, "participant.status", status=Status.SCREENING)


def review_medication(*, by: User, participant: Participant, medication: str, clear: bool, note: str) -> None:
    """`medication` is the list as the Supervisor read it, so that a newer one is never cleared unseen."""
    by.access.require(Permission.REVIEW_MEDICALLY)
    with audit.trail(by) as trail:
        screening = current_screening(participant.for_update())
        if screening is None or not screening.medication:
            raise Refused(_("There is no medication to review."))
        if medication.split() != screening.medication.split():
            raise Refused(_("The site has just changed the medication. Read the new list, then decide."))
        if not clear and not note:
            raise Refused(_("Tell the site why."), field="note")
        review = Review.APPROVED if clear else Review.REFUSED
        if trail.change(screening, "screening.medication", medication_review=review, medication_note=note):
            trail.change(screening, "screening.decided", outcome=screening.explain().outcome)
            text = _("The medication of %(code)s is cleared.")
            _tell_site(participant, text if clear else _("The medication of %(code)s was not cleared."))


def _repeatable(participant: Participant) -> Screening:
    participant = participant.for_update()
    participant.require_identity()
    screening = current_screening(participant)
    if screening is None or not screening.may_be_repeated:
        raise Refused(_("Only someone who failed their first screening can be screened again."))
    if screening.rescreen == Review.APPROVED:
        raise Refused(_("A second screening is already approved."))
    return screening


def request_rescreen(*, by: User, participant: Participant, note: str) -> None:
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    with audit.trail(by) as trail:
        screening = _repeatable(participant)
        if trail.change(screening, "rescreen.requested", rescreen=Review.REQUESTED, rescreen_request=note):
            text = _("A second screening of %(code)s is waiting for your decision.")
            ask_supervisor(participant.code, text, route="decide-rescreen")


def decide_rescreen(
    *, by: User, participant: Participant, approve: bool, note: str = "", no_hypotension_history: bool = False
) -> None:
    by.access.require(Permission.REVIEW_MEDICALLY)
    with audit.trail(by) as trail:
        screening = _repeatable(participant)
        if not approve and not note:
            raise Refused(_("Tell the site why."), field="note")
        if approve and "postural_hypotension" in screening.failed:
            if not no_hypotension_history:
                message = _("After postural hypotension, the protocol allows a second screening only then.")
                raise Refused(message, field="no_hypotension_history")
            trail.note(screening, "rescreen.confirmed", no_hypotension_history_or_cause=True)
        trail.change(
            screening,
            "rescreen.decided",
            rescreen=Review.APPROVED if approve else Review.REFUSED,
            rescreen_note=note,
            rescreen_decided_on=participant.site.today(),
        )
        text = _("A second screening of %(code)s is approved.")
        _tell_site(participant, text if approve else _("A second screening of %(code)s was refused."))


def _tell_site(participant: Participant, text: str) -> None:
    alerts.send(
        RoleName.PI,
        site=participant.site_id,
        deputies=access.holders(RoleName.ASSESSOR, site=participant.site_id),
        text=text % {"code": participant},
        url=participant.get_absolute_url(),
    )
