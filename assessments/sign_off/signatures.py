"""What a signature on a visit is bound to, and what a change does to a signed or locked visit."""

import json
from collections.abc import Iterator
from functools import partial
from hashlib import sha256

from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.models import Visit
from core.audit import Trail, checking
from study import alerts, locks
from study.models import Participant
from study.roles import RoleName

_SIGNED = ("revision", "status", "not_done_reason", "date", "answers", "missing", "scores")


def digest(casefile: Casefile, visit: Visit) -> str:
    """Stored signatures are checked against this, so what goes into it can never change."""
    forms = {
        key: [getattr(record, name) for name in _SIGNED]
        for key, record in casefile.records[visit.key].items()
    }
    content = [visit.participant_id, visit.key, visit.date, visit.age, visit.frailty.frailty, forms]
    return sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def changed(trail: Trail, casefile: Casefile, visit: Visit) -> None:
    """Call it whenever a visit's content changes, also as the effect of a change elsewhere."""
    locks.require_open(casefile.participant, visit.key)
    if visit.signature_id:
        trail.change(visit, "visit.signature_voided", signature=None)
        alerts.send(
            RoleName.PI,
            site=casefile.participant.site_id,
            text=_("%(visit)s has changed, so its signature is void.") % {"visit": visit},
            url=visit.get_absolute_url(),
        )


def faults() -> Iterator[str]:
    for participant in Participant.objects.filter(visits__signature__isnull=False).distinct():
        yield from checking.or_failure(f"The visits of {participant}", partial(_faults_of, participant))


def _faults_of(participant: Participant) -> Iterator[str]:
    casefile = Casefile.of(participant)
    for visit in casefile.visits.values():
        if visit.signature and visit.signature.digest != digest(casefile, visit):
            yield f"{visit} is not what was signed."
