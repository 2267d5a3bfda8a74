from collections.abc import Iterable

from django.db import transaction
from django.utils.translation import gettext as _

from core import audit, db
from core.errors import Refused
from study.actions.sites import create_site
from study.actions.staff import add_user, grant_role
from study.models import Role, SettingsVersion, User
from study.roles import RoleName
from study.settings import MmseMethod, Settings


@transaction.atomic
def set_up_study(
    *,
    username: str,
    full_name: str,
    password: str,
    roles: Iterable[str],
    code: str,
    name: str,
    time_zone: str,
    email: str = "",
    language: str = "en",
    demo: bool = False,
    mmse_method: str = MmseMethod.MUNGAS,
) -> User:
    """Make the first account, which is an administrator with any further `roles`, and the first site."""
    db.lock("accounts")
    if User.objects.exists():
        raise Refused(_("This study has already been set up."))
    with audit.trail(None) as trail:
        user = add_user(trail, username=username, full_name=full_name, email=email)
        user.set_password(password)
        user.save(update_fields=["password"])
        trail.create(Role(user=user, name=RoleName.ADMIN), "role.granted")
        stored = Settings(demo=demo, mmse_method=MmseMethod(mmse_method).value).to_json()
        trail.create(
            SettingsVersion(number=1, stored=stored, created_at=trail.at, created_by=user), "settings.created"
        )
    site = create_site(by=user, code=code, name=name, time_zone=time_zone, language=language)
    for role in roles:
        grant_role(by=user, user=user, role=role, site=site)
    return user
