"""The identity store: names, birth dates and contacts, encrypted with a key for each site."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import date
from difflib import SequenceMatcher
from uuid import UUID, uuid4

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.utils.translation import gettext as _

from core import keys
from core.audit import Trail
from core.errors import Refused
from core.models import AuditEntry
from study.models import Identity, Participant, Site
from study.names import name_parts

_NONCE_BYTES = 12


@dataclass(frozen=True, repr=False)  # no repr, so that it cannot slip into a log
class Person:
    given_name: str
    family_name: str
    birth_date: date
    phone: str = ""
    email: str = ""
    address: str = ""

    def age_on(self, day: date) -> int:
        born = self.birth_date
        return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


def key_name(site_code: str) -> str:
    return f"site-{site_code}"


def _bound_to(code: str, reference: UUID) -> bytes:
    """Authenticated with the content, so that a row moved to another participant will not open."""
    return f"{code}:{reference}".encode()


def seal(content: bytes, *, site: str, code: str, reference: UUID) -> bytes:
    nonce = os.urandom(_NONCE_BYTES)
    return nonce + AESGCM(keys.load(key_name(site))).encrypt(nonce, content, _bound_to(code, reference))


def unseal(stored: bytes | memoryview, participant: Participant, reference: UUID) -> bytes:
    return unseal_at(stored, site=participant.site_id, code=participant.code, reference=reference)


def opens(stored: bytes | memoryview, participant: Participant, reference: UUID) -> bool:
    try:
        unseal(stored, participant, reference)
    except keys.MissingKey:
        raise
    except Refused:
        return False
    return True


def unseal_at(stored: bytes | memoryview, *, site: str, code: str, reference: UUID) -> bytes:
    sealed = bytes(stored)
    for key in keys.load_all(key_name(site)):
        with suppress(InvalidTag, ValueError):
            return AESGCM(key).decrypt(
                sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], _bound_to(code, reference)
            )
    message = _("The identity of %(code)s does not open: it was altered, or the site's key is wrong.")
    raise Refused(message % {"code": code})


@contextmanager
def storing(person: Person, *, site: Site, code: str) -> Iterator[UUID]:
    """Store a new version and give its reference. It is removed again if the block fails.

    The two databases share no transaction. This one commits first, so a crash between
    them leaves a spare identity, never a participant without one.
    """
    reference = uuid4()
    content = json.dumps(asdict(person), default=str).encode()
    sealed = seal(content, site=site.code, code=code, reference=reference)
    row = Identity.objects.create(reference=reference, participant=code, sealed=sealed)
    try:
        yield reference
    except BaseException:
        row.delete()
        raise


def _open(row: Identity | None, participant: Participant) -> Person:
    if row is None:
        message = _("The identity store has no record for %(code)s. Is it the right database?")
        raise Refused(message % {"code": participant.code})
    fields = json.loads(unseal(row.sealed, participant, row.reference))
    return Person(**(fields | {"birth_date": date.fromisoformat(fields["birth_date"])}))


def _everyone(site: Site) -> Iterator[tuple[Participant, Identity | None]]:
    rows = {row.reference: row for row in Identity.objects.filter(participant__startswith=f"{site.code}-")}
    known = [one for one in site.participants.filter(identity_erased_on=None) if not one.identity_is_lost]
    return ((participant, rows.get(participant.identity_reference)) for participant in known)


def key_fits(site: Site) -> bool:
    """Whether any of the site's identities opens, if it has one."""
    everyone = list(_everyone(site))
    return not everyone or any(row and opens(row.sealed, known, row.reference) for known, row in everyone)


def read(trail: Trail, participant: Participant, *, purpose: str) -> Person:
    participant.require_identity()
    if participant.identity_is_lost:
        message = _("The identity of %(code)s was lost. The site's PI must enter it again first.")
        raise Refused(message % {"code": participant.code})
    trail.note(participant, "identity.read", purpose=purpose)
    return _open(Identity.objects.filter(reference=participant.identity_reference).first(), participant)


def likely_duplicates(trail: Trail, person: Person, site: Site) -> list[str]:
    """Codes of this site's participants who may be the same person. No site can see into another."""
    codes = [known.code for known, row in _everyone(site) if alike(person, _open(row, known))]
    trail.note(site, "identity.searched", matches=codes)
    return codes


def faults() -> Iterator[str]:
    """Identities, and their earlier versions, that are absent or altered. Nothing that is read leaves."""
    earlier: dict[str, list[UUID]] = defaultdict(list)
    corrections = AuditEntry.objects.filter(action="participant.corrected")
    for code, changes in corrections.values_list("chain", "changes"):
        earlier[code] += changes.get("identity_reference", [])[:1]
    for participant in Participant.objects.filter(identity_erased_on=None):
        for reference in [participant.identity_reference, *earlier[participant.code]]:
            row = Identity.objects.filter(reference=reference).first()
            try:
                if row is None or not participant.has_lost(reference):
                    _open(row, participant)
            except Refused as refusal:
                yield str(refusal)
            if row and row.participant != participant.code:  # erasure goes by this label
                yield f"The identity of {participant} was relabelled in the identity store."


def alike(one: Person, other: Person) -> bool:
    """The same birth date with a similar name, or the same name with a slip in the birth date."""
    a, b = one.birth_date, other.birth_date
    same_parts = (a.year == b.year) + (a.month == b.month) + (a.day == b.day)
    if same_parts < 2 and (a.year, a.month, a.day) != (b.year, b.day, b.month):
        return False
    first, second = (sorted(name_parts(f"{p.given_name} {p.family_name}")) for p in (one, other))
    similarity = SequenceMatcher(None, " ".join(first), " ".join(second)).ratio()
    if a == b:
        return similarity >= 0.7 or not set(first).isdisjoint(second)
    return similarity >= 0.9
