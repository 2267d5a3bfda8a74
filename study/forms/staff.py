from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from study.forms.sites import NewSiteForm
from study.models import Site, User
from study.roles import RoleName
from study.settings import MmseMethod


def _username() -> forms.CharField:
    widget = forms.TextInput(attrs={"autocapitalize": "none", "autocomplete": "username"})
    return forms.CharField(label=_("Username"), max_length=60, widget=widget)


def _password(label: StrOrPromise, help_text: StrOrPromise = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


class PersonForm(forms.Form):
    full_name = forms.CharField(label=_("Full name"), max_length=150)
    email = forms.EmailField(label=_("E-mail"), required=False, max_length=254)


class AccountForm(PersonForm):
    """Only what was edited is changed, so a page left open undoes nothing that was done meanwhile."""

    is_active = forms.BooleanField(
        label=_("May sign in"),
        required=False,
        help_text=_("Unticking this signs them out everywhere, at once."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.show_hidden_initial = True

    def clean(self) -> dict[str, Any]:
        for name in self.fields:
            if self.add_initial_prefix(name) in self.data and name not in self.changed_data:
                self.cleaned_data[name] = self.initial[name]
        return self.cleaned_data

    def to_send_again(self) -> dict[str, str]:
        """Hidden fields for a page that asks before the account is closed."""
        again = {}
        for name in ("full_name", "email"):
            again[name] = self.cleaned_data[name]
            again[self.add_initial_prefix(name)] = self.initial[name]
        return again


class RoleForm(forms.Form):
    role = forms.ChoiceField(label=_("Role"), choices=RoleName, widget=forms.RadioSelect)
    site = forms.ModelChoiceField(
        Site.objects.all(),
        label=_("Site"),
        required=False,
        empty_label="—",
        help_text=_("For an assessor or a site PI. The other roles cover the whole study."),
    )


class TwoStepRulesForm(forms.Form):
    roles = forms.MultipleChoiceField(
        label=_("Required of"), choices=RoleName, required=False, widget=forms.CheckboxSelectMultiple
    )


class NewAccountForm(PersonForm, RoleForm):
    username = _username()
    field_order = ["full_name", "username", "email", "role", "site"]


class SetupForm(NewSiteForm):
    full_name = forms.CharField(label=_("Your full name"), max_length=150)
    username = _username()
    email = forms.EmailField(
        label=_("E-mail"),
        required=False,
        max_length=254,
        help_text=_("For alerts and a forgotten password, once the server can send mail."),
    )
    password = _password(_("Password"), _("At least 10 characters."))
    password_again = _password(_("Password again"))
    roles = forms.MultipleChoiceField(
        label=_("Your roles, besides administrator"),
        choices=[(role.value, role.label) for role in (RoleName.PI, RoleName.COORDINATOR)],
        initial=[RoleName.PI.value],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("An administrator alone sees no clinical data. Roles can be changed later."),
    )
    mmse_method = forms.ChoiceField(
        label=_("MMSE method, for the whole study"),
        choices=[(one.value, one.label) for one in (MmseMethod.EDUCATION, MmseMethod.MUNGAS, MmseMethod.RAW)],
        initial=MmseMethod.EDUCATION.value,
        widget=forms.RadioSelect,
        help_text=_(
            "The protocol spells out only the first: a score of 24, 23 or 21 passes, by years of education. "
            "The Mungas correction can pass a raw 18 and fail a perfect 30."
        ),
    )
    field_order = ["full_name", "username", "email", "password", "password_again", "roles", "name", "code"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.is_bound and "mmse_method" not in self.data:  # a script that does not know the question
            del self.fields["mmse_method"]

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password

    def clean_password_again(self) -> None:
        if self.cleaned_data["password_again"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))
