"""The status page's lines on each worker and beat."""

from collections.abc import Iterable
from datetime import datetime

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import broker, check_ins, sweep
from core.models import CheckIn
from dashboards.status.lines import Line, ago

_NAMES = {
    check_ins.WEB: gettext_lazy("Web server"),
    broker.ALERTS: gettext_lazy("Alerts worker"),
    broker.DEFAULT: gettext_lazy("Jobs worker"),
    check_ins.BEAT: gettext_lazy("Beat"),
}


def names(processes: Iterable[str]) -> str:
    return ", ".join(str(_NAMES.get(process, process)) for process in sorted(processes))


def lines(reports: list[CheckIn]) -> list[Line]:
    seen = {one.process: one.at for one in reports}
    running = {process for process, at in seen.items() if not sweep.is_stalled(at)}
    found = [_line(queue, seen.get(queue), is_running=queue in running) for queue in broker.QUEUES]
    if running & {check_ins.BEAT, broker.ALERTS}:
        found.append(_line(check_ins.BEAT, seen.get(check_ins.BEAT), is_running=check_ins.BEAT in running))
    else:
        detail = _("Beat is heard through the workers.")
        found.append(Line(names([check_ins.BEAT]), "none", _("Not known"), detail, _("Start them first.")))
    return found


def advice_on_silence() -> str:
    if broker.is_in_memory():
        return _("Restart the app, and read its log.")
    return _("Check that Redis, beat and the alerts worker are running, and read the worker's log.")


def _line(process: str, seen_at: datetime | None, *, is_running: bool) -> Line:
    detail = _("It has never been heard from.")
    if seen_at:
        detail = _("Last heard from %(ago)s.") % {"ago": ago(seen_at)}
    if is_running:
        return Line(names([process]), "good", _("Running"), detail)
    return Line(names([process]), "bad", _("Silent"), detail, _how_to_start(process))


def _how_to_start(process: str) -> str:
    if broker.is_in_memory():
        return _("Restart the app, and read its log.")
    command = f"celery --app myaha.celery worker --queues {process}"
    if process == check_ins.BEAT:
        command = "celery --app myaha.celery beat"
    advice = _("Check that Redis is running. Then start or restart the service that runs “%(command)s”.")
    return advice % {"command": command}
