"""Mail about an account that is no notice: it holds a link, or goes to a former address."""

import smtplib

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils.translation import gettext as _

from core import audit, mail, tentative
from core.errors import Refused
from study.models import User

TO_OLD_ADDRESS = f"{__name__}.send_to_old_address"


def send(address: str, subject: str, paragraphs: list[str]) -> None:
    """Refuses if the mail server will never take this address. After any other error, try again."""
    tentative.forbid("sends mail at once")
    prefix = f"[{_('Demo')}] My-AHA:" if settings.MYAHA_IS_DEMO else "My-AHA:"
    body = "\n\n".join(paragraphs) + "\n"
    headers = {"Auto-Submitted": "auto-generated"}
    try:
        EmailMessage(f"{prefix} {subject}", body, to=[address], headers=headers).send()
    except smtplib.SMTPRecipientsRefused as refusal:
        if all(code >= 500 for code, _words in refusal.recipients.values()):
            raise Refused(_("The mail server refused the address.")) from None
        raise


def send_to_old_address(user: int, address: str, text: str) -> None:
    """The job."""
    mail.wait_for_setting()
    if not mail.is_on():
        return
    person = User.objects.get(pk=user)
    paragraphs = [
        text,
        _("Password links and alerts for %(name)s no longer come here.") % {"name": person.username},
        _("If you did not expect this, tell the study coordinator."),
    ]
    send(address, _("Your account's address was changed"), paragraphs)
    with audit.trail(None) as trail:
        trail.note(person, "account.old_address_told")
