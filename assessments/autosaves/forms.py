from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import NoteField


class DiscardForm(forms.Form):
    as_of = forms.DateTimeField(widget=forms.HiddenInput)
    reason = NoteField(_("Why is it being discarded?"), required=False)
