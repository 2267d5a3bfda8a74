from typing import Any
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import (
    NO_NAMES,
    ButtonsField,
    DateField,
    MomentField,
    NoteField,
    PartialDateField,
    TicksField,
    YesNoField,
)
from safety import models
from safety.models import Attachment, Closure, Criterion, Relatedness

_SERIOUS = _("Tick any that applies, and none if it is not serious. Severe is not the same as serious.")


class EventForm(forms.Form):
    term = forms.CharField(
        label=_("What happened?"),
        max_length=200,
        help_text=_("A few words, such as “Fall with a bruised hip”."),
    )
    site_criteria = TicksField(_("Is it serious?"), Criterion, help_text=_SERIOUS)
    aware_at = MomentField(
        label=_("When did anyone at the site first know?"),
        help_text=_("In the site's time. For a serious event, the 24 hours run from here."),
    )
    category = ButtonsField(_("Category"), models.Category)
    onset_on = PartialDateField(label=_("Onset"), required=False)
    severity = ButtonsField(
        _("Severity"),
        models.Severity,
        help_text=_("Mild: daily life goes on. Moderate: it is hampered. Severe: it is interrupted."),
    )
    relatedness = ButtonsField(_("Related to the study?"), Relatedness)
    action_taken = ButtonsField(_("Action taken"), models.ActionTaken)
    outcome = ButtonsField(_("Outcome so far"), models.Outcome)
    ended_on = PartialDateField(label=_("End, or date of death"), required=False)
    description = NoteField(_("Description"), required=False)
    closure = ButtonsField(_("Follow-up"), [("", _("Still open")), *Closure.choices[:-1]])


class NewEventForm(EventForm):
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    prompted_by = forms.RegexField(r"^\w+:\w+$", max_length=80, required=False, widget=forms.HiddenInput)
    # The time that a tablet put into `aware_at` itself.
    prefilled = forms.CharField(required=False, widget=forms.HiddenInput)


class FollowUpForm(EventForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    reason = NoteField(_("What is new, or what was wrong?"))
    serious_known_at = MomentField(
        label=_("If it became serious later, when did the site know that?"),
        required=False,
        help_text=_("Left blank, it is now."),
    )
    death_known_at = MomentField(
        label=_("When was the death first known?"),
        required=False,
        help_text=_("Left blank, it is now. A death has its own 24 hours, which run from here."),
    )
    checked = forms.BooleanField(label=_("I have checked the queried details"), required=False)
    closure = ButtonsField(_("Follow-up"), [("", _("Still open")), *Closure.choices])
    field_order = [
        "checked",
        "reason",
        "outcome",
        "ended_on",
        "closure",
        "site_criteria",
        "death_known_at",
        "serious_known_at",
    ]


class JudgementForm(forms.Form):
    criteria = TicksField(
        _("In your view, is it serious?"),
        Criterion,
        help_text=_("With nothing ticked, you record it as not serious."),
    )
    death_known_at = MomentField(
        label=_("When did you first know of the death?"),
        required=False,
        help_text=_("In the site's time. Left blank, it is now."),
    )
    note = NoteField(_("Note"), required=False)


class DeathForm(forms.Form):
    confirmed = YesNoField(_("Has the participant died?"), _("Yes, I confirm it"), _("No, I contest it"))
    ended_on = PartialDateField(label=_("Date of death"), required=False)
    reason = NoteField(_("Why do you contest it?"), required=False)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["reason"].required = self["confirmed"].data != "yes"


class ReportForm(forms.Form):
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    narrative = forms.CharField(
        label=_("Nature and course of the event, in English"),
        max_length=20_000,
        widget=forms.Textarea(attrs={"rows": 8, "lang": "en"}),
        help_text=NO_NAMES,
    )
    relatedness = ButtonsField(_("Related to the study?"), Relatedness, required=True)


class AcknowledgementForm(forms.Form):
    note = NoteField(_("Note for the site"), required=False)


class EthicsToldForm(forms.Form):
    date = DateField(label=_("Date on which the committee was told"))


class AttachmentForm(forms.Form):
    kind = ButtonsField(_("Kind"), Attachment.Kind, required=True)
    file: Any = forms.FileField(
        label=_("File"),
        help_text=_("A PDF or an image, up to 20 MB."),
        widget=forms.FileInput({"accept": "application/pdf,image/*"}),
    )
