from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DateField, NoteField
from study.forms.sites import documents_field, expiry_field


class IssueForm(forms.Form):
    draft_seen = forms.CharField(widget=forms.HiddenInput)
    protocol_version = forms.CharField(
        label=_("New version of the protocol"), max_length=30, help_text=_("As printed on it, such as 2.0.")
    )
    protocol_date = DateField(label=_("Date of that version"))
    summary = forms.CharField(
        label=_("What changes, and why"),
        max_length=4000,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text=_("Each site's PI reads this."),
    )


class ApprovalForm(forms.Form):
    committee = forms.CharField(label=_("Ethics committee"), max_length=200)
    reference = forms.CharField(label=_("Approval number"), max_length=100, required=False)
    documents = documents_field(required=True)
    approved_on = DateField(label=_("Date on which the committee approved it"))
    expires_on = expiry_field()


class NotNeededForm(forms.Form):
    not_needed_because = NoteField(_("Why is no approval needed at this site?"), help_text="")


class ReasonForm(forms.Form):
    reason = NoteField(_("Reason"), help_text="")
