from collections import defaultdict
from functools import cached_property

from django.db import models

from core.models import Audited
from core.prepared import prepared
from study.models.staff import User
from study.settings import Settings


class SettingsVersion(Audited):
    number = models.PositiveIntegerField(primary_key=True)
    stored = models.JSONField()
    created_at = models.DateTimeField()
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField(blank=True)
    # An earlier protocol with the day's housekeeping, for sites that have not approved the newest.
    held_back = models.BooleanField(default=False)

    append_only = True

    def __str__(self) -> str:
        return f"Settings version {self.number}"

    @classmethod
    def current(cls) -> "SettingsVersion":
        """The newest protocol, which a site may not have approved yet. For its rules, ask `at_site`."""
        return (_latest() or [cls.objects.latest("number")])[0]  # which raises if there is none

    @classmethod
    def at_site(cls, code: str) -> "SettingsVersion":
        """What is in force at a site: the protocol that it has approved, with the latest housekeeping."""
        return cls.by_site()[code]

    @classmethod
    def by_site(cls) -> "dict[str, SettingsVersion]":
        """`at_site` for any site, from one query. Index it: only the sites that are behind are listed."""
        versions = _in_use()
        newest = next((one for one in versions if not one.held_back), None) or cls.current()
        held = {vars(one)["site_code"]: one for one in versions if vars(one)["site_code"]}
        return defaultdict(lambda: newest, held)

    @cached_property
    def values(self) -> Settings:
        return Settings.from_json(self.stored)


@prepared
def _latest() -> models.QuerySet[SettingsVersion]:
    return SettingsVersion.objects.filter(held_back=False).order_by("-number")[:1]


@prepared
def _in_use() -> models.QuerySet[SettingsVersion]:
    newest = SettingsVersion.objects.filter(held_back=False).order_by("-number").values("number")[:1]
    versions = SettingsVersion.objects.annotate(site_code=models.F("held_sites__code"))
    in_use = models.Q(site_code__isnull=False) | models.Q(number=models.Subquery(newest))
    return versions.filter(in_use).order_by("-number")
