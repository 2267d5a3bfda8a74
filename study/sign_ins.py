"""Beginning and ending a sign-in. Every way in or out comes through here, and is audited."""

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from core import audit
from core.audit import chain
from core.errors import Refused
from study import lockout, passwords, two_step
from study.models import User

BEGAN, CODE_AT, OWED_TWO_STEP = "began_at", "code_at", "owed_two_step"  # in the session
_UPLOAD_SECONDS = 5 * 60  # what a large file may need to arrive


def begin(request: HttpRequest, user: User, *, at: str, code_at: float = 0) -> None:
    """For someone who has given all that their account asks for. `code_at` is when they gave a code."""
    assert code_at or not user.two_step_since
    chain.signing_key()  # refuse with the cause now: after a rollback, the new session would give a bare 400
    if request.user.is_authenticated and request.user != user:
        end(request, cause="another account")
    with audit.trail(user) as trail:
        lockout.clear(user)
        auth.login(request, user)
        trail.note(user, "sign_in.began", at=at, two_step=bool(code_at))
    began = timezone.now().timestamp()
    request.session.update({BEGAN: began, CODE_AT: code_at, OWED_TWO_STEP: user.owes_two_step})


def end(request: HttpRequest, *, cause: str) -> None:
    if isinstance(user := request.user, User):
        with audit.trail(user) as trail:
            trail.note(user, "sign_in.ended", cause=cause)
    auth.logout(request)


def is_about_to_expire(request: HttpRequest) -> bool:
    """The sign-in might end while a form is on its way."""
    began: float | None = request.session.get(BEGAN)
    if not began:
        return False
    return timezone.now().timestamp() + _UPLOAD_SECONDS > began + settings.SESSION_COOKIE_AGE


def prove(
    *, username: str, password: str, code: str, at: str, earlier: tuple[int, float] = (0, 0)
) -> tuple[User, float]:
    """Both steps from one form: who this is, and the `code_at` to begin with.

    `earlier` is who last gave a code on this tablet, and when. It holds for the length of a sign-in.
    """
    user, now = passwords.identify(username, password, at=at), timezone.now().timestamp()
    if not user.two_step_since:
        return user, 0
    who, when = earlier
    if who == user.pk and when >= max(user.two_step_since.timestamp(), now - settings.SESSION_COOKIE_AGE):
        return user, when
    if not code:
        raise Refused(_("Enter your password along with the code from your authenticator app."), field="code")
    two_step.check(user, code, at=at)
    return user, now


def must_set_up_two_step(request: HttpRequest, user: User) -> bool:
    if not user.owes_two_step:
        return False
    if request.resolver_match and request.resolver_match.url_name in ("two-step-new", "tablet-open"):
        return False
    # A form that was being filled in as the rule came in can still be sent.
    return request.method != "POST" or request.session.get(OWED_TWO_STEP, False)
