from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.casefile import Casefile
from assessments.models import VisitSignature
from assessments.progress import Progress
from assessments.sign_off import signatures
from core import audit
from core.errors import Refused
from study import unsaved
from study.models import Participant, User
from study.roles import Permission

MEANING = gettext_lazy("I have reviewed this visit's data, and approve it as complete and accurate.")


def sign_visit(*, by: User, participant: Participant, visit: str, digest: str) -> VisitSignature:
    """`digest` is of the content that was shown. The caller has asked for the password again."""
    by.access.require(Permission.SIGN_VISITS, participant.site_id)
    with audit.trail(by) as trail:
        casefile = Casefile.of_visit(participant.for_update(despite_locks=True), visit)  # no data changes
        at = casefile.visits[visit]
        if digest != signatures.digest(casefile, at):
            raise Refused(_("The visit changed while you had it open. Review it again before you sign."))
        if at.signature:
            return at.signature
        unsaved.require_none(unsaved.of_participant(participant, visit))
        stopped = at.screening and at.screening.ended_on  # a failed screening may stop part of the way
        if not stopped and Progress(at, casefile.records[visit].values()).unfinished:
            raise Refused(_("Every form must first be completed, or marked as not done."))
        signature = VisitSignature(
            participant=casefile.participant,
            visit_key=visit,
            signed_by=by,
            name=by.full_name,
            meaning=str(MEANING),
            signed_at=trail.at,
            digest=digest,
        )
        trail.change(at, "visit.signed", signature=trail.create(signature, "signature.made"))
        return signature
