import re
import secrets
from collections.abc import Collection

from django.db.models import Q
from django.utils.translation import gettext as _

from core import audit, db
from core.audit import Trail
from core.errors import Refused
from study import account_notices, lockout, password_links, role_notices, two_step
from study.models import Role, Site, TwoStepRule, User
from study.roles import DELEGATIONS, SITE_ROLES, Permission, RoleName


def add_user(trail: Trail, *, username: str, full_name: str, email: str) -> User:
    username = username.lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9._@-]*", username):
        raise Refused(_("Use letters, digits and . _ - @ only, without accents or spaces."), field="username")
    if User.objects.filter(username=username).exists():
        raise Refused(_("Another account has this username."), field="username")
    user = User(username=username, full_name=full_name, email=email)
    user.set_unusable_password()
    return trail.create(user, "account.created")


def _add_role(trail: Trail, user: User, role: str, site: Site | None) -> None:
    if role not in SITE_ROLES:
        site = None
    elif site is None:
        raise Refused(_("This role belongs to a site. Choose one."), field="site")
    if not user.roles.filter(name=role, site=site, revoked=False).exists():
        granted = trail.create(Role(user=user, name=RoleName(role), site=site), "role.granted")
        role_notices.given(trail, granted)
    vars(user).pop("access", None)
    _apply_two_step_rules(trail)


def _apply_two_step_rules(trail: Trail) -> None:
    names = TwoStepRule.objects.filter(required=True).values("role")
    bound = set(Role.objects.filter(revoked=False, name__in=names).values_list("user", flat=True))
    for user in User.objects.filter(Q(pk__in=bound) ^ Q(two_step_required=True)):
        trail.change(user, "two_step.requirement_changed", two_step_required=user.pk in bound)


def create_account(
    *, by: User, username: str, full_name: str, role: str, site: Site | None = None, email: str = ""
) -> User:
    """The account has no password until its owner sets one through a link."""
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        db.lock("accounts")
        user = add_user(trail, username=username, full_name=full_name, email=email)
        _add_role(trail, user, role, site)
        return user


def change_account(*, by: User, user: User, full_name: str, email: str, is_active: bool) -> None:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        db.lock("accounts")
        current = User.objects.get(pk=user.pk)
        old_address, was_active = current.email, current.is_active
        held = list(current.roles.held())
        # Or opening the account again would bring its old sign-ins back.
        salt = current.sign_in_salt if is_active else secrets.token_hex(8)
        trail.change(
            current,
            "account.changed",
            full_name=full_name,
            email=email,
            is_active=is_active,
            sign_in_salt=salt,
        )
        _keep_an_administrator()
        if email != old_address:
            account_notices.address_changed(trail, current, old=old_address)
        if not is_active:
            role_notices.vacated(held)
        elif not was_active:
            for role in current.roles.held():
                role_notices.reopened(trail, role)


def close_account(trail: Trail, user: User, *, reason: str) -> None:
    """The caller has checked the right to, and holds the lock on the accounts."""
    held = list(user.roles.held())
    trail.change(user, "account.changed", reason=reason, is_active=False, sign_in_salt=secrets.token_hex(8))
    _keep_an_administrator()
    role_notices.vacated(held)


def grant_role(*, by: User, user: User, role: str, site: Site | None = None) -> None:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        db.lock("accounts")
        _add_role(trail, user, role, site)


def revoke_role(*, by: User, role: Role) -> None:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        db.lock("accounts")
        current = Role.objects.get(pk=role.pk)
        if trail.change(current, "role.revoked", revoked=True):
            role_notices.taken(trail, current)
            if current.user.is_active:
                role_notices.vacated([current])
        _keep_an_administrator()
        _apply_two_step_rules(trail)


def require_two_step(*, by: User, roles: Collection[str]) -> None:
    """Of these roles, and of no others."""
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        db.lock("accounts")
        rules = {rule.role: rule for rule in TwoStepRule.objects.all()}
        for role in RoleName.values:
            if role in rules:
                trail.change(rules[role], "two_step.rule_changed", required=role in roles)
            elif role in roles:
                trail.create(TwoStepRule(role=role, required=True), "two_step.rule_changed")
        _apply_two_step_rules(trail)


def remove_device(*, by: User, user: User, reason: str) -> None:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    if user.pk == by.pk:  # that asks for the password, and this does not
        raise Refused(_("Change your own app under Two-step sign-in, in the account menu."))
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        db.lock("accounts")
        two_step.remove(trail, User.objects.get(pk=user.pk), reason=reason)


def unlock(*, by: User, user: User) -> None:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    if user.pk == by.pk:  # or whoever found their tablet open could guess without end
        raise Refused(_("You cannot unlock your own account. Wait, or ask another administrator."))
    with audit.trail(by) as trail:
        _unlock(trail, user)


def _unlock(trail: Trail, user: User) -> None:
    if lockout.is_locked(user):
        lockout.clear(user)
        trail.note(user, "account.unlocked")


def make_link(*, by: User, user: User) -> str:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        db.lock("accounts")
        current = User.objects.get(pk=user.pk)
        if not password_links.can_show(current):
            raise Refused(_("This study sends password links by mail only. The account needs an address."))
        return password_links.by_hand(trail, current)


def mail_link(*, by: User, user: User) -> None:
    by.access.require(Permission.MANAGE_ACCOUNTS)
    with audit.trail(by) as trail:
        password_links.by_mail(trail, user)


def recover(*, username: str, lost_device: bool) -> str:
    """For the server's shell, when no administrator can sign in. Gives the path of a password link."""
    with audit.trail(None) as trail:
        db.lock("accounts")
        user = User.objects.filter(username=username.lower()).first()
        if user is None:
            raise Refused(_("No account has this username."))
        _unlock(trail, user)
        if lost_device:
            two_step.remove(trail, user, reason="myaha recover")
        return password_links.by_hand(trail, user)


def _keep_an_administrator() -> None:
    if not Role.objects.held().filter(name=RoleName.ADMIN).exists():
        raise Refused(_("The study needs an administrator. Give someone else that role first."))


def delegate(*, by: User, role: Role, **duties: bool) -> None:
    """`duties` are flags of DELEGATIONS; any that is left out is taken back."""
    by.access.require(Permission.DELEGATE, role.site_id)
    if role.name != RoleName.ASSESSOR:
        raise Refused(_("Duties are delegated to assessors only."))
    with audit.trail(by) as trail:
        db.lock("accounts")
        current, given = Role.objects.get(pk=role.pk), {flag for flag in duties if duties[flag]}
        trail.change(current, "role.delegated", reason="", **{flag: flag in given for flag in DELEGATIONS})
