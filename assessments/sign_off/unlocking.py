"""Setting and lifting locks. Once unlocked, an open screening follows its site's settings again."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.actions.visits import apply_settings
from assessments.models import Visit
from core import audit
from screening.actions import current_screening
from study import alerts, locks
from study.actions.locking import lock_participant, lock_sites
from study.models import Participant, SettingsVersion, Site, Status, User
from study.roles import RoleName


@transaction.atomic
def set_participant_lock(
    *, by: User, participant: Participant, locked: bool, reason: str, visit: str = ""
) -> None:
    lock_participant(by=by, participant=participant, locked=locked, reason=reason, visit=visit)
    if not locked:
        _follow_settings(Participant.objects.filter(pk=participant.pk), by=by)


@transaction.atomic
def set_site_locks(
    *, by: User, scope: locks.Scope, locked: bool, reason: str, site: Site | None = None
) -> None:
    lock_sites(by=by, scope=scope, locked=locked, reason=reason, site=site)
    if not locked:
        _follow_settings(site.participants.all() if site else Participant.objects.all(), by=by)


def open_screenings(participants: QuerySet[Participant]) -> QuerySet[Visit]:
    return Visit.objects.filter(
        participant__in=participants.filter(status=Status.SCREENING),
        screening__isnull=False,
        screening__ended_on=None,
    ).select_related("participant__site", "screening")


def _follow_settings(participants: QuerySet[Participant], *, by: User) -> None:
    in_force = SettingsVersion.by_site()
    with audit.trail(by) as trail:
        for visit in open_screenings(participants).order_by("participant"):
            settings = in_force[visit.participant.site_id]
            participant = visit.participant.for_update(despite_locks=True)
            if visit.settings_id == settings.pk or locks.on_participant(participant, visit.key):
                continue
            apply_settings(trail, by=by, participant=participant, settings=settings)
            before, after = visit.screening, current_screening(participant)
            if before and after and before.outcome != after.outcome:
                text = _("The eligibility of %(code)s changed: once unlocked, it followed new settings.")
                alerts.send(
                    RoleName.PI,
                    site=participant.site_id,
                    text=text % {"code": participant.code},
                    url=participant.get_absolute_url(),
                )
