"""Telling people about the ways into their account.

Whoever gets into an account can mark its notices as read, so these are also listed, read or not:
always on the password page, and on Home for a month after someone else has opened a way in.
"""

from datetime import timedelta
from uuid import uuid4

from django.db.models import Exists, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from core import broker, clock, jobs, notices
from core.audit import Trail
from core.models import Notice
from study import account_mail
from study.models import User

ON_HOME_FOR = timedelta(days=30)
# How their keys begin. Both are stored.
_ANY, _WARNING = "account:", "account:warning:"


def tell(user: User, text: str, *, route: str = "change-password") -> None:
    """Of something that the owner will usually have done themselves."""
    notices.notify([user.pk], text=text, url=reverse(route), key=f"{_ANY}{uuid4()}")


def warn(user: User, text: str) -> None:
    """Of something that someone else did."""
    notices.notify([user.pk], text=text, url=reverse("change-password"), key=f"{_WARNING}{uuid4()}")


def history(user: User) -> QuerySet[Notice]:
    return user.notices.filter(key__startswith=_ANY).order_by("-created_at", "-pk")


def for_home(user: User) -> QuerySet[Notice]:
    """The whole history or nothing, so that the link that lets an owner back in also shows an old misuse."""
    recent = user.notices.filter(key__startswith=_WARNING, created_at__gt=clock.now() - ON_HOME_FOR)
    return history(user).filter(Exists(recent))


def actor(trail: Trail) -> str:
    """Who is acting, to begin a sentence. With the username, since an administrator can take any name."""
    person = User.objects.filter(username=trail.actor).first()
    if person is None:
        return _("Someone on the server's command line")
    return f"{person.full_name} ({person.username})"


def address_changed(trail: Trail, user: User, *, old: str) -> None:
    """`user` has the new address."""
    if not old:
        text = _("%(who)s gave your account the e-mail address %(new)s.")
    elif not user.email:
        text = _("%(who)s removed the e-mail address %(old)s from your account.")
    else:
        text = _("%(who)s changed your account's e-mail address from %(old)s to %(new)s.")
    text %= {"who": actor(trail), "old": old, "new": user.email}
    if user.has_usable_password() and trail.actor != user.username:
        warn(user, text)
    else:
        tell(user, text)
    if old:
        # On the queue that never gives up, or a change during a mail outage would go untold.
        jobs.enqueue(account_mail.TO_OLD_ADDRESS, queue=broker.ALERTS, user=user.pk, address=old, text=text)


def command_run(user: User, command: str) -> None:
    """Once a day, since a script may run it every hour."""
    text = _("“myaha %(command)s” was run on the server in your name.") % {"command": command}
    key = f"command:{command}:{clock.now().date()}"
    notices.notify([user.pk], text=text, url=reverse("inbox"), key=key)
