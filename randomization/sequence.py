"""Each site's allocation sequence: its secret seed, and its replay."""

import hmac
from collections.abc import Iterator
from hashlib import sha256

from django.utils.translation import gettext as _

from core import keys
from core.errors import Refused
from randomization.methods import Bands, Entry, next_arm
from randomization.models import Allocation, LostAllocation
from study.models import Arm, Participant, SettingsVersion, Site
from study.settings import AllocationMethod

KEY = "allocation"


def seed_for(site: str, method: str) -> bytes:
    """Alternation has none. The key is made for the study's first random allocation, and never again."""
    if method == AllocationMethod.ALTERNATING:
        return b""
    used = Allocation.objects.exclude(seed_fingerprint="").order_by("pk").first()
    key = keys.load(KEY) if used else keys.create(KEY)
    if used and fingerprint(_derived(key, used.site_id)) != used.seed_fingerprint:
        raise keys.MissingKey(
            _("allocation.key is not the file that earlier allocations used. Put back the right one.")
        )
    return _derived(key, site)


def _derived(key: bytes, site: str) -> bytes:
    return hmac.digest(key, site.encode(), "sha256")


def fingerprint(seed: bytes) -> str:
    return sha256(seed).hexdigest() if seed else ""


def entry_of(allocation: Allocation) -> Entry:
    return Entry(allocation.method, Bands.of(allocation.factors), allocation.arm)


class SiteSequence:
    """A site's allocations, with the positions that are kept for those that a restore lost."""

    def __init__(self, site: Site) -> None:
        self.site = site
        allocations = site.allocations.select_related("participant", "settings").order_by("position")
        self.allocations = {one.position: one for one in allocations}
        lost = LostAllocation.objects.filter(site=site, voided=False).select_related("settings")
        self.lost = {one.position: one for one in lost}
        self.last_position = max([0, *self.allocations, *self.lost])
        self._entries = {position: entry_of(one) for position, one in self.allocations.items()}
        self._seeds: dict[str, bytes] = {}

    def seed(self, method: str) -> bytes:
        if method not in self._seeds:
            self._seeds[method] = seed_for(self.site.code, method)
        return self._seeds[method]

    def arm_at(self, position: int, method: str, bands: Bands) -> Arm:
        """From what was known when this position was entered, or from all that is known if it is free."""
        earlier: list[Entry] = []
        for place in range(1, position):
            if self._was_known(place, to=position):
                earlier.append(self._entries[place])
            else:
                earlier.append(self._assumed(place, earlier))
        return next_arm(method, self.seed(method), earlier, bands)

    def _was_known(self, place: int, *, to: int) -> bool:
        """A lost position may be entered again after later ones were given out."""
        if place not in self.allocations:
            return False
        if place in self.lost and to in self.allocations:
            return self.allocations[place].pk < self.allocations[to].pk
        return True

    def _assumed(self, place: int, earlier: list[Entry]) -> Entry:
        """A lost position has the arm that the sequence gives there, and no factors."""
        if place not in self.lost:
            message = _("Number %(position)s of the site's sequence is missing. Tell the administrator.")
            raise Refused(message % {"position": place})
        settings = self.lost[place].settings or SettingsVersion.at_site(self.site.code)
        method, unknown = settings.values.at(self.site.code).method, Bands("", "", "")
        return Entry(method, unknown, next_arm(method, self.seed(method), earlier, unknown))

    def is_accepted(self, allocation: Allocation) -> bool:
        """The coordinator let this arm stand, although the sequence gives the other."""
        lost = self.lost.get(allocation.position)
        return lost is not None and lost.accepted and lost.differing_arm == allocation.arm


def _replay(site: Site) -> Iterator[str]:
    sequence = SiteSequence(site)
    for position in range(1, sequence.last_position + 1):
        allocation, lost = sequence.allocations.get(position), sequence.lost.get(position)
        if allocation is None and lost:
            continue
        if allocation is None:
            yield f"Site {site.code}: position {position} of the allocation sequence is missing."
            return
        code, method = allocation.participant_id, allocation.settings.values.at(site.code).method
        if allocation.method != method:
            yield f"{code} was allocated by {allocation.method}, but the settings said {method}."
            continue
        if lost and lost.code != code:
            yield f"{code} has position {position}, which was kept for a lost allocation."
        arm = sequence.arm_at(position, method, Bands.of(allocation.factors))
        if allocation.arm != arm and not sequence.is_accepted(allocation):
            yield f"{code} is in the {allocation.arm} arm, but the sequence gives {arm}."
        if allocation.participant.arm != allocation.arm:
            yield f"{code} was allocated to {allocation.arm}, but their record says otherwise."


def faults() -> Iterator[str]:
    """Raises MissingKey, after the other faults, if a random sequence cannot be replayed."""
    missing_key = None
    for site in Site.objects.all():
        try:
            yield from _replay(site)
        except keys.MissingKey as missing:
            missing_key = missing
    for participant in Participant.objects.exclude(arm="").filter(allocations=None):
        yield f"{participant} has an arm but no allocation."
    if missing_key:
        raise missing_key
