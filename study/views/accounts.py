"""Signing in, passwords, and the one-time page that sets up a study."""

import time
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from core import mail
from core.errors import Refused
from core.pages import action_page, posted
from study import account_notices, matching, password_links, passwords, sign_ins, two_step
from study.actions.setup import set_up_study
from study.forms.accounts import BothStepsForm, ChangePasswordForm, CodeForm, ForgottenForm, SignInForm
from study.forms.staff import SetupForm
from study.guards import StaffRequest, public, signed_in
from study.models import Site, User

HALFWAY, HALFWAY_SECONDS = "halfway", 10 * 60  # in the session, between the password and the code
ASKING_SECONDS = 0.3


def _next(request: HttpRequest) -> str:
    url = request.POST.get("next") or request.GET.get("next", "")
    is_ours = url.startswith("/") and url.isprintable() and url_has_allowed_host_and_scheme(url, None)
    return url if is_ours else reverse("home")


def _after_password(request: HttpRequest, user: User, *, at: str) -> HttpResponse:
    if not user.two_step_since:
        sign_ins.begin(request, user, at=at)
        return redirect(_next(request))
    until = timezone.now().timestamp() + HALFWAY_SECONDS
    request.session.cycle_key()
    request.session[HALFWAY] = [user.pk, user.get_session_auth_hash(), until]
    return redirect(reverse("login-code", query={"next": _next(request)}))


@public
@sensitive_post_parameters()
def login(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated:
        return redirect(_next(request))

    def check(username: str, password: str) -> HttpResponse:
        return _after_password(request, passwords.identify(username, password, at="login"), at="login")

    return action_page(
        request,
        SignInForm(posted(request)),
        check,
        template="study/login.html",
        next=_next(request),
        is_set_up=User.objects.exists,
    )


@public
@sensitive_post_parameters()
def login_code(request: HttpRequest) -> HttpResponse:
    pk, proof, until = request.session.get(HALFWAY, (0, "", 0))
    user, now = User.objects.filter(pk=pk, is_active=True).first(), timezone.now().timestamp()
    if not user or now > until or not constant_time_compare(proof, user.get_session_auth_hash()):
        return render(request, "study/login_code.html", {"next": _next(request)})

    def check(code: str) -> HttpResponse:
        two_step.check(user, code, at="login")
        del request.session[HALFWAY]
        sign_ins.begin(request, user, at="login", code_at=now)
        return redirect(_next(request))

    return action_page(
        request, CodeForm(posted(request)), check, template="study/login_code.html", next=_next(request)
    )


@public
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    sign_ins.end(request, cause="idle" if "idle" in request.POST else "asked")
    return redirect("login")


@public
@require_POST
def active(request: HttpRequest) -> HttpResponse:
    """A page says that it is being used, and learns who is signed in.

    One that is `sending` a form also learns of any page that its user would be sent to `first`.
    """
    is_sending = "sending" in request.POST
    if is_sending and sign_ins.is_about_to_expire(request):
        sign_ins.end(request, cause="expired")
    user = request.user
    answer: dict[str, str | bool] = {"user": str(user.pk or "")}
    if is_sending and user.is_authenticated and matching.restore_since_opened(request):
        answer["restored"] = True
    if is_sending and isinstance(user, User) and sign_ins.must_set_up_two_step(request, user):
        answer["first"] = reverse("two-step-new")
    return JsonResponse(answer)


@public
@require_POST
@sensitive_post_parameters()
def resume(request: HttpRequest) -> HttpResponse:
    """Signing in from the cover of an idle page, which keeps what was typed under it."""
    form = BothStepsForm(request.POST)
    try:
        if not form.is_valid():
            raise Refused(_("Enter a correct username and password."))
        user, code_at = sign_ins.prove(**form.cleaned_data, at="idle page")
    except Refused as refusal:
        return JsonResponse({"problem": str(refusal), "field": refusal.field})
    sign_ins.begin(request, user, at="idle page", code_at=code_at)
    return JsonResponse({"user": str(user.pk)})


@signed_in
@sensitive_post_parameters()
def change_password(request: StaffRequest) -> HttpResponse:
    def change(password: str, new_password1: str, new_password2: str) -> None:
        passwords.confirm(request, password)
        passwords.change(by=request.user, password=new_password1)
        update_session_auth_hash(request, request.user)

    with timezone.override(request.user.access.own_zone(Site.objects.order_by("code"))):
        return action_page(
            request,
            ChangePasswordForm(request.user, posted(request)),
            change,
            template="study/change_password.html",
            account_history=account_notices.history(request.user),
            title=_("Change your password"),
            lead=_("This signs you out everywhere else, and ends any API tokens that you have."),
            submit=_("Change password"),
            done=_("Your password is changed, and you are signed out everywhere else."),
        )


@public
def forgotten_password(request: HttpRequest) -> HttpResponse:
    def ask(name: str) -> HttpResponse:
        began = time.monotonic()
        password_links.ask(name)
        time.sleep(max(0, began + ASKING_SECONDS - time.monotonic()))  # as long with an account as without
        return redirect("login")

    if not mail.is_on_anywhere():
        return render(request, "study/no_reset.html")
    return action_page(
        request,
        ForgottenForm(posted(request)),
        ask,
        title=_("Forgotten password"),
        lead=_("We will mail you a link to choose a new one."),
        submit=_("Mail me a link"),
        done=_(
            "If that account exists and has an address, a link is on its way. "
            "If none comes, ask the administrator."
        ),
    )


class SetPassword(auth.PasswordResetConfirmView):
    template_name = "study/set_password.html"
    token_generator = password_links.tokens

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.user
        sign_ins.end(self.request, cause="password link")  # also forgets the link
        passwords.change(by=user, password=form.cleaned_data["new_password1"], through_link=True)
        # With an app, any lock-out stays: a stolen mailbox must not buy more guesses at the code.
        return _after_password(self.request, user, at="password link")


set_password = public(SetPassword.as_view())


def _setup_token() -> str:
    return salted_hmac("study.setup", "first account", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str:
    return reverse("setup", args=[_setup_token()])


@public
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not constant_time_compare(token, _setup_token()):
        raise Http404
    if User.objects.exists():
        messages.info(request, _("This study is already set up."))
        return redirect("home")

    def set_up(password_again: None, **fields: Any) -> None:
        sign_ins.begin(request, set_up_study(**fields), at="setup")

    return action_page(
        request,
        SetupForm(posted(request)),
        set_up,
        title=_("Set up your study"),
        lead=_("This makes the first account and the first site. You can add more of both afterwards."),
        submit=_("Set up the study"),
        done=_("The study is set up."),
    )
