"""Before a backup: do this home, these keys and the two databases belong to one study?

Damage to single records is left to `verify`, since a damaged study is still worth backing up.
"""

from django.conf import settings

from core import keys
from core.audit import chain, checking
from core.errors import Refused
from core.models import STUDY_CHAIN, AuditEntry
from myaha import needed_keys
from randomization import sequence
from randomization.models import Allocation
from study import identities
from study.models import Site

_SAMPLE = 50  # one entry that matches is proof enough


def require_whole_study() -> None:
    _check_heads()
    if missing := list(needed_keys.faults()):
        raise Refused(f"{' '.join(missing)} Check MYAHA_KEYS_DIR too.")
    require_audit_key()
    for site in Site.objects.all():
        if not identities.key_fits(site):
            raise Refused(
                f"No identity of site {site.code} opens. Check that MYAHA_KEYS_DIR and the identity "
                "database are this study's."
            )
    if random := Allocation.objects.exclude(seed_fingerprint="").first():
        sequence.seed_for(random.site_id, random.method)  # refuses another study's key


def _check_heads() -> None:
    home = settings.MYAHA_HOME
    if lost := checking.chains_without_heads():
        raise Refused(
            f"{home} lacks the audit heads of {len(lost)} of this study's chains. Set MYAHA_HOME to the "
            "server's. If it is right, the heads are lost: see `myaha restart-heads --help`."
        )
    digests = [digest for _sequence, digest in chain.heads(STUDY_CHAIN)][:_SAMPLE]
    if digests and not AuditEntry.objects.filter(chain=STUDY_CHAIN, hash__in=digests).exists():
        raise Refused(f"The audit heads in {home} are another study's. Set MYAHA_HOME to the server's.")


def require_audit_key() -> None:
    key = keys.load("audit")
    firsts = AuditEntry.objects.filter(sequence=1)[:_SAMPLE]
    if not any(entry.hash == chain.link(entry, "", key) for entry in firsts):
        raise Refused(f"The audit.key in {settings.MYAHA_KEYS_DIR} is another study's. Check MYAHA_KEYS_DIR.")
