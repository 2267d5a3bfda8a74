from datetime import timedelta

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from assessments.models import FormRecord, Query
from core import clock
from core.forms import CodeField, NoteField
from instruments.kit.as_asked import as_asked
from study.models import Site
from study.schedule import VisitKey

# In whole days since it was raised: a label, the first day and the last.
AGES = {
    "0-7": (_("Up to 7 days"), 0, 7),
    "8-30": (_("8 to 30 days"), 8, 30),
    "31-": (_("Over 30 days"), 31, None),
}


class RaiseForm(forms.Form):
    item = forms.ChoiceField(label=_("About"), required=False)
    text = NoteField(_("Question"))

    def offer(self, record: FormRecord, asked: str) -> None:
        """Every item but the empty rows of lists."""
        instrument = as_asked(record.declaration, record.answers, record.missing)
        self.initial["item"] = asked
        self.fields["item"].choices = [("", _("The whole form"))] + [  # type: ignore[attr-defined]
            (name, instrument.label_of(item, record.answers))
            for name, item in instrument.items.items()
            if not item.row or item.row.number == 1 or item.row.first in record.answers or name == asked
        ]


class MessageForm(forms.Form):
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)
    text = NoteField(_("Message"))


class FilterForm(forms.Form):
    participant = CodeField(label=_("Participant"), required=False)
    site = forms.ChoiceField(label=_("Site"), required=False)
    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        choices=[("", _("Not closed")), *Query.State.choices, ("all", _("Any state"))],
    )
    age = forms.ChoiceField(
        label=_("Age"),
        required=False,
        choices=[("", _("Any age")), *((key, age[0]) for key, age in AGES.items())],
    )
    visit = forms.ChoiceField(
        label=_("Visit"), required=False, choices=[("", _("Any visit")), *VisitKey.choices]
    )

    def offer(self, sites: list[Site]) -> None:
        choices = [("", _("Any site")), *((site.code, str(site)) for site in sites)]
        self.fields["site"].choices = choices  # type: ignore[attr-defined]

    def narrow(self, queries: QuerySet[Query]) -> QuerySet[Query]:
        if not self.is_valid():
            return queries.none()
        asked = self.cleaned_data
        lookups = {
            "participant": "participant__code__icontains",
            "site": "participant__site",
            "visit": "visit__key",
        }
        queries = queries.filter(**{lookup: asked[name] for name, lookup in lookups.items() if asked[name]})
        if asked["age"]:
            _label, first, last = AGES[asked["age"]]
            queries = queries.filter(raised_at__lte=clock.now() - timedelta(days=first))
            if last is not None:
                queries = queries.filter(raised_at__gt=clock.now() - timedelta(days=last + 1))
        if not asked["state"]:
            return queries.exclude(state=Query.State.CLOSED)
        return queries if asked["state"] == "all" else queries.filter(state=asked["state"])
