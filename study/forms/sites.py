from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import DateField, LanguageField, NoteField
from study import protocol


@cache
def _time_zones() -> list[tuple[str, str]]:
    places = sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc/"))
    return [("", "—"), *((zone, zone.replace("_", " ")) for zone in places)]


class SiteForm(forms.Form):
    name = forms.CharField(label=_("Site name"), max_length=100)
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=_time_zones)
    language = LanguageField(
        help_text=_("Instruments open in this language where the study has a wording pack.")
    )


class NewSiteForm(SiteForm):
    code = forms.CharField(
        label=_("Site code"),
        max_length=5,
        help_text=_("2 to 5 letters. It starts each participant's code, as in TOR-001, and cannot change."),
        widget=forms.TextInput(attrs={"autocapitalize": "characters"}),
    )
    field_order = ["name", "code"]


def documents_field(*, required: bool) -> NoteField:
    hint = _("As the letter lists them, such as the protocol and the consent forms, with their versions.")
    return NoteField(_("Documents reviewed"), required=required, help_text=hint)


def expiry_field() -> DateField:
    hint = _("If the letter gives a last day. The PI and the coordinator are reminded before it.")
    return DateField(label=_("Valid until"), required=False, help_text=hint)


class EthicsForm(forms.Form):
    committee = forms.CharField(label=_("Ethics committee"), max_length=200)
    reference = forms.CharField(label=_("Approval number"), max_length=100)
    date = DateField(label=_("Date of approval"))
    expires_on = expiry_field()
    protocol_version = forms.CharField(
        label=_("Protocol version in the letter"), max_length=30, required=False
    )
    protocol_date = DateField(label=_("Date of that version"), required=False)
    documents = documents_field(required=False)


class FirstEthicsForm(EthicsForm):
    consent_label = forms.CharField(
        label=_("Version of the approved consent forms"),
        max_length=30,
        initial="1.0",
        help_text=_("As printed on the screening, control group and intervention group forms."),
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        """Once the protocol is amended, a new site says which version its committee approved."""
        super().__init__(*arguments, **options)
        amendments = list(protocol.issued())
        if not amendments:
            return
        del self.fields["protocol_version"], self.fields["protocol_date"]
        choices = [(one.pk, str(one)) for one in reversed(amendments)]
        self.fields["amendment"] = forms.TypedChoiceField(
            label=_("Which version did the committee approve?"),
            choices=[*choices, (0, _("Original protocol"))],
            coerce=int,
            widget=forms.RadioSelect,
        )
        self.order_fields(["amendment"])


class DelegationForm(forms.Form):
    sees_identities = forms.BooleanField(label=_("May see and correct names and contacts"), required=False)
    sees_arms = forms.BooleanField(
        label=_("Is unblinded"),
        required=False,
        help_text=_(
            "Where the settings hide the arm from assessors, they still see it, take the second "
            "consent and enter the forms that only one arm has."
        ),
    )
    allocates = forms.BooleanField(label=_("May allocate eligible participants"), required=False)
    submits_reports = forms.BooleanField(
        label=_("Is your deputy for reports of serious adverse events"),
        required=False,
        help_text=_("A report states the intervention, so a deputy is unblinded too."),
    )
