from io import BytesIO
from typing import Any
from uuid import UUID

from django import forms
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import instruments
from assessments.models import FormRecord
from core.forms import ButtonsField, DateOrderField, NoteField, TableField
from core.pages import action_page, posted
from exchange.imports import actions, template
from exchange.imports.report import Report
from exchange.models import KEPT_FOR, Import
from study.guards import StaffRequest, needs
from study.models import SettingsVersion
from study.roles import Permission
from study.schedule import SCHEDULED, VisitKey


class UploadForm(forms.Form):
    file = TableField(gettext_lazy("XLSX, CSV or TSV, with a row for each participant and visit."))
    dates = DateOrderField()
    blanks_erase = forms.BooleanField(
        label=gettext_lazy("A blank cell erases the stored answer"), required=False
    )


class ToolboxForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("File"), help_text=gettext_lazy("The app's export of scores, or that of items.")
    )
    toolbox_visit = ButtonsField(gettext_lazy("The visit that it is about"), VisitKey, required=True)


class ConfirmForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)
    reason = NoteField(gettext_lazy("Reason for the changes"))
    doubts_checked = forms.BooleanField(
        label=gettext_lazy("I have checked the unusual values, and they are right")
    )


@needs(Permission.ENTER_DATA)
def start(request: StaffRequest) -> HttpResponse:
    return action_page(
        request,
        UploadForm(posted(request), request.FILES or None),
        lambda **fields: redirect(actions.upload(by=request.user, **fields)),
        template="imports/start.html",
        title=_("Import forms"),
        submit=_("Upload and preview"),
        visits=[VisitKey(key) for key in SCHEDULED],
        instruments=instruments.catalogue().values(),
        imports=Import.objects.kept_for(request.user).defer("report"),
        days=KEPT_FOR.days,
    )


@needs(Permission.ENTER_DATA)
def from_toolbox(request: StaffRequest) -> HttpResponse:
    return action_page(
        request,
        ToolboxForm(posted(request), request.FILES or None),
        lambda **fields: redirect(actions.upload(by=request.user, **fields)),
        title=_("Import from the NIH Toolbox app"),
        lead=_("Only Standing Balance is read. Each PIN must be a participant's code, with one assessment."),
        submit=_("Upload and preview"),
    )


@needs(Permission.ENTER_DATA)
def download_template(request: StaffRequest) -> HttpResponseBase:
    name, catalogue = request.GET.get("for", VisitKey.SCREENING.value), instruments.catalogue()
    if name not in SCHEDULED and name not in catalogue:
        raise Http404
    schedule = SettingsVersion.for_staff(request.user).values.schedule
    keys = schedule.battery(name, with_intervention=True) if name in SCHEDULED else [name]
    stored = FormRecord.objects.filter(instrument__in=keys).values_list("instrument", "instrument_version")
    content = template.workbook([catalogue[key] for key in keys], set(stored.distinct()))
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"template-{name}.xlsx")


@needs(Permission.ENTER_DATA)
def page(request: StaffRequest, key: UUID) -> HttpResponse:
    row = get_object_or_404(Import.objects.kept_for(request.user), pk=key)
    report = Report.from_json(row.report) if row.report else Report()
    form = ConfirmForm(posted(request), initial={"fingerprint": report.fingerprint})
    for name, needed in (("reason", report.needs_reason), ("doubts_checked", report.doubts)):
        if not needed:
            del form.fields[name]

    def confirm(**fields: Any) -> HttpResponse:
        actions.confirm(row=row, **fields)
        return redirect(row)

    return action_page(
        request,
        form,
        confirm,
        template="imports/import.html",
        title=row.file_name,
        submit=_("Import"),
        row=row,
        report=report,
    )
