"""The second step of a sign-in: a code from an authenticator app, or a recovery code."""

import hashlib
import re
import secrets
import time

from django.utils.translation import gettext as _
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from core import audit, db
from core.audit import Trail
from core.errors import Refused
from instruments.kit.digits import plain_digits
from study import account_notices, app_secrets, lockout
from study.models.staff import Authenticator, RecoveryCode, User

RECOVERY_CODES = 10
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread as another


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", plain_digits(code)).lower()


def _digest(code: str) -> str:
    """A fast hash will do: a recovery code has 79 random bits."""
    return hashlib.sha256(_plain(code).encode()).hexdigest()


def device(user: User, key: str) -> TOTPDevice:
    """For the QR code. Never save it: its table holds a secret unencrypted."""
    return TOTPDevice(user_id=user.pk, name="app", key=key)


def _step_of(code: str, *, key: str, after: int = -1) -> int | None:
    """The 30 s step in which the app shows this code. The phone's clock may be one step out."""
    digits, app = _plain(code), TOTP(bytes.fromhex(key))
    app.time = time.time()
    if digits.isdecimal() and app.verify(int(digits), tolerance=1, min_t=after + 1):
        return int(app.t())
    return None


def _use_app_code(user: User, code: str) -> bool:
    app = Authenticator.objects.filter(user=user).first()
    if app is None:
        return False
    key = app_secrets.unseal(app.sealed_secret, user_id=user.pk)
    if key is None:
        if _plain(code).isdecimal():
            text = _(
                "The server cannot read your app's secret. "
                "Enter a recovery code, or ask the administrator to remove the app."
            )
            raise Refused(text, field="code")
        return False
    step = _step_of(code, key=key, after=app.last_step)
    if step is None:
        return False
    return bool(Authenticator.objects.filter(pk=app.pk).update(last_step=step))


def check(user: User, code: str, *, at: str) -> None:
    """Refuses unless the code is theirs. Each works once."""

    def is_right(trail: Trail) -> bool:
        if _use_app_code(user, code):
            return True
        used, _kinds = user.recovery_codes.filter(digest=_digest(code)).delete()
        if used:
            left = user.recovery_codes.count()
            trail.note(user, "two_step.recovery_code_used", left=left)
            text = _("One of your recovery codes was used. Left: %(left)d.") % {"left": left}
            account_notices.tell(user, text, route="two-step")
        return bool(used)

    wrong = Refused(_("This code is wrong or has been used. Try the app's next one."), field="code")
    lockout.attempt(user, is_right, wrong=wrong, at=at)


def turn_on(*, by: User, key: str, code: str) -> list[str]:
    """Replaces any earlier device, ends their other sign-ins, and gives new recovery codes."""
    with audit.trail(by) as trail:
        db.lock("accounts")
        by.refresh_from_db()
        step = _step_of(code, key=key)
        if step is None:
            text = _("This is not the app's code. Check that the phone's clock is right, and try the next.")
            raise Refused(text, field="code")
        sealed = app_secrets.seal(key, user_id=by.pk)
        Authenticator.objects.update_or_create(user=by, defaults={"sealed_secret": sealed, "last_step": step})
        trail.change(by, "two_step.device_added", two_step_since=trail.at, sign_in_salt=secrets.token_hex(8))
        account_notices.tell(by, _("An authenticator app was set up for your account."), route="two-step")
        return _new_codes(by)


def renew_codes(*, by: User) -> list[str]:
    with audit.trail(by) as trail:
        db.lock("accounts")
        if not by.two_step_since:
            raise Refused(_("Set up an authenticator app first."))
        trail.note(by, "two_step.recovery_codes_renewed")
        return _new_codes(by)


def turn_off(*, by: User) -> None:
    with audit.trail(by) as trail:
        db.lock("accounts")
        by.refresh_from_db()
        if by.two_step_required:
            raise Refused(_("Your role requires two-step sign-in."))
        remove(trail, by)


def remove(trail: Trail, user: User, *, reason: str = "") -> None:
    """Also ends their sign-ins, since a lost phone may hold one."""
    if not user.two_step_since:
        raise Refused(_("This account has no authenticator app."))
    Authenticator.objects.filter(user=user).delete()
    user.recovery_codes.all().delete()
    salt = secrets.token_hex(8)
    trail.change(user, "two_step.device_removed", reason=reason, two_step_since=None, sign_in_salt=salt)
    if trail.actor == user.username:
        account_notices.tell(user, _("The authenticator app was removed from your account."))
    else:
        text = _("%(who)s removed the authenticator app from your account.")
        account_notices.warn(user, text % {"who": account_notices.actor(trail)})


def _new_codes(user: User) -> list[str]:
    def group() -> str:
        return "".join(secrets.choice(_LETTERS) for _letter in range(4))

    codes = ["-".join(group() for _group in range(4)) for _code in range(RECOVERY_CODES)]
    user.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(user=user, digest=_digest(code)) for code in codes)
    return codes
