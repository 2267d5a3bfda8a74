"""Who may do what, and where. Every page, action and export asks here."""

from collections import defaultdict
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from study.models import Deviation, Participant, Role, Site
from study.models.participants import Participants
from study.roles import DELEGATIONS, PERMISSIONS, SITE_ROLES, Permission, RoleName

_EVERYWHERE = None


class Access:
    """One user's rights. Use it as `user.access`."""

    def __init__(self, roles: list[Role]) -> None:
        self.roles = roles
        self._where: dict[Permission, set[str | None]] = defaultdict(set)
        for role in self.roles:
            delegated = [permission for flag, permission in DELEGATIONS.items() if getattr(role, flag)]
            # A role that was read without the setting counts as blinded.
            blinded = role.name == RoleName.ASSESSOR and getattr(role, "blinding", True)
            if not blinded or role.sees_arms or role.submits_reports:  # a report states the intervention
                delegated.append(Permission.SEE_ARM)
                delegated += [Permission.MANAGE_PLANS] * (role.name in SITE_ROLES)
            for permission in PERMISSIONS[role.name] + delegated:
                self._where[permission].add(role.site_id)

    def anywhere(self, permission: Permission) -> bool:
        return bool(self._where[permission])

    def can(self, permission: Permission, site: str | None = _EVERYWHERE) -> bool:
        """At the site with this code or, without one, for the whole study."""
        return not self._where[permission].isdisjoint({_EVERYWHERE, site})

    def require(self, permission: Permission, site: str | None = _EVERYWHERE) -> None:
        if not self.can(permission, site):
            raise PermissionDenied(_("Your role does not allow this."))

    def sees_arm(self, site: str) -> bool:
        """False for a blinded assessor, who must be shown nothing that tells the arms apart."""
        return self.can(Permission.SEE_ARM, site)

    def at(self, site: str) -> dict[str, bool]:
        """For templates: `can.allocate`."""
        return {permission.value: self.can(permission, site) for permission in Permission}

    def scope(self, permission: Permission, site_field: str) -> Q:
        """A filter for rows whose `site_field` is a site where the permission is held."""
        return Q() if self.can(permission) else Q(**{f"{site_field}__in": self._where[permission]})

    def sites(self, permission: Permission) -> QuerySet[Site]:
        return Site.objects.filter(self.scope(permission, "code"))

    def own_zone(self, sites: Iterable[Site]) -> ZoneInfo | None:
        """For a page about no one site: the time zone of the first of `sites` where they work."""
        own = {role.site_id for role in self.roles}
        return next((site.zone for site in sites if site.code in own), None)

    def participants(self, permission: Permission = Permission.VIEW_PARTICIPANTS) -> Participants:
        return Participant.objects.filter(self.scope(permission, "site"))

    def deviations(self) -> QuerySet[Deviation]:
        """What others have logged can name the arm, so a blinded assessor has the app's and their own."""
        found = Deviation.objects.filter(self.scope(Permission.VIEW_PARTICIPANTS, "participant__site"))
        if self.can(Permission.SEE_ARM):
            return found
        neutral = Q(kind__in=Deviation.AUTOMATIC) | Q(opened_by__in={role.user_id for role in self.roles})
        return found.filter(neutral | self.scope(Permission.SEE_ARM, "participant__site"))


def holders(*role_names: str, site: str) -> list[int]:
    """Ids of the people who have one of these roles at this site or for the whole study."""
    roles = Role.objects.held().filter(Q(site=site) | Q(site=None), name__in=role_names)
    return list(roles.values_list("user_id", flat=True))
