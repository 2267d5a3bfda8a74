"""The administrator's status page, and its verdict for a monitor."""

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from core import broker, mail
from core.models import CheckIn, Heartbeat
from dashboards.status import delivery, processes, storage, summary
from dashboards.status.summary import SystemStatus
from study.guards import StaffRequest, needs, public
from study.roles import Permission


@needs(Permission.MANAGE_ACCOUNTS)
def system_status(request: StaffRequest) -> HttpResponse:
    status = summary.read(request.user)
    reports = list(CheckIn.objects.all())
    sections = {
        _("Alerts and mail"): delivery.lines(status, reports),
        _("Background work"): processes.lines(reports),
        _("Keys and storage"): storage.lines(reports),
    }
    troubles = [line for lines in sections.values() for line in lines if line.needs_attention]
    page = {
        "system_status": status,
        "sections": sections.items(),
        "troubles": [line.name for line in troubles],
        "tone": "bad" if any(line.tone == "bad" for line in troubles) else "warn",
    }
    return render(request, "dashboards/system_status.html", page)


@public
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    """For a monitor outside the app: when no alert gets out, the app cannot mail anyone to say so."""
    try:
        status = summary.of_study()
        problem = _problem(status)
        report = {
            "ok": not problem,
            "problem": problem,
            "swept_at": Heartbeat.objects.values_list("at", flat=True).first(),
            "mail": _mail_state(status),
        }
    except DatabaseError:
        return JsonResponse({"ok": False, "problem": "The database cannot be reached."}, status=503)
    return JsonResponse(report, status=503 if problem else 200)


def _problem(status: SystemStatus | None) -> str | None:
    if status is None or status.stalled_since:
        return "The sweep has not run for two minutes."
    if status.alert_missed_since:
        return "An alert is due and has not been raised."
    if status.urgent_mail_late_since:
        return "Urgent mail has not been sent for five minutes."
    if status.keys_are_missing:
        return "A key file cannot be read."
    if status.ticks_fail:
        return "A scheduled check is failing. The log names it."
    return None


def _mail_state(status: SystemStatus | None) -> str:
    if not mail.is_on_anywhere():
        return "off"
    if (status and status.urgent_mail_late_since) or mail.failing().exists():
        return "failing"
    if mail.lacking_setting().filter(process__in=broker.QUEUES).exists():
        return "failing"
    return "on"
