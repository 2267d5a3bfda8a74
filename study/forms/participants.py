from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.forms import DateField, NoteField, YesNoField
from study.models import Participant, Sex, Site, Withdrawal

_NEW = "new"


class IdentityForm(forms.Form):
    given_name = forms.CharField(label=_("Given name"), max_length=100)
    family_name = forms.CharField(label=_("Family name"), max_length=100)
    birth_date = DateField(label=_("Date of birth"))
    sex = forms.ChoiceField(label=_("Sex"), choices=Sex, widget=forms.RadioSelect)
    phone = forms.CharField(label=_("Phone"), max_length=50, required=False, widget=forms.TelInput)
    email = forms.EmailField(label=_("E-mail"), required=False)
    address = forms.CharField(
        label=_("Address"), max_length=300, required=False, widget=forms.Textarea(attrs={"rows": 2})
    )


class RegistrationForm(IdentityForm):
    site = forms.ModelChoiceField(Site.objects.none(), label=_("Site"), widget=forms.RadioSelect)
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    lost_code = forms.CharField(
        label=_("Did they have a code before the restore?"),
        help_text=_("Look at their papers. A code that was lost goes back to the same person only."),
    )
    field_order = ["site", "lost_code"]

    def __init__(self, data: Any, sites: QuerySet[Site], lost_codes: Sequence[str] = ()) -> None:
        super().__init__(data)
        # A code that was chosen stays, so that the action can say what has become of it.
        chosen = data.get("lost_code", "") if data else ""
        codes = sorted({*lost_codes, chosen} - {"", _NEW})
        if codes:
            choices = [("", ""), (_NEW, _("No, this is a new person")), *((code, code) for code in codes)]
            self.fields["lost_code"].widget = forms.Select(choices=choices)
        else:
            del self.fields["lost_code"]
        self.fields["site"].queryset = sites  # type: ignore[attr-defined]
        if len(sites) == 1:
            self.fields["site"].widget = forms.HiddenInput()
            self.initial["site"] = sites[0].code

    def clean_lost_code(self) -> str:
        chosen: str = self.cleaned_data["lost_code"]
        return "" if chosen == _NEW else chosen


class CorrectionForm(IdentityForm):
    reason = NoteField(_("Reason for the change"))


class WithdrawalForm(forms.Form):
    extent = forms.ChoiceField(
        label=_("What do they leave?"), choices=Withdrawal.Extent, widget=forms.RadioSelect
    )
    reason = forms.ChoiceField(label=_("Main reason"), choices=Withdrawal.Reason, widget=forms.RadioSelect)
    date = DateField(label=_("Date"))
    supervisor_consulted = YesNoField(_("Was the Medical Supervisor consulted?"), _("Yes"), _("No"))
    declines_battery = forms.BooleanField(label=_("They decline the final assessments"), required=False)
    note = NoteField(_("Note"), required=False)

    def __init__(self, data: Any, participant: Participant) -> None:
        today = participant.site.today()
        super().__init__(data, initial={"date": today})
        if not participant.has_intervention(today):
            self.fields["extent"].choices = Withdrawal.Extent.choices[1:]  # type: ignore[attr-defined]
            self.initial["extent"] = Withdrawal.Extent.STUDY
