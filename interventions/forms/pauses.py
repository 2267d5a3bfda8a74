from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import ButtonsField, DateField, NoteField, YesNoField
from interventions.models import Pause


def _first_day() -> DateField:
    return DateField(label=_("First day of the pause"))


def _first_day_back() -> DateField:
    hint = _("Leave it blank if you do not know yet.")
    return DateField(label=_("First day back"), required=False, help_text=hint)


class PauseForm(forms.Form):
    reason = ButtonsField(_("Why?"), Pause.Reason, required=True)
    began_on = _first_day()
    ended_on = _first_day_back()
    note = NoteField(_("Note"), required=False)

    def leave_events_to_the_pi(self) -> None:
        reasons = [one for one in Pause.Reason.choices if one[0] != Pause.Reason.EVENT]
        self.fields["reason"] = ButtonsField(_("Why?"), reasons, required=True)


class ResumeForm(forms.Form):
    ended_on = DateField(label=_("First day back"))
    reason = NoteField(_("Note"), required=False)


class PauseChangeForm(forms.Form):
    began_on = _first_day()
    ended_on = _first_day_back()
    reason = NoteField(_("Reason for the change"))


class DecisionForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    paused = YesNoField(_("Your decision"), _("Pause the exercise"), _("Exercise goes on"))
    began_on = DateField(
        label=_("First day of the pause"),
        required=False,
        help_text=_("If you pause and leave it blank, it is today."),
    )
    ended_on = DateField(label=_("First day back"), required=False)
    note = NoteField(_("Note"), required=False)

    def word_for_a_pause(self) -> None:
        """When the exercise is paused already."""
        self.fields["paused"] = YesNoField(
            _("Your decision"), _("Confirm the pause"), _("Resume the exercise")
        )
        self.fields["began_on"] = _first_day()
        self.fields["ended_on"].help_text = _("If you resume and leave it blank, it is today.")
