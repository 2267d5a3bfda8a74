"""The status page's lines on alerts, mail and jobs. They name no participant."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from core import check_ins, jobs, mail
from core.models import CheckIn, Heartbeat, Job
from dashboards.status import processes
from dashboards.status.lines import Line, ago
from dashboards.status.summary import SystemStatus

_FAILURES_SHOWN_FOR = timedelta(days=1)


def lines(status: SystemStatus, reports: list[CheckIn]) -> list[Line]:
    return [_alerts(status), _sweep(status), _mail(status, reports), _jobs(status)]


def _alerts(status: SystemStatus) -> Line:
    name = _("Safety alerts")
    if not status.alert_missed_since:
        return Line(name, "good", _("On time"), _("No alert is late."))
    detail = _("An alert was due %(ago)s and has not been raised.") % {"ago": ago(status.alert_missed_since)}
    advice = _(
        "Phone the coordinator now, so that someone looks at the Safety page. "
        "Then mend the other red lines. The alert is raised as soon as they are mended."
    )
    return Line(name, "bad", _("Late"), detail, advice)


def _sweep(status: SystemStatus) -> Line:
    name = _("Scheduled checks")
    heartbeat = Heartbeat.objects.first()
    if heartbeat is None:
        return Line(name, "bad", _("Stopped"), _("They have never run."), processes.advice_on_silence())
    detail = _("They last ran %(ago)s.") % {"ago": ago(heartbeat.at)}
    if status.stalled_since:
        return Line(name, "bad", _("Stopped"), detail, processes.advice_on_silence())
    if heartbeat.failing:
        detail = _("These failed: %(names)s.") % {"names": ", ".join(heartbeat.failing.split())}
        advice = _("Look at the keys and the disk space below. The alerts worker's log has the cause.")
        return Line(name, "bad", _("Failing"), detail, advice)
    return Line(name, "good", _("Running"), detail)


def _mail(status: SystemStatus, reports: list[CheckIn]) -> Line:
    name = _("Mail")
    if not mail.is_on_anywhere():
        detail = _("Notices, urgent ones too, appear only in the app.")
        return Line(name, "none", _("Off"), detail, _("To mail them, start the app with EMAIL_URL set."))
    facts, advice = _mail_troubles(reports)
    if status.urgent_mail_late_since:
        late = _("Urgent mail from %(ago)s has not gone out.") % {"ago": ago(status.urgent_mail_late_since)}
        advice = advice or [_("Start the alerts worker, or restart it, and read its log.")]
        return Line(name, "bad", _("Late"), " ".join([late, *facts]), " ".join(advice))
    if facts:
        return Line(name, "warn", _("Failing"), " ".join(facts), " ".join(advice))
    return Line(name, "good", _("On"), _("No mail is failing."))


def _mail_troubles(reports: list[CheckIn]) -> tuple[list[str], list[str]]:
    """What is wrong, and what to do about it."""
    facts, advice = [], []
    mailers = [one for one in reports if one.process in check_ins.MAILERS]
    lacking = processes.names(one.process for one in mailers if not one.sends_mail)
    if lacking:
        facts.append(_("Started without EMAIL_URL: %(names)s.") % {"names": lacking})
        advice.append(_("Give every process the same EMAIL_URL, and restart. The mail is kept until then."))
    failing = mail.failing()
    if lacking:
        failing = failing.exclude(mail_error=mail.lacks_setting_error())
    causes = failing.order_by("mail_error").values_list("mail_error", flat=True).distinct()
    facts += [f"{cause.rstrip('.')}." for cause in causes[:3]]
    if causes and not lacking:
        advice.append(
            _("Check the mail server, EMAIL_URL and the addresses. The mail is tried until it goes.")
        )
    unaddressed = mail.unsent_urgent().filter(recipient__email="").order_by("recipient__username")
    if accounts := ", ".join(unaddressed.values_list("recipient__username", flat=True).distinct()):
        facts.append(_("These accounts have urgent mail and no address: %(names)s.") % {"names": accounts})
        advice.append(_("Add their addresses under Accounts, or ask them to read their inbox."))
    return facts, advice


def _jobs(status: SystemStatus) -> Line:
    """A job that refused its input has told whoever asked for it, and is not the administrator's trouble."""
    name = _("Jobs")
    if status.jobs_late_since:
        detail = _("A job should have started %(ago)s.") % {"ago": ago(status.jobs_late_since)}
        advice = _("Check that both workers are running, with the web server's REDIS_URL.")
        return Line(name, "warn", _("Waiting"), detail, advice)
    retried = Q(due_at__isnull=False) & ~Q(error__in=["", mail.lacks_setting_error()])  # see Mail
    given_up = Q(state=Job.State.FAILED, attempts__gte=jobs.MAX_ATTEMPTS)
    given_up &= Q(finished_at__gt=timezone.now() - _FAILURES_SHOWN_FOR)
    failed = Job.objects.filter(retried | given_up)
    if tasks := ", ".join(failed.order_by("task").values_list("task", flat=True).distinct()):
        detail = _("These failed in the last day: %(names)s.") % {"names": tasks}
        advice = _("Mend any other line that is not green. The workers' logs have the cause.")
        return Line(name, "warn", _("Failing"), detail, advice)
    return Line(name, "good", _("On time"), _("No PDF, export or other job is stuck."))
