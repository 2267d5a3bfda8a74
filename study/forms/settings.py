from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.forms import ButtonsField, DateField, NoteField, WholeNumberField
from instruments.kit.numbers import read_number, round_half_up, write_number
from instruments.kit.values import BadValue
from study.models import SettingsVersion, Site
from study.settings import AllocationMethod, MmseMethod, Settings, SiteSettings


class MethodField(ButtonsField):
    def __init__(self, label: StrOrPromise) -> None:
        hint = _(
            "Alternating is the protocol's method, and is predictable. Blocks keep the arms' sizes close. "
            "Minimization balances sex, age and education."
        )
        super().__init__(label, AllocationMethod, required=True, help_text=hint)


class _ChangeLimitField(forms.CharField):
    """Left blank, the limit stays as it is."""

    def __init__(self, label: StrOrPromise, *, highest: int, help_text: StrOrPromise = "") -> None:
        widget = forms.TextInput({"inputmode": "decimal"})
        super().__init__(label=label, required=False, widget=widget, help_text=help_text)
        self.highest = highest

    def clean(self, value: Any) -> str:
        typed = super().clean(value)
        if not typed:
            return ""
        try:
            limit = round_half_up(read_number(typed, highest=self.highest), 3)
        except BadValue as bad:
            raise forms.ValidationError(str(bad)) from None
        if not 0 < limit <= self.highest:
            raise forms.ValidationError(_("Enter more than 0 and at most %(most)s.") % {"most": self.highest})
        return write_number(limit)


class SettingsForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    protocol_number = forms.CharField(label=_("Protocol number"), max_length=60, required=False)
    mmse_method = forms.ChoiceField(label=_("MMSE method"), choices=MmseMethod, widget=forms.RadioSelect)
    mmse_cutoff = WholeNumberField(
        label=_("Lowest MMSE that passes"),
        min_value=1,
        max_value=30,
        help_text=_("The method by education has its own cut-offs: 24, 23 and 21."),
    )
    balance_filter_hz = forms.CharField(
        label=_("Standing Balance: low-pass cut-off in Hz"),
        required=False,
        widget=forms.TextInput({"inputmode": "decimal"}),
        help_text=_("For recordings at visits that begin from now on. A saved result keeps its own."),
    )
    weight_change_kg = _ChangeLimitField(
        _("Change in weight that needs confirming, in kg"),
        highest=100,
        help_text=_(
            "From one visit to the next. These four limits apply to visits that begin from now on. "
            "A limit left blank stays as it is."
        ),
    )
    grip_change_kg = _ChangeLimitField(_("Change in grip that needs confirming, in kg"), highest=100)
    walk_change_m_s = _ChangeLimitField(_("Change in walking speed that needs confirming, in m/s"), highest=4)
    mmse_change_points = _ChangeLimitField(_("Change in MMSE that needs confirming, in points"), highest=30)
    age_on_sae_reports = forms.BooleanField(
        label=_("Reports of serious events give the age, in place of initials and birth date"), required=False
    )
    blind_assessors = forms.BooleanField(
        label=_("Hide the arm from assessors"),
        required=False,
        help_text=_(
            "The PI or an unblinded delegate then takes the second consent and enters the forms that only "
            "one arm has. Alternation gives the arm away, so choose another method for each site."
        ),
    )
    outcomes_by_arm = forms.BooleanField(
        label=_("The dashboard shows outcomes by arm"),
        required=False,
        help_text=_("To every PI and monitor too. Seeing them while the trial runs can bias its conduct."),
    )
    recruit_by = DateField(
        label=_("Planned end of recruitment"),
        required=False,
        help_text=_("With a date, the dashboard says whether recruitment is on course."),
    )

    def __init__(self, data: Any, current: SettingsVersion, sites: list[Site]) -> None:
        super().__init__(data, initial=current.values.to_json() | {"based_on": current.number})
        self.current, self.sites = current.values, sites
        for site in sites:
            now = self.current.at(site.code)
            method = MethodField(_("%(site)s: allocation method") % {"site": site})
            method.initial = now.method
            if site != sites[0]:
                method.help_text = ""
            self.fields[f"method_{site.code}"] = method
            self.fields[f"target_{site.code}"] = WholeNumberField(
                label=_("%(site)s: allocation target") % {"site": site},
                min_value=1,
                max_value=100_000,
                initial=now.target,
            )
            self.fields[f"representative_{site.code}"] = forms.BooleanField(
                label=_("%(site)s: a representative also signs each consent") % {"site": site},
                required=False,
                initial=now.representative_signs,
            )
        self.fields["reason"] = NoteField(_("Reason for the change"), help_text="")

    def clean_balance_filter_hz(self) -> str:
        try:
            cutoff = read_number(self.cleaned_data["balance_filter_hz"] or self.current.balance_filter_hz)
        except BadValue as bad:
            raise forms.ValidationError(str(bad)) from None
        if not 0.5 <= cutoff <= 5:
            raise forms.ValidationError(_("Enter 0.5 to 5 Hz."))
        return write_number(cutoff)

    def values(self) -> Settings:
        given = self.cleaned_data
        sites = {
            site.code: SiteSettings(
                given[f"target_{site.code}"],
                given[f"representative_{site.code}"],
                given[f"method_{site.code}"],
            )
            for site in self.sites
        }
        return replace(
            self.current,
            protocol_number=given["protocol_number"],
            mmse_method=given["mmse_method"],
            mmse_cutoff=given["mmse_cutoff"],
            balance_filter_hz=given["balance_filter_hz"],
            weight_change_kg=given["weight_change_kg"] or self.current.weight_change_kg,
            grip_change_kg=given["grip_change_kg"] or self.current.grip_change_kg,
            walk_change_m_s=given["walk_change_m_s"] or self.current.walk_change_m_s,
            mmse_change_points=given["mmse_change_points"] or self.current.mmse_change_points,
            age_on_sae_reports=given["age_on_sae_reports"],
            blind_assessors=given["blind_assessors"],
            outcomes_by_arm=given["outcomes_by_arm"],
            recruit_by=str(given["recruit_by"] or ""),
            sites={code: values for code, values in sites.items() if values != SiteSettings()},
        )
