"""Making, revoking and honouring tokens."""

import secrets
from hashlib import sha256

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db.models import Case, F, Q, When
from django.utils.translation import gettext as _

from core import audit, clock
from core.errors import Refused
from exchange.dataset import NEEDS, Profile
from exchange.models import Token
from study import account_notices
from study.models import User
from study.roles import Permission


class TooOften(Exception):
    def __init__(self, wait: int) -> None:
        message = _("A token may make %(limit)s requests a minute. Try again in %(wait)s s.")
        super().__init__(message % {"limit": settings.MYAHA_API_REQUESTS_A_MINUTE, "wait": wait})
        self.wait = wait


def _digest(secret: str) -> str:
    # 128 random bits cannot be guessed, so a slow hash would add nothing.
    return sha256(secret.strip().upper().encode()).hexdigest()


def profiles_for(user: User) -> list[Profile]:
    """Someone who may only enter data gets a token that only imports."""
    found = [one for one in Profile if user.access.anywhere(NEEDS[one.value])]
    return found or [Profile.DEIDENTIFIED] * user.access.anywhere(Permission.ENTER_DATA)


def make(*, by: User, name: str, profile: str = Profile.DEIDENTIFIED.value, on_server: bool = False) -> str:
    """Returns the token, which is stored nowhere. `on_server`: by someone with a shell, for `by`."""
    if not (by.is_active and profiles_for(by)):
        raise PermissionDenied(_("Only someone who may export or enter data may have a token."))
    if profile not in profiles_for(by):
        raise Refused(_("Only a site's own PI may have real dates and free text."), field="profile")
    name, secret = " ".join(name.split()), secrets.token_hex(16).upper()
    if not (0 < len(name) <= 60 and name.isprintable()):
        raise Refused(_("Give the token a name of at most 60 characters."), field="name")
    with audit.trail(by) as trail:
        if Token.objects.live().filter(owner=by, name=name).exists():
            raise Refused(_("You already have a token with this name."), field="name")
        token = Token(owner=by, name=name, profile=profile, made_at=clock.now())
        token.digest, token.salt = _digest(secret), by.sign_in_salt
        trail.create(token, "token.made", reason="myaha token" if on_server else "")
        if on_server:
            text = _("Someone on the server's command line made the API token “%(name)s”, with your rights.")
            account_notices.warn(by, text % {"name": name})
        else:
            account_notices.tell(by, _("The API token “%(name)s” was made.") % {"name": name})
    return secret


def revoke(*, by: User, token: Token) -> None:
    """Their own or, for an administrator, anyone's."""
    is_own = token.owner_id == by.pk
    if not (is_own or by.access.can(Permission.MANAGE_ACCOUNTS)):
        raise PermissionDenied(_("This is someone else's token."))
    with audit.trail(by) as trail:
        current = Token.objects.select_for_update().get(pk=token.pk)
        if trail.change(current, "token.revoked", revoked=True) and not is_own:
            text = _("%(who)s revoked your API token “%(name)s”.")
            account_notices.tell(token.owner, text % {"who": account_notices.actor(trail), "name": token})


def honour(secret: str) -> Token:
    """Counts the request in the token's row, in one statement, so that the limit holds across processes."""
    token = Token.objects.live().select_related("owner").filter(digest=_digest(secret)).first()
    if token is None:
        raise PermissionDenied(
            _("This token is unknown or has been revoked. A new password also ends a token.")
        )
    now = clock.now()
    minute, second = divmod(int(now.timestamp()), 60)
    has_room = ~Q(minute=minute) | Q(requests__lt=settings.MYAHA_API_REQUESTS_A_MINUTE)
    count = Case(When(minute=minute, then=F("requests") + 1), default=1)
    if not Token.objects.filter(has_room, pk=token.pk).update(minute=minute, requests=count, used_at=now):
        raise TooOften(60 - second)
    return token
