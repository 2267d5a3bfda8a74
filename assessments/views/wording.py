"""The instruments, and their wording packs."""

import io
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import instruments
from assessments.actions import wording
from assessments.entry.questions import Typed, questions_of
from assessments.models import WordingPack
from assessments.models.records import in_words
from core.forms import LanguageField
from core.pages import action_page, download_headers, posted
from instruments.kit import Instrument
from instruments.kit.wording import phrases
from study.guards import StaffRequest, needs
from study.roles import Permission
from study.schedule import in_order


class SheetForm(forms.Form):
    language = LanguageField()


class UploadForm(SheetForm):
    file = forms.FileField(label=gettext_lazy("The filled-in sheet"), help_text=gettext_lazy("CSV or XLSX."))


def _instrument(key: str) -> Instrument:
    if key not in instruments.catalogue():
        raise Http404
    return instruments.catalogue()[key]


@needs(Permission.VIEW_SETTINGS)
def instrument_list(request: StaffRequest) -> HttpResponse:
    packs = list(WordingPack.objects.filter(in_force=True).defer("words").order_by("language"))
    rows = [(_instrument(key), [pack for pack in packs if pack.instrument == key]) for key in in_order()]
    return render(request, "assessments/instruments.html", {"rows": rows})


@needs(Permission.VIEW_SETTINGS)
def instrument_page(request: StaffRequest, instrument: str) -> HttpResponse:
    declared, faults = _instrument(instrument), list[str]()

    def upload(language: str, file: "UploadedFile[Any]") -> HttpResponse:
        assert file.file is not None
        try:
            return redirect(
                wording.upload_pack(by=request.user, instrument=declared, language=language, file=file.file)
            )
        except wording.FaultyPack as faulty:
            faults.extend(faulty.faults)
            raise

    return action_page(
        request,
        UploadForm(posted(request), request.FILES or None),
        upload,
        template="assessments/instrument.html",
        title=declared.title,
        instrument=declared,
        faults=faults,
        sheet_form=SheetForm(auto_id="sheet_%s"),
        packs=WordingPack.objects.filter(instrument=instrument).select_related("uploaded_by").order_by("-pk"),
    )


@needs(Permission.VIEW_SETTINGS)
def sheet(request: StaffRequest, instrument: str) -> HttpResponse:
    declared, form, text = _instrument(instrument), SheetForm(request.GET), io.StringIO()
    language = form.cleaned_data["language"] if form.is_valid() else "en"
    wording.write_sheet(declared, language, text)
    headers = download_headers(f"{instrument}-{language}.csv")
    return HttpResponse(text.getvalue().encode("utf-8-sig"), "text/csv; charset=utf-8", headers=headers)


@needs(Permission.VIEW_SETTINGS)
def preview(request: StaffRequest, instrument: str, pk: int | None = None) -> HttpResponse:
    """The form with every item showing, in a pack's words or in ours."""
    declared = _instrument(instrument)
    pack = get_object_or_404(WordingPack, pk=pk, instrument=instrument) if pk else None
    if pack and request.method == "POST":
        in_force = "use" in request.POST
        wording.set_in_force(by=request.user, pack=pack, in_force=in_force)
        messages.success(request, _("The pack is in force.") if in_force else _("The pack is out of use."))
        return redirect("instrument", instrument)
    shown = in_words(declared, pack)
    words = pack.words_in(declared) if pack else {}
    questions = questions_of(shown, Typed(), skipped=())
    page = {
        "instrument": shown,
        "pack": pack,
        "in_our_words": pack
        and [key for key, phrase in phrases(declared).items() if phrase.ours and key not in words],
        "sections": [
            (s, [questions[i.name] for i in s.items if not i.row or i.row.number == 1])
            for s in shown.sections
        ],
    }
    return render(request, "assessments/preview.html", page)
