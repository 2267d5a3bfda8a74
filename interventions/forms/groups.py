from collections.abc import Collection
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _

from core.forms import ButtonsField, DateField, NoteField, TicksField, TimeField, WholeNumberField
from interventions.models import ACTIVITY_TOPICS, SUPPORT_TOPICS, Topic

SHOWN = _("Participants read this. Write it in their language, and name none of them.")


def _time() -> forms.TimeField:
    return TimeField(label=_("Begins at"))


def _minutes() -> WholeNumberField:
    return WholeNumberField(label=_("Minutes"), min_value=1, max_value=720)


def _instructors() -> WholeNumberField:
    hint = _("One for every five participants.")
    return WholeNumberField(label=_("Instructors"), min_value=1, max_value=20, help_text=hint)


class ClassForm(forms.Form):
    title = forms.CharField(label=_("Name of the class"), max_length=100)
    place = forms.CharField(label=_("Place"), max_length=200, help_text=SHOWN)
    weekday = ButtonsField(_("Day"), WEEKDAYS_ABBR.items(), required=True)
    time = _time()
    minutes = _minutes()
    instructors = _instructors()

    def clean_weekday(self) -> int:
        return int(self.cleaned_data["weekday"])


class MeetingForm(forms.Form):
    topic = ButtonsField(_("For those interested in"), Topic, required=True)
    title = forms.CharField(label=_("Title"), max_length=100, help_text=SHOWN)
    place = forms.CharField(label=_("Place"), max_length=200)
    date = DateField(label=_("Date"))
    time = _time()
    minutes = _minutes()
    places = WholeNumberField(
        label=_("Places, if they are limited"), min_value=1, max_value=1000, required=False
    )
    details = NoteField(_("Details, such as what to bring"), required=False, help_text="")


class InterestsForm(forms.Form):
    activities = TicksField(_("Activities"), [(one.value, one.label) for one in ACTIVITY_TOPICS])
    support = TicksField(_("Support"), [(one.value, one.label) for one in SUPPORT_TOPICS])


def _on_the_register(code: str, paused: Collection[str]) -> str:
    if code in paused:
        return _("%(code)s (exercise paused)") % {"code": code}
    return code


class RegisterForm(forms.Form):
    """`expected` are shown first; anyone else who could have come is folded away."""

    date = DateField(label=_("Date"))
    came = TicksField(_("Who came"), ())
    others = TicksField(_("Who else came"), ())
    minutes = _minutes()
    instructors = _instructors()
    over_ratio = NoteField(_("Why there were over five to an instructor"), required=False)
    despite_pause = NoteField(_("Why they took part during a pause"), required=False)
    reason = NoteField(_("Reason for the correction"))
    follows = forms.IntegerField(min_value=0, max_value=30_000, widget=forms.HiddenInput)

    def __init__(
        self,
        data: Any,
        initial: dict[str, Any],
        expected: list[str],
        others: list[str],
        without: Collection[str],
        paused: Collection[str] = (),
    ) -> None:
        super().__init__(data, initial=initial)
        others = [code for code in others if code not in expected]
        for name, codes in (("came", expected), ("others", others)):
            choices = [(code, _on_the_register(code, paused)) for code in codes]
            self.fields[name] = TicksField(self.fields[name].label or "", choices)
        for name in without:
            del self.fields[name]

    def add_error(self, field: str | None, error: Any) -> None:
        if field in ("over_ratio", "despite_pause"):  # each is shown only once it is needed
            self.fields[field].required = True
        super().add_error(field, error)

    def clean(self) -> None:
        self.cleaned_data["came"] = self.cleaned_data.get("came", []) + self.cleaned_data.pop("others", [])
