"""The versions of the eligibility and Fried rules.

`eligibility` and `fried` hold the current rules. An earlier version is its difference from the next.
"""

from dataclasses import dataclass, replace

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.kit.values import Values
from screening.rules import eligibility, fried
from study.settings import Settings


@dataclass(frozen=True)
class Rules:
    version: int
    change: StrOrPromise  # from the version before, in words for the coordinator
    unread: frozenset[str] = frozenset()  # facts that only later versions read

    def facts(self, known: Values) -> Values:
        """What this version reads, and so what its decisions store."""
        return Values({name: value for name, value in known.items() if name not in self.unread})

    def frailty(self, known: Values) -> fried.Fried:
        return fried.assess(self.facts(known))

    def eligibility(
        self, known: Values, settings: Settings, *, medication_cleared: bool = False
    ) -> eligibility.Eligibility:
        return eligibility.assess(self.facts(known), settings, medication_cleared=medication_cleared)


_VERSION_2 = Rules(version=2, change=_("Being unable to grip counts as weakness. It was unknown before."))
_VERSION_1 = replace(_VERSION_2, version=1, change="", unread=_VERSION_2.unread | {"grip_unable"})

VERSIONS = {rules.version: rules for rules in (_VERSION_1, _VERSION_2)}
CURRENT = VERSIONS[max(VERSIONS)]
