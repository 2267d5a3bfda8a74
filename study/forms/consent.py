from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.errors import Refused
from core.forms import DateField
from study import strokes
from study.consents import Consents
from study.models import ConsentKind, ConsentVersion, Role, User
from study.signatures import Signature, Signer


class ConsentVersionForm(forms.Form):
    kind = forms.ChoiceField(label=_("Form"), choices=ConsentKind, widget=forms.RadioSelect)
    label = forms.CharField(label=_("Version"), max_length=30)
    effective_on = DateField(label=_("In force from"))
    needs_reconsent = forms.BooleanField(
        label=_("People who signed an earlier version must sign this one"), required=False
    )


class ConsentDocumentForm(forms.Form):
    file = forms.FileField(
        label=_("The approved document, as a PDF"), widget=forms.FileInput({"accept": ".pdf"})
    )


class StrokesField(forms.CharField):
    widget = forms.HiddenInput

    def clean(self, value: Any) -> strokes.Strokes:
        try:
            return strokes.parse(value or "")
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None


class ConsentForm(forms.Form):
    """Both ways to sign are on one page. Only the fields of the chosen way are checked."""

    PAPER = ("version", "date", "taken_by", "signed", "representative_signed")
    NAMES = {
        Signer.PARTICIPANT: _("Participant's full name"),
        Signer.REPRESENTATIVE: _("Representative's full name"),
    }

    way = forms.ChoiceField(
        label=_("How is it signed?"),
        choices=[("drawn", _("On this tablet")), ("paper", _("On paper"))],
        widget=forms.RadioSelect({"data-button": ""}),
        required=False,
    )
    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    version = forms.ModelChoiceField(ConsentVersion.objects.none(), label=_("Form"), widget=forms.RadioSelect)
    date = DateField(label=_("Date signed"))
    taken_by = forms.ModelChoiceField(User.objects.none(), label=_("Taken by"), empty_label=None)
    signed = forms.BooleanField(
        label=_("The participant and the investigator have signed the paper form"),
        error_messages={"required": _("Consent can be recorded only once the form is signed.")},
    )
    representative_signed = forms.BooleanField(label=_("Their representative has signed too"), required=False)
    person_checked = forms.BooleanField(label=_("I have checked: this is the right person"), required=False)
    name_differs = False  # set by the page, which then asks for `person_checked`

    def __init__(self, data: Any, consents: Consents, *, by: User, ask_representative: bool) -> None:
        site, self.by, self.latest = consents.participant.site, by, consents.open_versions[-1]
        shown = f"{self.latest.pk}:{self.latest.document_id}"
        self.is_drawn = data is not None and data.get("way") == "drawn"
        self.is_stale = self.is_drawn and data.get("shown") != shown
        if data is not None:
            # Signatures given under one document are never carried over to another.
            void = [f"{signer}_strokes" for signer in Signer] if data.get("shown") != shown else []
            data = data.dict() | dict.fromkeys(void, "") | {"shown": shown}
        initial = {"version": self.latest.pk, "date": site.today(), "taken_by": by.pk}
        super().__init__(data, initial=initial | {"way": "drawn", "shown": shown})
        versions = ConsentVersion.objects.filter(pk__in=[version.pk for version in consents.open_versions])
        staff = User.objects.filter(pk__in=Role.objects.held().filter(site=site).values("user"))
        self.fields["version"].queryset = versions  # type: ignore[attr-defined]
        self.fields["taken_by"].queryset = staff.order_by("full_name")  # type: ignore[attr-defined]
        if not ask_representative:
            del self.fields["representative_signed"]
        self.signers = [one for one in Signer if ask_representative or one != Signer.REPRESENTATIVE]
        for signer in self.signers:
            self.fields[f"{signer}_strokes"] = StrokesField()
            if signer in self.NAMES:
                self.fields[f"{signer}_name"] = forms.CharField(
                    label=self.NAMES[signer],
                    max_length=200,
                    widget=forms.TextInput({"autocapitalize": "words", "spellcheck": "false"}),
                )

    def clean(self) -> None:
        for name in self.fields.keys() - {"way"}:
            if (name in self.PAPER) == self.is_drawn:
                self.errors.pop(name, None)
        if self.is_stale:
            raise forms.ValidationError(
                _("The site has replaced the document. Read the new one together, and sign again.")
            )

    def paper_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.PAPER if name in self.fields]

    def pads(self) -> list[dict[str, Any]]:
        return [
            {
                "title": signer.label,
                "name": self[f"{signer}_name"] if signer in self.NAMES else None,
                "strokes": self[f"{signer}_strokes"],
            }
            for signer in self.signers
        ]

    def on_paper(self) -> dict[str, Any]:
        return {one.name: self.cleaned_data[one.name] for one in self.paper_fields() if one.name != "signed"}

    def signatures(self) -> list[Signature]:
        given = self.cleaned_data
        return [
            Signature(
                signer.value, given.get(f"{signer}_name", self.by.full_name), given[f"{signer}_strokes"]
            )
            for signer in self.signers
        ]
