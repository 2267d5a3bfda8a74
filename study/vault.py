"""Files and snapshots that may identify someone. They sit in the identity store, under the site's key."""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID, uuid4

from django.utils.translation import gettext as _

from core.audit import Trail
from core.errors import Refused
from study import identities
from study.models import Participant, SealedFile


@contextmanager
def storing(content: bytes, participant: Participant, *, safety: bool = False) -> Iterator[UUID]:
    """Give the stored file's reference. It is removed again if the block fails.

    A `safety` record is kept when the participant's identity is erased.
    """
    reference = uuid4()
    sealed = identities.seal(content, site=participant.site_id, code=participant.code, reference=reference)
    row = SealedFile.objects.create(
        reference=reference, participant=participant.code, safety=safety, sealed=sealed
    )
    try:
        yield reference
    except BaseException:
        row.delete()
        raise


def read(trail: Trail, participant: Participant, reference: UUID, *, purpose: str) -> bytes:
    if participant.has_lost(reference):
        raise Refused(_("This file was lost with the site's key, and cannot be opened."))
    trail.note(participant, "identity.read", purpose=purpose)
    row = SealedFile.objects.filter(reference=reference).first()
    if row is None:
        raise Refused(_("The identity store no longer holds this file."))
    return identities.unseal(row.sealed, participant, reference)


def discard(reference: UUID) -> None:
    """For a file that can be made again, such as a rendered PDF."""
    SealedFile.objects.filter(reference=reference, safety=False).only("reference").delete()


def fault(participant: Participant, reference: UUID, *, safety: bool) -> str:
    """What is wrong with a file that must be there, for `verify`. Nothing that is read here leaves."""
    row = SealedFile.objects.filter(reference=reference).first()
    if row is None:
        return "is missing from the identity store"
    if (row.participant, row.safety) != (participant.code, safety):
        return "was relabelled in the identity store"  # erasure goes by these two labels
    if participant.has_lost(reference):
        return ""
    try:
        identities.unseal(row.sealed, participant, reference)
    except Refused:
        return "does not open: it was altered, or the site's key is wrong"
    return ""
