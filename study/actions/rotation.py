"""Giving a site a new key, while the app runs."""

import secrets
from uuid import UUID

from core import audit, db, keys
from study import identities
from study.models import Identity, Participant, SealedFile, Site
from study.routers import IDENTITY_DATABASE


def rotate_key(site: Site) -> int:
    """Gives how many records were sealed again. Old keys stay in the file, so it may stop at any point."""
    name, new = identities.key_name(site.code), secrets.token_bytes(32)
    with audit.trail(None) as trail:
        db.lock(f"key:{site.code}")  # two rotations at once must not lose one's key
        keys.replace(name, [new, *keys.load_all(name)])
        trail.note(site, "site.key_rotated", fingerprint=keys.fingerprint(new))
    lost = _still_lost(site)
    done = 0
    for model in (Identity, SealedFile):
        rows, seen = model.objects.filter(participant__startswith=f"{site.code}-"), set[object]()
        # Again until none is new: one may have been on its way in under the old key.
        while fresh := set(rows.values_list("reference", flat=True)) - seen:
            seen |= fresh
            for reference in fresh - lost:
                for code, old in rows.filter(reference=reference).values_list("participant", "sealed"):
                    content = identities.unseal_at(old, site=site.code, code=code, reference=reference)
                    sealed = identities.seal(content, site=site.code, code=code, reference=reference)
                    done += rows.filter(reference=reference).update(sealed=sealed)
    db.empty_log(IDENTITY_DATABASE)
    return done


def _still_lost(site: Site) -> set[UUID]:
    """Records of a lost key. If it was found and added to the key file, they are marked as lost no more."""
    still_lost: set[UUID] = set()
    for participant in site.participants.exclude(lost_records=[]):
        with audit.trail(None) as trail:
            participant = participant.for_update(despite_locks=True)
            lost = [one for one in participant.lost_records if not _opens(participant, UUID(one))]
            trail.change(participant, "identity.found", lost_records=lost)
        still_lost.update(map(UUID, lost))
    return still_lost


def _opens(participant: Participant, reference: UUID) -> bool:
    row = Identity.objects.filter(pk=reference).first() or SealedFile.objects.filter(pk=reference).first()
    return row is not None and identities.opens(row.sealed, participant, reference)
