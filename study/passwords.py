"""Checking and changing passwords. Every check counts toward the lock-out.

Check outside any transaction: a refusal that rolls one back would take the failed try with it.
"""

import secrets

from django.contrib.auth.hashers import make_password
from django.http import HttpRequest
from django.utils.translation import gettext as _

from core import audit
from core.errors import Refused
from study import account_notices, lockout
from study.models import User


def identify(username: str, password: str, *, at: str) -> User:
    """Whose password this is. That is not yet a sign-in: they may owe a code."""
    username = username.lower()  # tablet keyboards capitalise the first letter
    user = User.objects.filter(username=username).first()
    if user and user.has_usable_password():
        is_right = user.check_password(password) and user.is_active
    else:
        make_password(password)  # to take as long as a real check
        is_right = False
    wrong = Refused(_("Enter a correct username and password."))
    lockout.attempt(user or username, lambda trail: is_right, wrong=wrong, at=at)
    assert user
    return user


def confirm(request: HttpRequest, password: str) -> None:
    """Refuses unless this is the signed-in user's password, and their account is not locked out."""
    user, wrong = request.user, Refused(_("This is not your password."), field="password")
    if not isinstance(user, User):
        raise wrong
    is_right = user.check_password(password)
    at = request.resolver_match.view_name if request.resolver_match else ""
    try:
        lockout.attempt(user, lambda trail: is_right, wrong=wrong, at=at)
    except Refused as refusal:
        raise Refused(str(refusal), field="password") from None
    lockout.clear(user)


def change(*, by: User, password: str, through_link: bool = False) -> None:
    """Ends their other sign-ins, their API tokens, and any link that was made before."""
    by.set_password(password)
    by.sign_in_salt = secrets.token_hex(8)
    with audit.trail(by) as trail:
        by.save(update_fields=["password", "sign_in_salt"])
        if through_link:
            trail.note(by, "password.set_by_link")
            account_notices.tell(by, _("Your password was set through a link."))
        else:
            trail.note(by, "password.changed")
            account_notices.tell(by, _("Your password was changed."))
