import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.forms import ButtonsField, CodeField, DateField, NoteField, WholeNumberField
from study.models import Arm, Reconciliation, User
from study.reconciliation import code_of

UNKNOWN = "?"


class _AccountsField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, user: User) -> str:
        roles = "; ".join(str(role) for role in user.roles.all() if not role.revoked)
        return f"{user} ({user.username}) · {roles or _('no role')}"


class AccountsForm(forms.Form):
    close = _AccountsField(
        User.objects.none(),
        label=_("Tick each account that must be closed again"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": _("The accounts have just changed. Look at the list again.")},
    )
    checked = forms.BooleanField(label=_("I have checked the accounts and their roles"))

    def __init__(self, data: Any, accounts: list[User], **more: Any) -> None:
        super().__init__(data, **more)
        listed = User.objects.filter(pk__in=[user.pk for user in accounts]).prefetch_related("roles")
        self.fields["close"].queryset = listed.order_by("full_name")  # type: ignore[attr-defined]


class _RecordsForm(forms.Form):
    """What the site's own records say. The count is asked too, so that a forgotten allocation shows."""

    last_number = CodeField(
        label=_("Last code given out before the restore"),
        help_text=_("Copy it from the site's own records. If nobody was ever registered, enter 0."),
        max_length=20,
        widget=forms.TextInput(attrs={"autocapitalize": "characters", "spellcheck": "false"}),
    )
    total = WholeNumberField(
        label=_("How many people in all were allocated before the restore?"), min_value=0
    )
    allocated = CodeField(
        label=_("Who was allocated after the backup?"),
        help_text=_("Their codes, in the order of allocation. Put ? for a code that you do not know."),
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2, "autocapitalize": "characters", "spellcheck": "false"}),
    )
    reconciliation: Reconciliation

    @property
    def _site(self) -> str:
        return str(self.reconciliation.site_id)

    def _number(self, typed: str) -> int:
        found = re.fullmatch(rf"(?:{self._site}[\s-]*)?([0-9]{{1,6}})", typed.upper())
        if not found:
            message = _("“%(typed)s” is not a code of this site. Write it like %(example)s.")
            raise forms.ValidationError(message % {"typed": typed, "example": code_of(self._site, 12)})
        return int(found[1])

    def clean_last_number(self) -> int:
        return self._number(self.cleaned_data["last_number"])

    def clean_allocated(self) -> list[str]:
        closed_up = re.sub(rf"\b{self._site}[\s-]+", f"{self._site}-", self.cleaned_data["allocated"].upper())
        codes = []
        for typed in re.findall(r"[^\s,;]+", closed_up):
            if typed == UNKNOWN:
                codes.append("")
            else:
                codes.append(code_of(self._site, self._number(typed)))
        return codes

    def clean(self) -> None:
        total, allocated = self.cleaned_data.pop("total", None), self.cleaned_data.get("allocated")
        held = self.reconciliation.last_position_in_backup
        if total is not None and allocated is not None and total != held + len(allocated):
            message = _("The backup has %(held)s and you list %(listed)s more. That does not make %(total)s.")
            self.add_error("total", message % {"held": held, "listed": len(allocated), "total": total})


class SiteForm(_RecordsForm, AccountsForm):
    checked = forms.BooleanField(label=_("I have checked the erasures, codes, allocations and accounts"))

    def __init__(self, data: Any, reconciliation: Reconciliation, accounts: list[User], **more: Any) -> None:
        super().__init__(data, accounts, **more)
        self.reconciliation = reconciliation


class CorrectionForm(_RecordsForm):
    given_up = forms.MultipleChoiceField(
        label=_("Tick anyone who cannot be entered again"),
        help_text=_("Their code and their place in the sequence still go to nobody else."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    reason = NoteField(_("Reason for the change"))

    def __init__(self, data: Any, reconciliation: Reconciliation, lost_codes: list[str], **more: Any) -> None:
        super().__init__(data, **more)
        self.reconciliation = reconciliation
        if lost_codes:
            self.fields["given_up"].choices = [(code, code) for code in lost_codes]  # type: ignore[attr-defined]
        else:
            del self.fields["given_up"]


class LostAllocationForm(forms.Form):
    arm = ButtonsField(_("Group on the site's own records"), Arm.choices, required=True)
    date = DateField(label=_("Date they were allocated"))
