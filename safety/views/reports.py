from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from core import uploads
from core.forms import ReasonForm
from core.pages import action_page, download_headers, posted
from safety import attachments, follow_ups, forms, reports
from safety.models import AdverseEvent
from safety.views.access import for_event
from study.guards import StaffRequest
from study.roles import Permission


@for_event(Permission.SUBMIT_SAE_REPORTS)
def new_report(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    narrative = "" if event.reported_at else event.description
    return action_page(
        request,
        forms.ReportForm(posted(request), initial={"relatedness": event.relatedness, "narrative": narrative}),
        partial(reports.submit_report, by=request.user, event=event),
        back=event,
        template="safety/new_report.html",
        title=_("Follow-up report") if event.reported_at else _("First report to the board"),
        lead=_("Send what you know now; more can follow. A report cannot be changed once it is sent."),
        submit=_("Submit to the board"),
        done=_("The report is submitted."),
        values=reports.describe(event),
        changed=follow_ups.changes(event),
    )


@for_event()
def report_page(request: StaffRequest, event: AdverseEvent, report: int) -> HttpResponse:
    sent = get_object_or_404(event.reports.select_related("acknowledgement__by"), number=report)
    sent.participant = event.participant
    reports.require_reader(request.user, event.participant)
    is_lost = event.participant.has_lost(sent.content)
    return action_page(
        request,
        forms.AcknowledgementForm(posted(request)),
        partial(reports.acknowledge, by=request.user, report=sent),
        back=event,
        template="safety/report.html",
        title=sent.title,
        done=_("The report is acknowledged."),
        event=event,
        report=sent,
        superseded=follow_ups.superseded_line(sent),
        is_lost=is_lost,
        sections=[] if is_lost else reports.open_report(by=request.user, report=sent),
    )


@for_event(Permission.ENTER_DATA)
def attach(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    def add(kind: str, file: Any) -> None:
        attachments.attach(by=request.user, event=event, kind=kind, file=file)

    return action_page(
        request,
        forms.AttachmentForm(posted(request), request.FILES or None),
        add,
        back=event,
        title=_("Attach a document"),
        lead=_("The board and the Medical Supervisor can read it, so cover what they need not see."),
        submit=_("Attach"),
        done=_("The document is attached."),
    )


@for_event()
def attachment(request: StaffRequest, event: AdverseEvent, pk: int) -> HttpResponse:
    found = get_object_or_404(event.attachments, pk=pk)
    name = f"{event.participant_id}-event-{event.number}-{found.kind}-{found.pk}.{found.extension}"
    return HttpResponse(
        attachments.open_attachment(by=request.user, attachment=found),
        uploads.content_type(found.extension),
        headers=download_headers(name),
    )


@for_event(Permission.SUBMIT_SAE_REPORTS)
def withdraw_attachment(request: StaffRequest, event: AdverseEvent, pk: int) -> HttpResponse:
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(
            attachments.withdraw_attachment,
            by=request.user,
            attachment=get_object_or_404(event.attachments, pk=pk),
        ),
        back=event,
        title=_("Withdraw the document"),
        lead=_("For a wrong file. Nobody can open it afterwards."),
        submit=_("Withdraw"),
        done=_("The document is withdrawn."),
    )
