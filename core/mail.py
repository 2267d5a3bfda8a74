"""Mailing notices. Each is recorded as sent only after the mail server has taken it."""

import hashlib
import logging
import smtplib
import threading
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr
from pathlib import Path
from textwrap import shorten

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from core import broker, check_ins, leases
from core.errors import Postponed
from core.models import CheckIn, Notice

log = logging.getLogger(__name__)

# One thread a process for urgent mail and one for the rest: a server that hangs cannot take
# the threads that the sweep needs, and no alert waits behind a digest.
_SENDING = {True: threading.Lock(), False: threading.Lock()}

REACHABLE = Q(recipient__is_active=True) & ~Q(recipient__email="")

URGENT_WITHIN = timedelta(minutes=5)


def is_on() -> bool:
    """This process has a mail server."""
    return bool(settings.MYAHA_SENDS_MAIL)


def senders() -> QuerySet[CheckIn]:
    """The processes that had a mail server when they last checked in."""
    return CheckIn.objects.filter(process__in=check_ins.MAILERS, sends_mail=True)


def lacking_setting() -> QuerySet[CheckIn]:
    """The processes that had none."""
    return CheckIn.objects.filter(process__in=check_ins.MAILERS, sends_mail=False)


def is_on_anywhere() -> bool:
    """The study means to send mail, although this process may lack the setting."""
    return is_on() or senders().exists()


def _is_off_everywhere() -> bool:
    if is_on_anywhere():
        return False
    # A worker of its own cannot know until the web server has checked in.
    return broker.is_in_memory() or CheckIn.objects.filter(process=check_ins.WEB).exists()


def wait_for_setting() -> None:
    """For a job that mails. In a worker that alone lacks the setting, the job is kept for later."""
    if not is_on() and not _is_off_everywhere():
        raise Postponed(lacks_setting_error())


def lacks_setting_error() -> str:
    return _("The worker that sends it was started without EMAIL_URL.")


def announce(*, urgent: bool) -> None:
    broker.send_after_commit("core.tasks.send_mail", urgent, to=broker.ALERTS)


def due(*, urgent: bool) -> QuerySet[Notice]:
    return Notice.objects.filter(urgent=urgent, due_at__lte=timezone.now())


def failing() -> QuerySet[Notice]:
    """Tried in vain, and to be tried again."""
    return Notice.objects.filter(REACHABLE, due_at__isnull=False, attempts__gt=0).exclude(mail_error="")


def unsent_urgent() -> QuerySet[Notice]:
    """Oldest first. Someone with no address has had theirs once they have read it in the app."""
    owed = Notice.objects.filter(urgent=True, due_at__isnull=False, recipient__is_active=True)
    return owed.exclude(recipient__email="", read_at__isnull=False).order_by("created_at")


def send_due(*, urgent: bool) -> None:
    _set_aside(urgent)
    sendable = Notice.objects.filter(REACHABLE, urgent=urgent).select_related("recipient")
    # Only what is due now, so that this ends however soon a failure falls due again.
    waiting = sendable.filter(due_at__lte=timezone.now()).order_by("attempts", "pk")
    untried = sendable.filter(due_at__isnull=False, attempts=0).order_by("pk")
    while is_on() and (notice := untried.first() or waiting.first()):
        if not _SENDING[urgent].acquire(blocking=False):
            return  # the thread that holds it looks again when it has finished
        try:
            if not _send(notice):
                return  # another process is working through them
        finally:
            _SENDING[urgent].release()


def _set_aside(urgent: bool) -> None:
    """What cannot be mailed stays in the inbox. An urgent notice is also held until it can be."""
    owed = due(urgent=urgent)
    if not is_on():
        _set_aside_without_server(owed, urgent)
        return
    for whose, cause, held in (
        (Q(recipient__is_active=False), _("The account is closed."), False),
        (Q(recipient__email=""), _("The account has no e-mail address."), urgent),
    ):
        stuck = owed.filter(whose).exclude(mail_error=cause) if held else owed.filter(whose)
        if stuck.exists():  # most of the time there is none, and a write would wait its turn
            stuck.update(mail_error=cause, **({} if held else {"due_at": None}))


def _set_aside_without_server(owed: QuerySet[Notice], urgent: bool) -> None:
    """Nothing is given up unless the whole study has no mail, nor then if it was once tried."""
    if is_on_anywhere():
        unexplained = owed.filter(REACHABLE).exclude(mail_error=lacks_setting_error())
        if unexplained.exists():  # they stay due, so that they go as soon as a worker can send them
            unexplained.update(mail_error=lacks_setting_error(), attempts=F("attempts") + 1)
    elif not urgent and _is_off_everywhere():
        untried = owed.filter(attempts=0)
        if untried.exists():
            untried.update(due_at=None)


def _send(notice: Notice) -> bool:
    lease = leases.take(notice)
    if lease is None:
        return False
    server = get_connection()
    try:
        with lease.renewed():
            server.open()
            server.send_messages([compose(notice)])
    except Exception as error:
        log.warning("Notice %s was not mailed on attempt %s: %s", notice.pk, notice.attempts, _cause(error))
        lease.retry_later(mail_error=_cause(error))
    else:
        lease.finish(mailed_at=timezone.now(), mail_error="")
    finally:
        with suppress(OSError):  # a server that took the message and then hung up has still taken it
            server.close()
    return True


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
        text = _("The mail server refused the address: %(cause)s")
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error  # type: ignore[assignment]
        text = _("The mail server refused: %(cause)s")
    elif isinstance(error, OSError):
        return _("The mail server cannot be reached: %(cause)s") % {"cause": error.strerror or error}
    else:
        return _("The message could not be written: %(cause)s") % {"cause": error}
    said = words.decode(errors="replace") if isinstance(words, bytes) else words
    return text % {"cause": shorten(f"{code} {said}".replace("\0", ""), 200)}


def address_file() -> Path:
    return Path(settings.MYAHA_HOME) / "address"


def remember_address(url: str) -> None:
    """Where the app is served, kept in the home so that a worker in another process can link to it."""
    address_file().write_text(url)


def link(path: str) -> str:
    with suppress(FileNotFoundError):
        return (settings.MYAHA_URL or address_file().read_text()) + path
    return path


def compose(notice: Notice) -> EmailMessage:
    prefix = _("My-AHA, urgent:") if notice.urgent else "My-AHA:"
    if settings.MYAHA_IS_DEMO:
        prefix = f"[{_('Demo')}] {prefix}"
    line = "".join(letter if letter.isprintable() else " " for letter in notice.text)
    # The same on every attempt, so that a mail program can drop a repeat.
    name = hashlib.sha256(f"{notice.pk} {notice.created_at.timestamp()}".encode()).hexdigest()[:32]
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2].encode("idna").decode()
    return EmailMessage(
        subject=shorten(f"{prefix} {line}", 120, placeholder=" …"),
        body=f"{notice.text}\n\n{link(notice.url)}\n",
        to=[notice.recipient.email],
        headers={"Message-ID": f"<{name}@{domain}>", "Auto-Submitted": "auto-generated"},
    )
