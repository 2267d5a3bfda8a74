"""A person's own pages for two-step sign-in. Each change asks for their password."""

from base64 import b32encode
from textwrap import wrap

from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django_otp.util import random_hex

from core.pages import action_page, posted
from study import app_secrets, passwords, sign_ins, two_step
from study.forms.accounts import NewDeviceForm, PasswordForm
from study.guards import StaffRequest, signed_in

NEW_KEY = "new_device_key"  # in the session, so that a wrong code or a reload keeps the same QR code


@signed_in
def overview(request: StaffRequest) -> HttpResponse:
    return render(request, "study/two_step.html", {"codes_left": request.user.recovery_codes.count()})


def _codes_page(request: StaffRequest, codes: list[str]) -> HttpResponse:
    return render(request, "study/recovery_codes.html", {"codes": codes})


def _new_key(request: StaffRequest) -> str:
    """Encrypted, since sessions are in the study database too."""
    key = app_secrets.unseal(request.session.get(NEW_KEY, ""), user_id=request.user.pk)
    if key is None:
        key = str(random_hex(20))
        request.session[NEW_KEY] = app_secrets.seal(key, user_id=request.user.pk)
    return key


@signed_in
def new_device(request: StaffRequest) -> HttpResponse:
    import segno

    key = _new_key(request)

    def turn_on(password: str, code: str) -> HttpResponse:
        passwords.confirm(request, password)
        codes = two_step.turn_on(by=request.user, key=key, code=code)
        del request.session[NEW_KEY]
        request.session[sign_ins.CODE_AT] = timezone.now().timestamp()
        update_session_auth_hash(request, request.user)
        return _codes_page(request, codes)

    device = two_step.device(request.user, key)
    return action_page(
        request,
        NewDeviceForm(posted(request)),
        turn_on,
        template="study/new_device.html",
        title=_("Set up an authenticator app"),
        submit=_("Turn on"),
        qr=segno.make(device.config_url).svg_data_uri(scale=5, light="white"),
        key=" ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    )


@signed_in
def renew_codes(request: StaffRequest) -> HttpResponse:
    def renew(password: str) -> HttpResponse:
        passwords.confirm(request, password)
        return _codes_page(request, two_step.renew_codes(by=request.user))

    return action_page(
        request,
        PasswordForm(posted(request)),
        renew,
        title=_("New recovery codes"),
        lead=_("The ones that you have now will stop working."),
        submit=_("Make new codes"),
    )


@signed_in
def turn_off(request: StaffRequest) -> HttpResponse:
    def remove(password: str) -> HttpResponse:
        passwords.confirm(request, password)
        two_step.turn_off(by=request.user)
        update_session_auth_hash(request, request.user)
        return redirect("two-step")

    return action_page(
        request,
        PasswordForm(posted(request)),
        remove,
        title=_("Turn off two-step sign-in"),
        lead=_("Your password alone will then open your account."),
        submit=_("Turn off"),
        done=_("Two-step sign-in is off."),
    )
