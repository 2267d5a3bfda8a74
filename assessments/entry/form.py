import json
from datetime import date
from typing import Any
from uuid import uuid4

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Layout
from django import forms
from django.utils.translation import gettext_lazy as _

from assessments.actions.saving import Problems
from assessments.entry.earlier_pages import LeftBehind, left_behind_on_page, version_on_page
from assessments.entry.layout import DateAndReason, Preamble, SectionOfQuestions
from assessments.entry.questions import Question, Typed, questions_of
from assessments.entry.tool_words import NEEDED, NEEDED_OR_REASON
from assessments.models import NotDoneReason, WordingPack
from assessments.models.records import in_words
from core.forms import DateField, NoteField
from instruments.balance import MAX_GAP_S, MIN_RATE_HZ, MIN_RECORDING_S
from instruments.kit import Instrument
from instruments.kit.as_asked import as_asked
from instruments.kit.entry import read_entry
from study import matching


class InstrumentForm(forms.Form):
    """The page for any instrument. Answers are only carried here: the save path reads and checks them."""

    base_revision = forms.IntegerField(min_value=0, max_value=10**9, widget=forms.HiddenInput)
    save_key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    reason = NoteField(_("Reason for the change"), required=False)
    not_done = forms.ChoiceField(label=_("Not done"), choices=NotDoneReason, required=False)
    form_date = DateField(label=_("Date of this form"), required=False)
    recording_limits = json.dumps({"shortest": MIN_RECORDING_S, "gap": MAX_GAP_S, "rate": MIN_RATE_HZ})

    def __init__(
        self,
        data: Any,
        instrument: Instrument,
        typed: Typed,
        context: dict[str, Any],
        *,
        revision: int,
        day: date,
        ask_reason: bool,
        pack: WordingPack | None,
    ) -> None:
        super().__init__(data, initial={"base_revision": revision, "form_date": day})
        self.instrument, self.typed, self.pack = instrument, typed, pack
        self.left_behind: list[LeftBehind] = []
        if data is not None:
            self.left_behind = left_behind_on_page(instrument, data, context)
        for one in self.left_behind:
            typed.answers.pop(one.name, None)  # its code may mean something else here
        self.entry = read_entry(instrument, typed.answers, typed.missing, context)
        self.worded = in_words(instrument, pack)
        self.shown = as_asked(self.worded, typed.answers, typed.missing)
        self.questions = questions_of(self.shown, typed, skipped=set(self.entry.skipped))
        for name in typed.confirmed & self.questions.keys():
            self.questions[name].doubt = self.entry.doubts.get(name, "")
        self.helper = FormHelper()
        self.helper.form_tag = self.helper.include_media = self.helper.form_show_errors = False
        self.helper.layout = Layout(
            Preamble(),
            *map(SectionOfQuestions, self.shown.sections),
            DateAndReason(ask_reason),
        )

    def clean_not_done(self) -> str:
        if self.data.get("intent") != "not_done":
            return ""
        if not self.cleaned_data["not_done"]:
            raise forms.ValidationError(_("Choose why the form was not done."))
        return str(self.cleaned_data["not_done"])

    def clean(self) -> None:
        """A page from before a new release may have asked other questions."""
        revised = _("This form has been revised since it was filled in. Check it and save again.")
        if self.left_behind:
            answers = "; ".join(f"{one.label} = {one.typed}" for one in self.left_behind)
            text = _("These answers no longer fit it, and are kept only in the audit trail: %(answers)s")
            self.add_error(None, revised)
            self.add_error(None, text % {"answers": answers})
        elif version_on_page(self.instrument, self.data) is None:
            self.add_error(None, revised)
            if gone := self._unknown_inputs():
                self.add_error(None, _("It no longer asks for: %(answers)s") % {"answers": "; ".join(gone)})

    def _unknown_inputs(self) -> list[str]:
        known = {*self.instrument.items, *self.fields, "csrfmiddlewaretoken", "intent", "version", "wording"}
        known |= {matching.PARTICIPANT_KEY, matching.SIGNED_IN_AT}
        return [f"{n} = {v}" for n, v in self.data.items() if v and n.partition("__")[0] not in known]

    def show(self, problems: Problems) -> None:
        for name in (name for name in problems.gaps if name in self.questions):
            can_be_missing = self.questions[name].item.can_be_missing
            self.questions[name].error = str(_(NEEDED_OR_REASON if can_be_missing else NEEDED))
        for name, message in problems.errors.items():
            if name in self.questions:
                self.questions[name].error = message
            else:
                self.add_error(None, message)
        for name, message in problems.doubts.items():
            self.questions[name].doubt = message
        for field, message in (("form_date", problems.date), ("reason", problems.reason)):
            if message:
                self.add_error(field, message)

    @property
    def flagged(self) -> list[Question]:
        return [q for q in self.questions.values() if q.error or (q.doubt and not q.confirmed)]

    @property
    def first_problem(self) -> str:
        for question in self.flagged:
            label = self.instrument.label_of(question.item, self.entry.answers)
            return f"{label}: {question.error or question.doubt}"
        return next((str(errors[0]) for errors in self.errors.values()), "")
