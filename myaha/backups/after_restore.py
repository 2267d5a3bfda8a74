"""What must follow a restore, which brings back whatever was closed, revoked or erased since the backup."""

import secrets
from datetime import datetime
from pathlib import Path

from django.utils.translation import gettext as _

from core import audit, keys
from core.audit import Trail
from core.models import STUDY_CHAIN, Job
from dashboards.reconciliation.actions import open_all
from exchange.models import Token
from interventions.models import PortalAccount
from randomization import sequence
from study import password_links
from study.models import User


def record(*, backup_made_at: datetime, skip_reconciliation: bool = False) -> None:
    """Skipping is for a study that was stopped before its backup, and so has lost nothing."""
    with audit.trail(None) as trail:
        trail.note(
            STUDY_CHAIN,
            "backup.restored",
            made_at=backup_made_at.isoformat(),
            reconciliation_skipped=skip_reconciliation,
        )
        if not skip_reconciliation:
            _end_sign_ins(trail)
            open_all(trail, backup_made_at=backup_made_at)


def _end_sign_ins(trail: Trail) -> None:
    reason = _("The study was restored from a backup.")
    for token in Token.objects.filter(revoked=False):
        trail.change(token, "token.revoked", reason=reason, revoked=True)
    for account in PortalAccount.objects.filter(ended=False):
        trail.change(account, "portal.ended_by_restore", ended=True)
    for user in User.objects.all():
        user.sign_in_salt = secrets.token_hex(8)
        user.save(update_fields=["sign_in_salt"])
    # A link is made as it is mailed, so one that was waiting would be a new and working one.
    Job.objects.filter(task=password_links.TASK).exclude(due_at=None).update(
        state=Job.State.FAILED, due_at=None, finished_at=trail.at, error=reason
    )


def adopt_allocation_key(folder: Path) -> None:
    """A backup from before the first random allocation names no such key, but the lost ones used it."""
    file = folder / f"{sequence.KEY}.key"
    if sequence.KEY in keys.names() or not file.is_file():
        return
    if versions := keys.from_file(file):
        keys.replace(sequence.KEY, versions)
