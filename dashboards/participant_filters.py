"""The participant list's filters."""

from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext_lazy as _

from assessments.models import Query, Visit
from assessments.timetable import State
from core.forms import CodeField
from dashboards.figures.rows import Rows
from safety.models import AdverseEvent
from screening.rules.fried import FrailtyClass
from study.access import Access
from study.models import Arm, Participant, Sex, Status
from study.roles import Permission
from study.settings import Settings

VISITS = {
    State.DUE.value: _("A visit due"),
    State.OVERDUE.value: _("A visit overdue"),
    State.MISSED.value: _("A missed visit"),
}
OPEN = {"event": _("An open adverse event"), "query": _("An open query")}


def _choice(label: Any, anything: Any, choices: Any) -> forms.ChoiceField:
    widget = forms.Select({"class": "form-select", "aria-label": label})
    return forms.ChoiceField(choices=[("", anything), *choices], required=False, widget=widget)


class Filters(forms.Form):
    q = CodeField(
        required=False,
        widget=forms.SearchInput(
            {"class": "form-control", "placeholder": _("Code"), "aria-label": _("Code")}
        ),
    )
    status = _choice(_("Status"), _("Any status"), Status.choices)
    having = _choice(_("Visits and tasks"), _("Any task"), (VISITS | OPEN).items())
    frailty = _choice(_("Latest frailty class"), _("Any frailty class"), FrailtyClass.choices[:3])
    sex = _choice(_("Sex"), _("Either sex"), Sex.choices)

    def __init__(self, data: Any, access: Access) -> None:
        super().__init__(data)
        self.access, self.sites = (
            access,
            list(access.sites(Permission.VIEW_PARTICIPANTS).select_related("held_settings")),
        )
        self.unblinded = [site.code for site in self.sites if access.sees_arm(site.code)]
        if self.unblinded:
            self.fields["arm"] = _choice(_("Arm"), _("Either arm"), Arm.choices)
        self.fields["site"] = _choice(_("Site"), _("Any site"), [(site.code, site) for site in self.sites])
        if len(self.sites) < 2:
            self.fields["site"].widget = forms.HiddenInput()

    def codes(self, settings: Settings) -> list[str]:
        """Those who match, in order. A value that is not on offer matches nobody."""
        if not self.is_valid():
            return []
        found, having = self._found(), self.cleaned_data["having"]
        if having not in VISITS:
            return list(found.values_list("code", flat=True))
        appointments = Rows(self.sites, settings, found, self.access).appointments
        return list(dict.fromkeys(one.code for one in appointments if one.planned.state == having))

    def _found(self) -> QuerySet[Participant]:
        asked = self.cleaned_data
        found = self.access.participants().filter(code__icontains=asked["q"])
        found = found.filter(**{name: asked[name] for name in ("status", "site", "sex") if asked[name]})
        if asked.get("arm"):
            found = found.filter(arm=asked["arm"], site__in=self.unblinded)
        if asked["frailty"]:
            decided = Visit.objects.filter(participant=OuterRef("pk")).exclude(
                frailty__frailty=FrailtyClass.UNDETERMINED
            )
            latest = Subquery(decided.order_by("-pk").values("frailty__frailty")[:1])
            found = found.filter(data_withdrawn_on=None).alias(latest=latest).filter(latest=asked["frailty"])
        if asked["having"] == "event":
            found = found.filter(Exists(AdverseEvent.objects.filter(participant=OuterRef("pk"), closure="")))
        if asked["having"] == "query":
            found = found.filter(
                Exists(Query.objects.filter(participant=OuterRef("pk"), state=Query.State.OPEN))
            )
        return found
