"""Telling the coordinator that stored work can be brought to a new version."""

from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.rescoring import behind
from core import audit, db
from core.models import STUDY_CHAIN, AuditEntry
from study import alerts
from study.roles import RoleName

OFFERED = "rescoring.offered"


def _untold() -> dict[str, int]:
    entries = AuditEntry.objects.filter(action=OFFERED).values_list("details", flat=True)
    told = {pair for details in entries for pair in details["versions"].items()}
    current = behind.current_versions().items()
    return {key: version for key, version in current if (key, version) not in told and behind.exists(key)}


def tick() -> None:
    """One notice for all that a release brings, and none for a version that was offered before."""
    if not _untold():
        return
    with audit.trail(None) as trail:
        db.lock(OFFERED)
        untold = _untold()
        if not untold:
            return
        trail.note(STUDY_CHAIN, OFFERED, versions=untold)
        titles = "; ".join(update.title for update in behind.updates() if update.key in untold)
        text = _(
            "Every site now uses new versions for new work. Read what changed, and judge whether it needs "
            "an amendment. Stored work is rescored only if you ask. New: %(titles)s."
        )
        alerts.send(RoleName.COORDINATOR, site="", text=text % {"titles": titles}, url=reverse("rescoring"))
