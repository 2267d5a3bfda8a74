"""Carrying on at a site whose key is lost."""

from collections import defaultdict

from django.urls import reverse
from django.utils.translation import gettext as _

from core import audit, keys, notices
from study import access, identities
from study.models import Identity, SealedFile, Site
from study.roles import RoleName


def replace_lost_key(site: Site) -> int:
    """Marks what the old key sealed as lost, and gives how many identities that is.

    The sealed records stay, in case the key is found. The new key comes last, so this is safe to repeat.
    """
    sealed: dict[str, set[str]] = defaultdict(set)
    for model in (Identity, SealedFile):
        rows = model.objects.filter(participant__startswith=f"{site.code}-")
        for code, reference in rows.values_list("participant", "reference"):
            sealed[code].add(str(reference))
    lost = 0
    for participant in site.participants.filter(code__in=sealed):
        with audit.trail(None) as trail:
            participant = participant.for_update(despite_locks=True)
            references = sorted(sealed[participant.code].union(participant.lost_records))
            trail.change(participant, "identity.lost", lost_records=references)
            lost += participant.identity_is_lost
    with audit.trail(None) as trail:
        trail.note(site, "site.key_lost", identities=lost)
        text = _(
            "The key of site %(site)s was lost. So were its participants' names, birth dates and contacts, "
            "their drawn signatures, and its safety reports and attachments. The study data is whole. "
            "The site must enter each identity again from its own records."
        )
        notices.notify(
            access.holders(RoleName.PI, RoleName.COORDINATOR, site=site.code),
            text=text % {"site": site.code},
            url=reverse("home"),
        )
    keys.create(identities.key_name(site.code))
    return lost
