"""Hospital records and the like, sent with a serious event's reports."""

from contextlib import ExitStack
from typing import IO

from django.utils.translation import gettext as _

from core import audit, uploads
from core.errors import Refused
from safety.events import locked
from safety.models import AdverseEvent, Attachment
from safety.reports import require_reader
from study import alerts, vault
from study.models import User
from study.roles import Permission, RoleName


def attach(*, by: User, event: AdverseEvent, kind: str, file: IO[bytes]) -> Attachment:
    by.access.require(Permission.ENTER_DATA, event.participant.site_id)
    content, extension = uploads.read_document(file)
    with ExitStack() as identity_store, audit.trail(by) as trail:
        event = locked(event)
        if not event.serious_known_at:
            raise Refused(_("Documents are attached to serious events only."))
        attachment = Attachment(
            participant=event.participant,
            event=event,
            kind=Attachment.Kind(kind),
            content=identity_store.enter_context(vault.storing(content, event.participant, safety=True)),
            extension=extension,
            size=len(content),
            added_at=trail.at,
            added_by=by,
        )
        if event.reported_at:
            alerts.send(
                RoleName.BOARD,
                RoleName.SUPERVISOR,
                site=event.participant.site_id,
                text=_("A document was added to %(event)s.") % {"event": event},
                url=event.get_absolute_url(),
            )
        return trail.create(attachment, "attachment.added")


def open_attachment(*, by: User, attachment: Attachment) -> bytes:
    require_reader(by, attachment.participant)
    if attachment.withdrawn:
        raise Refused(_("The site has withdrawn this document."))
    with audit.trail(by) as trail:
        return vault.read(trail, attachment.participant, attachment.content, purpose="SAE attachment")


def withdraw_attachment(*, by: User, attachment: Attachment, reason: str) -> None:
    by.access.require(Permission.SUBMIT_SAE_REPORTS, attachment.participant.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        current = attachment.participant.for_update(despite_locks=True).attachments.get(pk=attachment.pk)
        trail.change(current, "attachment.withdrawn", reason=reason, withdrawn=True)
