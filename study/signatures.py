"""Drawn signatures and printed names. They are sealed in the identity store with what was signed."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import timedelta
from hashlib import sha256

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import clock
from core.audit import Trail
from core.errors import Refused
from study import identities, vault
from study.models import Consent, ConsentFile, ConsentKind, ConsentVersion, SealedFile, User
from study.roles import Permission
from study.strokes import Strokes

TAKER_MAY_COPY_FOR = timedelta(hours=12)


class Signer(models.TextChoices):
    PARTICIPANT = "participant", _("Participant")
    REPRESENTATIVE = "representative", _("Representative")
    INVESTIGATOR = "investigator", _("Investigator")


@dataclass(frozen=True, repr=False)  # no repr, so that it cannot slip into a log
class Signature:
    signer: str
    name: str
    strokes: Strokes


def _what_is_signed(consent: Consent) -> dict[str, object]:
    return {"version": consent.version_id, "document": consent.version.document_id, "date": str(consent.date)}


def packed(consent: Consent, signatures: list[Signature]) -> bytes:
    return json.dumps({"of": _what_is_signed(consent), "signatures": list(map(asdict, signatures))}).encode()


def _unpacked(consent: Consent, content: bytes) -> list[Signature]:
    stored = json.loads(content)
    if stored["of"] != _what_is_signed(consent):
        message = gettext("The signatures of %(code)s were given for another document or date.")
        raise Refused(message % {"code": consent.participant_id})
    return [Signature(**one) for one in stored["signatures"]]


def read(trail: Trail, consent: Consent) -> list[Signature]:
    assert consent.signatures
    consent.participant.require_identity()
    content = vault.read(trail, consent.participant, consent.signatures, purpose="consent signatures")
    return _unpacked(consent, content)


def may_copy(by: User, consent: Consent) -> bool:
    """Whoever has just watched the signing learns nothing from the copy, and has to hand it over."""
    if consent.drawn_at is None or consent.participant.identity_erased_on:
        return False
    if consent.participant.has_lost(consent.signatures):
        return False
    site = consent.participant.site_id
    if consent.version.kind != ConsentKind.SCREENING and not by.access.sees_arm(site):
        return False
    just_took = consent.taken_by_id == by.pk and clock.now() - consent.drawn_at < TAKER_MAY_COPY_FOR
    return by.access.can(Permission.TAKE_CONSENT if just_took else Permission.SEE_IDENTITY, site)


def document_of(version: ConsentVersion) -> bytes:
    stored = ConsentFile.objects.filter(sha256=version.document_id or "").first()
    if stored is None or sha256(stored.content).hexdigest() != stored.sha256:
        message = gettext("The document of %(version)s at %(site)s is missing or was altered.")
        raise Refused(message % {"version": version, "site": version.site_id})
    return bytes(stored.content)


def _check(consent: Consent) -> None:
    assert consent.signatures
    row = SealedFile.objects.filter(reference=consent.signatures).first()
    if row is None:
        message = gettext("The identity store lacks the signatures of %(code)s for %(version)s.")
        raise Refused(message % {"code": consent.participant_id, "version": consent.version})
    if fault := vault.fault(consent.participant, consent.signatures, safety=False):
        raise Refused(f"{consent.participant_id}: the file of signatures {fault}.")
    if not consent.participant.has_lost(consent.signatures):
        _unpacked(consent, identities.unseal(row.sealed, consent.participant, row.reference))


def faults() -> Iterator[str]:
    """Documents and signatures that are absent, altered or mismatched. Nothing read here leaves."""
    for version in ConsentVersion.objects.exclude(document=None):
        try:
            document_of(version)
        except Refused as refusal:
            yield str(refusal)
    drawn = Consent.objects.exclude(signatures=None).filter(participant__identity_erased_on=None)
    for consent in drawn.select_related("participant"):
        try:
            _check(consent)
        except Refused as refusal:
            yield str(refusal)
