"""After a report: the changes that call for a follow-up, and what they make of the earlier reports."""

from django.utils.translation import gettext as _

from core.audit import Trail
from safety import clock
from safety.models import AdverseEvent, Closure, Criterion, Report
from study import alerts
from study.roles import RoleName


def changes(event: AdverseEvent) -> list[str]:
    """How the event differs from its last report, in sentences with no typed text."""
    told, facts = event.last_report, event.key_facts
    if not told or told == facts:
        return []
    if event.closure == Closure.ERROR:
        return [_("The event was entered in error.")]
    said = []
    if told["criteria"] != facts["criteria"]:
        said.append(_seriousness(event, told["criteria"]))
    if told["outcome"] != facts["outcome"]:
        said.append(_("Outcome: %(outcome)s.") % {"outcome": event.get_outcome_display() or _("Not given")})
    if told["relatedness"] != facts["relatedness"]:
        related = event.get_relatedness_display() or _("Not given")
        said.append(_("Related to the study: %(related)s.") % {"related": related})
    if told["closure"] != facts["closure"]:
        if event.closure:
            said.append(_("The event is closed: %(why)s.") % {"why": event.get_closure_display()})
        else:
            said.append(_("The event is open again."))
    return said


def _seriousness(event: AdverseEvent, told: list[str]) -> str:
    if not event.criteria:
        return _("The event is no longer judged serious.")
    criteria = ", ".join(str(one.label) for one in event.criteria)
    if Criterion.DEATH in told and Criterion.DEATH not in event.criteria:
        return _("The death was taken back. Serious because of: %(criteria)s.") % {"criteria": criteria}
    return _("Serious because of: %(criteria)s.") % {"criteria": criteria}


def call_for(trail: Trail, event: AdverseEvent) -> None:
    """The event's key facts have changed. Its participant is already locked."""
    if not event.last_report:
        return
    site, url = event.participant.site_id, event.get_absolute_url()
    recipients = (RoleName.BOARD, RoleName.SUPERVISOR)
    words = {"event": event, "changes": " ".join(changes(event))}
    if words["changes"]:
        trail.change(event, "event.follow_up_due", superseded_at=event.superseded_at or trail.at)
        text = _(
            "The report of %(event)s is superseded. %(changes)s A follow-up report is due from the site."
        )
        is_urgent = event.is_death_unreported or not event.criteria
        alerts.send(*recipients, site=site, text=text % words, url=url, urgent=is_urgent)
        if not event.is_unreported:  # else the clock's own alert asks for it
            text = _("Send the board a follow-up report of %(event)s. %(changes)s")
            clock.tell_reporters(event, text=text % words)
    elif event.superseded_at:
        trail.change(event, "event.as_reported_again", superseded_at=None)
        text = _("A change to %(event)s was undone, so its last report is right again.")
        clock.tell_reporters(event, *recipients, text=text % words)


def superseded_line(report: Report) -> str:
    """For the top of its page and its PDF. Empty while the report is the latest word."""
    event, later = report.event, report.replaced_by
    said = []
    if later:
        said.append(_("Superseded by %(report)s.") % {"report": later.title.lower()})
    elif event.superseded_at:
        said += [_("Superseded."), *changes(event)]
    if report.is_retracted:
        said.append(_("This report is retracted."))
    if event.superseded_at:
        said.append(_("A follow-up report is due from the site."))
    return " ".join(said)
