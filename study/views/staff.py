"""The administrator's pages for accounts and roles."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core import mail
from core.errors import Refused
from core.forms import ReasonForm
from core.pages import Link, action_page, posted, turn_back
from study import lockout, password_links, vacancies
from study.actions import staff
from study.forms.staff import AccountForm, NewAccountForm, RoleForm, TwoStepRulesForm
from study.guards import StaffRequest, needs
from study.models import Role, TwoStepRule, User
from study.roles import Permission

administers = needs(Permission.MANAGE_ACCOUNTS)


def _accounts() -> Link:
    return Link(_("Accounts"), reverse("accounts"))


@administers
def accounts(request: StaffRequest) -> HttpResponse:
    roles = Prefetch("roles", Role.objects.filter(revoked=False).order_by("pk"))
    people = User.objects.prefetch_related(roles).order_by("-is_active", "full_name")
    return render(request, "study/accounts.html", {"people": people})


@administers
def account(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    roles = person.roles.filter(revoked=False).select_related("site").order_by("pk")
    page = {
        "person": person,
        "roles": roles,
        "is_locked": lockout.is_locked(person),
        "can_mail": password_links.can_mail(person),
        "can_show": password_links.can_show(person),
        "mailing": password_links.mailings(person).last(),
    }
    return render(request, "study/account.html", page)


def _link_page(request: StaffRequest, person: User) -> HttpResponse:
    link = request.build_absolute_uri(staff.make_link(by=request.user, user=person))
    return render(request, "study/password_link.html", {"person": person, "back": person, "link": link})


def _mail_link(request: StaffRequest, person: User) -> HttpResponse:
    staff.mail_link(by=request.user, user=person)
    messages.success(
        request, _("A link to choose a password is on its way to %(to)s.") % {"to": person.email}
    )
    return redirect(person)


@administers
def new_account(request: StaffRequest) -> HttpResponse:
    @transaction.atomic
    def create(**fields: Any) -> HttpResponse:
        person = staff.create_account(by=request.user, **fields)
        return (_mail_link if password_links.can_mail(person) else _link_page)(request, person)

    form = NewAccountForm(posted(request), initial={key: request.GET.get(key) for key in ("role", "site")})
    if mail.is_on_anywhere():
        form.fields["email"].help_text = _("The invitation goes here. Without it, you get a link to pass on.")
    return action_page(
        request, form, create, back=_accounts(), title=_("Add an account"), submit=_("Add account")
    )


@administers
@require_POST
def password_link(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    try:
        if "mail" in request.POST or password_links.can_mail(person):
            return _mail_link(request, person)
        return _link_page(request, person)
    except Refused as refusal:
        return turn_back(request, person, str(refusal))


@administers
@require_POST
def unlock(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    try:
        staff.unlock(by=request.user, user=person)
    except Refused as refusal:
        return turn_back(request, person, str(refusal))
    messages.success(request, _("The account is unlocked."))
    return redirect(person)


@administers
def remove_device(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(staff.remove_device, by=request.user, user=person),
        back=person,
        title=_("Remove a lost authenticator app"),
        lead=_(
            "First make sure that it is they who ask, in person or on a number that you know. "
            "They are told and signed out, and their password alone will let them in to set up a new app."
        ),
        submit=_("Remove the app"),
        done=_("The app and its recovery codes are removed."),
    )


@administers
def two_step_rules(request: StaffRequest) -> HttpResponse:
    required = list(TwoStepRule.objects.filter(required=True).values_list("role", flat=True))
    return action_page(
        request,
        TwoStepRulesForm(posted(request), initial={"roles": required}),
        partial(staff.require_two_step, by=request.user),
        back=_accounts(),
        title=_("Who must use two-step sign-in"),
        lead=_("Anyone may use it. People with a ticked role must set it up before they open another page."),
        submit=_("Save"),
        done=_("The rule is saved."),
    )


def _warn_of_gaps(request: StaffRequest, leaving: QuerySet[Role], **page: Any) -> HttpResponse | None:
    """The page that asks first, if nobody else holds one of these roles."""
    if "anyway" in request.POST:
        return None
    gaps = vacancies.left_by(list(leaving))
    if not gaps:
        return None
    return render(request, "study/last_holder.html", {"gaps": gaps, **page})


@administers
def change_account(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = AccountForm(posted(request), initial=vars(person))
    if form.is_valid() and not form.cleaned_data["is_active"]:
        warning = _warn_of_gaps(
            request,
            person.roles.held(),
            back=person,
            title=_("Close the account of %(name)s?") % {"name": person},
            submit=_("Close it anyway"),
            again=form.to_send_again(),
        )
        if warning:
            return warning
    return action_page(
        request,
        form,
        partial(staff.change_account, by=request.user, user=person),
        back=person,
        title=_("Change the account"),
        submit=_("Save"),
        done=_("The account is saved."),
    )


@administers
def grant_role(request: StaffRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return action_page(
        request,
        RoleForm(posted(request)),
        partial(staff.grant_role, by=request.user, user=person),
        back=person,
        title=_("Add a role"),
        submit=_("Add role"),
        done=_("The role is added."),
    )


@administers
@require_POST
def revoke_role(request: StaffRequest, pk: int) -> HttpResponse:
    role = get_object_or_404(Role, pk=pk)
    warning = _warn_of_gaps(
        request,
        Role.objects.held().filter(pk=pk),
        back=role.user,
        title=_("Remove this role from %(name)s?") % {"name": role.user},
        submit=_("Remove it anyway"),
    )
    if warning:
        return warning
    try:
        staff.revoke_role(by=request.user, role=role)
    except Refused as refusal:
        return turn_back(request, role.user, str(refusal))
    messages.success(request, _("The role is removed."))
    return redirect("home" if role.user == request.user else role.user)
