from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import NoteField, YesNoField
from screening.models import FailureReason, Review, Screening


class EndScreeningForm(forms.Form):
    reason = forms.ChoiceField(
        label=_("Why does the screening end?"),
        widget=forms.RadioSelect,
        help_text=_("If they have died, record an adverse event instead. That ends the screening."),
    )
    note = NoteField(_("Note"), required=False)

    def __init__(self, data: Any, screening: Screening | None) -> None:
        applies = {
            FailureReason.DIED: False,  # recorded as an adverse event, which ends the screening
            FailureReason.INELIGIBLE: bool(screening and screening.failed),
            FailureReason.MEDICATION: bool(screening and screening.medication_review == Review.REFUSED),
        }
        super().__init__(data, initial={"reason": next((r for r in applies if applies[r]), None)})
        choices = [(reason.value, reason.label) for reason in FailureReason if applies.get(reason, True)]
        self.fields["reason"].choices = choices  # type: ignore[attr-defined]


class MedicationForm(forms.Form):
    medication = forms.CharField(widget=forms.HiddenInput)
    clear = YesNoField(_("May the participant join the trial on this medication?"), _("Clear"), _("Refuse"))
    note = NoteField(_("Note for the site"), required=False)


class RescreenRequestForm(forms.Form):
    note = NoteField(_("Why might a second screening end differently?"))


class RescreenDecisionForm(forms.Form):
    approve = YesNoField(_("May the participant be screened once more?"), _("Approve"), _("Refuse"))
    no_hypotension_history = forms.BooleanField(
        label=_("There is no history of postural hypotension, and no condition that underlies it"),
        required=False,
    )
    note = NoteField(_("Note for the site"), required=False)

    def __init__(self, data: Any, screening: Screening) -> None:
        super().__init__(data)
        if "postural_hypotension" not in screening.failed:
            del self.fields["no_hypotension_history"]
