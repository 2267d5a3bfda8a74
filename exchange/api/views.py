"""The pages on which people keep their own tokens, and the administrator sees everyone's."""

from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.debug import sensitive_post_parameters

from core.forms import ButtonsField
from core.pages import action_page, posted
from exchange.api import tokens
from exchange.dataset import Profile
from exchange.models import Token
from study import passwords
from study.forms.accounts import PasswordForm
from study.guards import StaffRequest, needs, signed_in
from study.roles import Permission


class TokenForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Name"),
        max_length=60,
        help_text=gettext_lazy("What it is for, such as “Monthly analysis”. The audit trail shows it."),
    )
    profile = ButtonsField(gettext_lazy("What it exports"), Profile.choices, required=True)


class _ConfirmedTokenForm(TokenForm, PasswordForm):
    field_order = ["name", "profile", "password"]


def _require_a_use(request: StaffRequest) -> list[Profile]:
    if not (profiles := tokens.profiles_for(request.user)):
        raise PermissionDenied(_("Your role does not allow this."))
    return profiles


@signed_in
@sensitive_post_parameters()
def page(request: StaffRequest) -> HttpResponse:
    form = _ConfirmedTokenForm(posted(request), initial={"profile": Profile.DEIDENTIFIED.value})
    if len(_require_a_use(request)) == 1:
        del form.fields["profile"]
    address = (
        settings.MYAHA_URL + reverse("api")
        if settings.MYAHA_URL
        else request.build_absolute_uri(reverse("api"))
    )

    def make(password: str, **fields: Any) -> HttpResponse:
        passwords.confirm(request, password)
        # Shown in this reply and no other: a redirect would have to store it somewhere.
        made = {"secret": tokens.make(by=request.user, **fields), "name": fields["name"], "address": address}
        return render(request, "api/made.html", made)

    return action_page(
        request,
        form,
        make,
        template="api/tokens.html",
        title=_("API tokens"),
        submit=_("Make a token"),
        tokens=Token.objects.live().filter(owner=request.user).order_by("-pk"),
        address=address,
    )


@needs(Permission.MANAGE_ACCOUNTS)
def all_tokens(request: StaffRequest) -> HttpResponse:
    live = Token.objects.live().select_related("owner").order_by("owner__full_name", "-pk")
    return render(request, "api/all_tokens.html", {"tokens": live})


@signed_in
def revoke(request: StaffRequest, pk: int) -> HttpResponse:
    revocable = Token.objects.all()
    if not request.user.access.can(Permission.MANAGE_ACCOUNTS):
        revocable = revocable.filter(owner=request.user)
    token = get_object_or_404(revocable, pk=pk)
    is_own = token.owner_id == request.user.pk
    list_url = reverse("tokens" if is_own and tokens.profiles_for(request.user) else "all-tokens")
    lead = ""
    if not is_own:
        lead = _("It belongs to %(name)s, who will be told.") % {"name": token.owner}

    def act() -> HttpResponse:
        tokens.revoke(by=request.user, token=token)
        return redirect(list_url)

    return action_page(
        request,
        forms.Form(posted(request)),
        act,
        done=_("The token is revoked."),
        template="api/revoke.html",
        title=_("Revoke “%(name)s”") % {"name": token.name},
        lead=lead,
        submit=_("Revoke"),
        list_url=list_url,
    )
