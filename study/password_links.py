"""One-time links to choose a password. A link is made as it is shown or mailed, and is stored nowhere."""

from datetime import timedelta

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from core import audit, db, jobs, mail
from core.audit import Trail
from core.audit.writing import SYSTEM
from core.errors import Refused
from core.models import AuditEntry, Job
from study import account_mail, account_notices
from study.models import User

TASK = f"{__name__}.send"
BETWEEN_REQUESTS = timedelta(minutes=5)  # so that a stranger cannot fill someone's mailbox


class _Tokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)} {user.is_active} {user.sign_in_salt}"


tokens = _Tokens()


def _require_active(user: User) -> None:
    if not user.is_active:
        raise Refused(_("This account may not sign in. Change that first."))


def _path(user: User) -> str:
    return reverse(
        "set-password", args=[urlsafe_base64_encode(str(user.pk).encode()), tokens.make_token(user)]
    )


def can_show(user: User) -> bool:
    """Whether an administrator may see a link. Where mail works, removing an address does not allow it."""
    if not mail.is_on_anywhere():
        return True
    addresses = AuditEntry.objects.filter(subject=user.audit_subject, changes__has_key="email")
    return not user.email and not addresses.exists()


def by_hand(trail: Trail, user: User) -> str:
    _require_active(user)
    trail.note(user, "account.link_made")
    if user.has_usable_password():
        text = _("%(who)s made a password link for your account. Whoever has it can sign in as you.")
        account_notices.warn(user, text % {"who": account_notices.actor(trail)})
    return _path(user)


def can_mail(user: User) -> bool:
    return mail.is_on_anywhere() and user.is_active and bool(user.email)


def by_mail(trail: Trail, user: User) -> None:
    _require_active(user)
    if not can_mail(user):
        raise Refused(_("The link cannot be mailed: that needs a mail server and the account's address."))
    trail.note(user, "account.link_requested")
    jobs.enqueue(TASK, user=user.pk)
    if user.has_usable_password() and trail.actor != SYSTEM:
        text = _("%(who)s had a password link mailed to %(address)s.")
        account_notices.tell(user, text % {"who": account_notices.actor(trail), "address": user.email})


def mailings(user: User) -> QuerySet[Job]:
    return Job.objects.filter(task=TASK, arguments__user=user.pk).order_by("pk")


def ask(name: str) -> None:
    """For someone who has forgotten their password. It says nothing of what it found."""
    for user in User.objects.filter(Q(username=name.lower()) | Q(email__iexact=name)):
        if can_mail(user):
            with audit.trail(None) as trail:
                db.lock("accounts")
                if not mailings(user).filter(created_at__gt=trail.at - BETWEEN_REQUESTS).exists():
                    by_mail(trail, user)


def send(user: int) -> None:
    """The job. The link's address is the server's own, never one from a request."""
    mail.wait_for_setting()
    person = User.objects.get(pk=user)
    if not can_mail(person):
        raise Refused(_("The account was closed or lost its address, or mail was turned off."))
    if person.has_usable_password():
        subject = _("Choose a new password")
        lead = _("A new password was asked for. If you do not want one, do nothing: yours still works.")
    else:
        subject = _("Your account is ready")
        lead = _("You have been given an account in My-AHA, where the trial's data is entered.")
    lines = [
        lead,
        _("Your username is %(name)s. Choose a password here:") % {"name": person.username},
        mail.link(_path(person)),
        _("The link works once, for three days. Do not pass it on."),
    ]
    account_mail.send(person.email, subject, lines)
    with audit.trail(None) as trail:
        trail.note(person, "account.link_mailed")
