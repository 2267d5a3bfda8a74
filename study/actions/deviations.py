"""The protocol deviation log."""

from datetime import date

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from study import alerts
from study.consents import refuse_future
from study.models import Deviation, Participant, User
from study.roles import Permission, RoleName


def open_deviation(
    trail: Trail,
    *,
    by: User,
    participant: Participant,
    kind: Deviation.Kind,
    description: str,
    tell: bool = False,
    **fields: object,
) -> Deviation:
    """With `tell`, the site's PI and the coordinator get a notice."""
    fields.setdefault("date", participant.site.today())
    deviation = Deviation(participant=participant, kind=kind, description=description, opened_by=by, **fields)
    trail.create(deviation, "deviation.opened")
    if tell:
        # What a person typed stays out of mail, since it might hold a name.
        told = description if deviation.is_automatic else deviation.get_kind_display()
        alerts.send(
            RoleName.PI,
            RoleName.COORDINATOR,
            site=participant.site_id,
            text=_("Protocol deviation for %(code)s: %(text)s") % {"code": participant, "text": told},
            url=deviation.get_absolute_url(),
        )
    return deviation


def log_deviation(
    *,
    by: User,
    participant: Participant,
    kind: str,
    date: date,
    description: str,
    visit: str = "",
    action_taken: str = "",
) -> Deviation:
    """One that the app cannot see for itself. Logging the same one again changes nothing."""
    by.access.require(Permission.LOG_DEVIATIONS, participant.site_id)
    if kind not in Deviation.Kind.values or kind in Deviation.AUTOMATIC:
        raise Refused(_("Choose what kind of deviation it was."), field="kind")
    if not description.strip():
        raise Refused(_("Say what happened."), field="description")
    refuse_future(date, participant.site)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        same = participant.deviations.filter(kind=kind, date=date, description=description, voided=False)
        return same.first() or open_deviation(
            trail,
            by=by,
            participant=participant,
            kind=Deviation.Kind(kind),
            description=description,
            tell=True,
            date=date,
            visit=visit,
            action_taken=action_taken,
        )


def follow_up_deviation(
    *, by: User, deviation: Deviation, action_taken: str, voided: bool, reason: str = ""
) -> None:
    by.access.require(Permission.LOG_DEVIATIONS, deviation.participant.site_id)
    with audit.trail(by) as trail:
        current = deviation.participant.for_update().deviations.get(pk=deviation.pk)
        if voided != current.voided and current.is_automatic:
            raise Refused(_("The app logged this itself. Correct the data behind it instead."))
        if voided != current.voided or current.action_taken not in ("", action_taken):
            audit.require_reason(reason)
        trail.change(current, "deviation.updated", reason=reason, action_taken=action_taken, voided=voided)
