"""Each night: a backup, `verify`, and the pruning of old backups. Administrators hear of a failure."""

import logging
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.urls import reverse

from core import clock, jobs, keys, notices, upkeep
from core.errors import Refused
from core.models import Job, Notice
from myaha import verification
from myaha.backups import making
from study.models import Role, SettingsVersion
from study.roles import RoleName

log = logging.getLogger(__name__)

TASK = "myaha.nightly.run"
_STAMP = "%Y%m%dT%H%M%SZ"


def _last_night() -> datetime:
    now = clock.now().astimezone(UTC)
    today = now.replace(hour=settings.MYAHA_NIGHTLY_HOUR, minute=0, second=0, microsecond=0)
    if today <= now:
        return today
    return today - timedelta(days=1)


def tick() -> None:
    """Only orders the work, which is slow, on the queue that alerts do not use. A missed night is made up."""
    if settings.MYAHA_IS_DEMO or not SettingsVersion.objects.filter(created_at__lt=_last_night()).exists():
        return
    night = _last_night().date().isoformat()
    job = Job.objects.filter(task=TASK, arguments__night=night).first()
    if job is None:
        jobs.enqueue(TASK, night=night, with_backup=settings.MYAHA_BACKUP_DIR is not None)
    elif job.state == Job.State.FAILED and not Notice.objects.filter(key=f"nightly:job:{night}").exists():
        _tell("job", night, f"The nightly backup and check did not finish. {job.error}")


def run(*, night: str, with_backup: bool) -> None:
    if night != _last_night().date().isoformat():
        return  # the workers were away, and last night has its own
    made = None
    if with_backup or settings.MYAHA_BACKUP_DIR:
        made = _back_up(night)
    _verify(night)
    if made:
        try:
            _prune(made)
        except OSError as error:
            _tell("prune", night, f"Old backups could not be deleted. {upkeep.cause_of(error)}")


def _back_up(night: str) -> Path | None:
    try:
        with upkeep.recording_failure(upkeep.BACKUP):
            if settings.MYAHA_BACKUP_DIR is None:
                raise Refused("The worker of the default queue lacks MYAHA_BACKUP_DIR.")
            name = f"{_prefix()}{clock.now().astimezone(UTC):{_STAMP}}.zip"
        path = Path(settings.MYAHA_BACKUP_DIR) / name
        making.back_up(path)
    except Exception as error:
        log.exception("The nightly backup failed")
        _tell(upkeep.BACKUP, night, f"The nightly backup failed. {upkeep.cause_of(error)}")
        return None
    return path


def _verify(night: str) -> None:
    try:
        with upkeep.recording_failure(upkeep.VERIFY):
            problem = verification.verify().summary
    except Exception as error:
        log.exception("The nightly verify failed")
        problem = upkeep.cause_of(error)
    if problem:
        text = f"The nightly check of the data failed. {problem} Run “myaha verify” on the server for more."
        _tell(upkeep.VERIFY, night, text)


def _tell(about: str, night: str, text: str) -> None:
    administrators = Role.objects.held().filter(name=RoleName.ADMIN).values_list("user_id", flat=True)
    notices.notify(administrators, text=text, url=reverse("system-status"), key=f"nightly:{about}:{night}")


def _prefix() -> str:
    """It names the study, since two may share a folder."""
    return f"myaha-nightly-{keys.fingerprint(keys.load('audit'))[:8]}-"


def _prune(newest: Path) -> None:
    """Follows a good backup only. The last one from before a clean `verify` stays too, however old."""
    own = re.escape(_prefix()) + r"\d{8}T\d{6}Z\.zip"
    files = sorted(newest.parent.iterdir())
    backups = [path for path in files if re.fullmatch(own, path.name) and path.name <= newest.name]
    kept = backups[-settings.MYAHA_BACKUP_KEEP :]
    verified = upkeep.last(upkeep.VERIFY)
    if verified and verified.succeeded_at:
        limit = f"{_prefix()}{verified.succeeded_at.astimezone(UTC):{_STAMP}}.zip"
        kept += [path for path in backups if path.name <= limit][-1:]
    for path in set(backups) - set(kept):
        path.unlink(missing_ok=True)
    for path in files:
        draft = re.fullmatch(rf"\.({own})\.\w+", path.name)  # left by a worker that was killed
        if draft and draft[1] < newest.name:
            path.unlink(missing_ok=True)
