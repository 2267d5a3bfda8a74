from dataclasses import dataclass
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
    def by_site(cls) -> "SettingsBySite":
        """`at_site` for any site, from one query."""
        versions = _in_use()
        newest = next((one for one in versions if not one.held_back), None) or cls.current()
        held = {vars(one)["site_code"]: one for one in versions if vars(one)["site_code"]}
        return SettingsBySite(newest, held)

    @classmethod
    def for_staff(cls, user: User) -> "SettingsVersion":
        """For blank forms, which belong to no participant: the user's first site's, else the newest."""
        for role in user.access.roles:
            if role.site_id:
                return cls.at_site(role.site_id)
        return cls.current()

    @cached_property
    def values(self) -> Settings:
        return Settings.from_json(self.stored)


@dataclass(frozen=True)
class SettingsBySite:
    newest: SettingsVersion
    held: dict[str, SettingsVersion]  # of the sites where an amendment awaits approval

    def __getitem__(self, code: str) -> SettingsVersion:
        return self.held.get(code, self.newest)

    def forms(self, visit: str, sites: list[str]) -> list[str]:
        """What a scheduled visit holds at any of these sites."""
        versions = [self[code] for code in sites] or [self.newest]
        return list(dict.fromkeys(key for one in versions for key in one.values.schedule.forms[visit]))


@prepared
def _latest() -> models.QuerySet[SettingsVersion]:
    return SettingsVersion.objects.filter(held_back=False).order_by("-number")[:1]


@prepared
def _in_use() -> models.QuerySet[SettingsVersion]:
    newest = SettingsVersion.objects.filter(held_back=False).order_by("-number").values("number")[:1]
    versions = SettingsVersion.objects.annotate(site_code=models.F("held_sites__code"))
    in_use = models.Q(site_code__isnull=False) | models.Q(number=models.Subquery(newest))
    return versions.filter(in_use).order_by("-number")
