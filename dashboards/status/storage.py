"""The status page's lines on keys, disks, backups and `verify`."""

import os
import shutil
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.translation import gettext as _

from core import check_ins, sweep, upkeep
from core.models import CheckIn
from dashboards.status import key_files, processes
from dashboards.status.lines import Line, ago
from study.models import SettingsVersion

_LITTLE_SPACE = 2 * 1024**3
_TOO_OLD = timedelta(hours=36)  # a night was missed


def lines(reports: list[CheckIn]) -> list[Line]:
    found = [_keys(reports), _home()]
    backups = settings.MYAHA_BACKUP_DIR
    if backups and os.access(backups, os.R_OK):  # it may be mounted for the worker alone
        found.append(_space(_("Disk space for backups"), backups))
    return [*found, _backup(), _verify()]


def _keys(reports: list[CheckIn]) -> Line:
    name = _("Keys")
    by_process = {one.process: one.missing_keys for one in reports if not sweep.is_stalled(one.at)}
    by_process[check_ins.WEB] = key_files.missing() or by_process.get(check_ins.WEB, [])
    by_files = defaultdict(list)
    for process, missing in by_process.items():
        if missing:
            by_files[", ".join(f"{key}.key" for key in missing)].append(process)
    if not by_files:
        return Line(name, "good", _("In place"), _("Every key can be read."))
    text = _("%(files)s cannot be read by: %(names)s.")
    detail = " ".join(
        text % {"files": files, "names": processes.names(who)} for files, who in by_files.items()
    )
    advice = _("Put the files back in %(folder)s from your copy of the keys. Every worker must see them too.")
    return Line(name, "bad", _("Missing"), detail, advice % {"folder": settings.MYAHA_KEYS_DIR})


def _home() -> Line:
    """A save goes through although its audit head cannot be written, so nothing else would show that."""
    name = _("Disk space")
    home = Path(settings.MYAHA_HOME)
    for folder in (home, *home.glob("audit-heads")):
        if not os.access(folder, os.W_OK):
            detail = _("The app cannot write to %(folder)s.") % {"folder": folder}
            advice = _("Check that the disk is mounted, and that the folder belongs to the app's user.")
            return Line(name, "bad", _("Not usable"), detail, advice)
    return _space(name, home)


def _space(name: str, folder: Path) -> Line:
    usage = shutil.disk_usage(folder)
    figures = {"free": filesizeformat(usage.free), "total": filesizeformat(usage.total), "folder": folder}
    detail = _("%(free)s of %(total)s is free in %(folder)s.") % figures
    if usage.free >= _LITTLE_SPACE:
        return Line(name, "good", _("Enough"), detail)
    return Line(name, "bad", _("Low"), detail, _("Make room now. Nothing can be saved on a full disk."))


def _backup() -> Line:
    advice = _("Run “myaha backup” now. For a backup every night, set MYAHA_BACKUP_DIR.")
    if settings.MYAHA_BACKUP_DIR:
        advice = _("Run “myaha backup” now, and mend what it reports. The app tries again every night.")
    return _last_run(_("Last backup"), upkeep.BACKUP, advice)


def _verify() -> Line:
    advice = _(
        "Run “myaha verify” now. If it lists faults, tell the coordinator and keep your older backups."
    )
    return _last_run(_("Last verify"), upkeep.VERIFY, advice)


def _last_run(name: str, kind: str, advice: str) -> Line:
    run = upkeep.last(kind)
    if settings.MYAHA_IS_DEMO and not (run and run.problem):
        return Line(name, "none", _("Not needed"), _("This is a demo."))
    if run is None and _is_new():
        return Line(name, "none", _("Not due yet"), _("The study is new."), _first_night(kind))
    if run is None:
        return Line(name, "warn", _("None yet"), _("None has been recorded."), advice)
    if run.problem:
        facts = [_("It failed %(ago)s.") % {"ago": ago(run.at)}, run.problem]
        if run.succeeded_at:
            facts.append(_("The last good one was %(ago)s.") % {"ago": ago(run.succeeded_at)})
        return Line(name, "bad", _("Failed"), " ".join(facts), advice)
    detail = _("It went well %(ago)s.") % {"ago": ago(run.at)}
    if timezone.now() - run.at > _TOO_OLD:
        return Line(name, "warn", _("Old"), detail, advice)
    return Line(name, "good", _("Recent"), detail)


def _is_new() -> bool:
    return not SettingsVersion.objects.filter(created_at__lt=timezone.now() - _TOO_OLD).exists()


def _first_night(kind: str) -> str:
    if kind == upkeep.BACKUP and not settings.MYAHA_BACKUP_DIR:
        return _("For a backup every night, set MYAHA_BACKUP_DIR.")
    return _("The app does this every night.")
