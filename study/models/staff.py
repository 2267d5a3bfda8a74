from functools import cached_property
from typing import TYPE_CHECKING

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse

from core.models import Audited
from study.models.sites import Site
from study.roles import SITE_ROLES, RoleName

if TYPE_CHECKING:
    from study.access import Access


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Tablet keyboards capitalise the first letter.
        return self.get(username=(username or "").lower())


class User(AbstractBaseUser, Audited):
    username = models.CharField(max_length=60, unique=True)
    full_name = models.CharField(max_length=150)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField(default=True)
    two_step_since = models.DateTimeField(null=True)  # when their authenticator app was set up
    two_step_required = models.BooleanField(default=False)  # from `TwoStepRule`, so that pages need no query
    sign_in_salt = models.CharField(max_length=16, blank=True)  # a new one ends their sign-ins and links

    USERNAME_FIELD = "username"
    not_audited = ("password", "last_login", "sign_in_salt")
    objects = UserManager()

    def __str__(self) -> str:
        return self.full_name

    def get_absolute_url(self) -> str:
        return reverse("account", args=[self.pk])

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + self.sign_in_salt

    @property
    def owes_two_step(self) -> bool:
        return self.two_step_required and not self.two_step_since

    @cached_property
    def access(self) -> "Access":
        from study.access import Access

        return Access(list(self.roles.held().with_blinding().order_by("pk")))


class Roles(models.QuerySet["Role"]):
    def held(self) -> "Roles":
        return self.filter(revoked=False, user__is_active=True)

    def with_blinding(self) -> "Roles":
        """Adds the one setting that rights depend on, which spares every page a query."""
        from study.models.settings import SettingsVersion

        newest = SettingsVersion.objects.filter(held_back=False).order_by("-number").values("number")[:1]
        at_site = Coalesce(
            models.OuterRef("site__held_settings"),
            models.Subquery(newest),
            output_field=models.PositiveIntegerField(),
        )
        blinding = SettingsVersion.objects.filter(number=at_site)
        return self.annotate(blinding=models.Exists(blinding.filter(stored__blind_assessors=True)))


class Role(Audited):
    user = models.ForeignKey(User, models.PROTECT, related_name="roles")
    name = models.CharField(max_length=20, choices=RoleName)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="roles")
    revoked = models.BooleanField(default=False)
    # What the site's PI has delegated to an assessor.
    sees_identities = models.BooleanField(default=False)
    sees_arms = models.BooleanField(default=False)
    allocates = models.BooleanField(default=False)
    submits_reports = models.BooleanField(default=False)

    objects = Roles.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="site_roles_have_a_site",
                condition=models.Q(name__in=SITE_ROLES, site__isnull=False)
                | (~models.Q(name__in=SITE_ROLES) & models.Q(site__isnull=True)),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_name_display()}, {self.site_id}" if self.site_id else self.get_name_display()


class TwoStepRule(Audited):
    """Whether the holders of a role must use two-step sign-in."""

    role = models.CharField(max_length=20, choices=RoleName, unique=True)
    required = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.get_role_display()


class Authenticator(models.Model):
    """An account's authenticator app."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    sealed_secret = models.CharField(max_length=255)  # by `study.app_secrets`
    last_step = models.BigIntegerField()  # the 30 s step of the last code accepted, so that each works once


class RecoveryCode(models.Model):
    """Deleted when it is used."""

    user = models.ForeignKey(User, models.PROTECT, related_name="recovery_codes")
    digest = models.CharField(max_length=64)
