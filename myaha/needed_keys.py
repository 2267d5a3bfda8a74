"""The keys that this study cannot do without."""

from collections.abc import Iterator

from core import keys
from randomization import sequence
from randomization.models import Allocation
from study import identities
from study.models import Site


def names() -> list[str]:
    needed = ["audit", *(identities.key_name(site.code) for site in Site.objects.all())]
    if Allocation.objects.exclude(seed_fingerprint="").exists():
        needed.append(sequence.KEY)
    return needed


def faults() -> Iterator[str]:
    for name in names():
        try:
            keys.load(name)
        except keys.MissingKey as missing:
            yield str(missing)
