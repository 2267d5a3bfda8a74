"""Notices for a role. One for a role that nobody holds goes to a stand-in, and to the next holder."""

from collections import defaultdict
from collections.abc import Collection
from uuid import uuid4

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from core import clock, notices
from core.models import Notice
from study.models import Role
from study.roles import SITE_ROLES, RoleName

# The first of these that somebody holds stands in. Each may see the site's participants and their arms.
_STAND_INS = (RoleName.COORDINATOR, RoleName.PI, RoleName.SUPERVISOR)

Holders = dict[str, set[int]]


def holders_by_role(site: str | None, *, without: Collection[Role] = ()) -> Holders:
    """Ids of those who work at this site or for the whole study. With no site, of all staff."""
    roles = Role.objects.held().exclude(pk__in=[role.pk for role in without])
    if site:
        roles = roles.filter(Q(site=site) | Q(site=None))
    found: Holders = defaultdict(set)
    for name, user in roles.values_list("name", "user"):
        found[name].add(user)
    return found


def stand_ins(holders: Holders) -> set[int]:
    return next((holders[role] for role in _STAND_INS if holders[role]), set())


def nobody_holds(role: str, site: str | None) -> str:
    if role in SITE_ROLES:
        return _("%(site)s has no %(role)s.") % {"site": site, "role": RoleName(role).label}
    return _("The study has no %(role)s.") % {"role": RoleName(role).label}


def if_held(text: str, *roles: str, site: str, deputies: Collection[int] = ()) -> str:
    """For a page: `text` says that these roles are told, and gives way to the truth if one is vacant."""
    holders = holders_by_role(site)
    holders[RoleName.PI] |= set(deputies)
    gaps = [nobody_holds(role, site) for role in roles if not holders[role]]
    if not gaps:
        return text
    return " ".join([*gaps, _("The administrator is asked to appoint one.")])


def send(
    *roles: str,
    site: str,
    text: str,
    url: str,
    key: str = "",
    urgent: bool = False,
    deputies: Collection[int] = (),
    also: Collection[int] = (),
    stand_in_url: str = "",
) -> None:
    """`text` is one line. `deputies` get it and can act on it for the PI; `also` only get it.

    Give a `stand_in_url` if only the role itself may open `url`.
    """
    holders = holders_by_role(site)
    holders[RoleName.PI] |= set(deputies)
    people = set(also).union(*(holders[role] for role in roles))
    vacant = [role for role in roles if not holders[role]]
    key = key or f"role:{site}:,{','.join(roles)},:{uuid4().hex}"  # `pass_on` reads it
    if not vacant:
        notices.notify(people, text=text, url=url, key=key, urgent=urgent)
        return
    text += "\n" + " ".join(nobody_holds(role, site) for role in vacant)
    notices.notify(people, text=text, url=url, key=key, urgent=urgent)
    text += " " + _("You get this in their place.")
    notices.notify(stand_ins(holders) - people, text=text, url=stand_in_url or url, key=key, urgent=urgent)
    for role in vacant:
        _ask_to_appoint(holders[RoleName.ADMIN], role, site, urgent=urgent)


def _ask_to_appoint(administrators: set[int], role: str, site: str, *, urgent: bool) -> None:
    """Once a day, and with nothing of the alert, since an administrator may not see participants."""
    where = site if role in SITE_ROLES else ""
    today = f"vacant:{role}:{where}:{clock.now().date()}:{urgent}:"
    if Notice.objects.filter(key__startswith=today).exists():
        return
    text = _("Work is waiting for that role. Give it to someone.")
    notices.notify(
        administrators,
        text=f"{nobody_holds(role, site)} {text}",
        url=reverse("accounts"),
        key=today + uuid4().hex,  # with a shared key, one site's alert could wait on another's transaction
        urgent=urgent,
    )


def pass_on(role: Role) -> int:
    """Copy into a new holder's inbox what no holder of the role has read or been mailed. Gives how many."""
    start = f"role:{role.site_id}:" if role.site_id else "role:"
    ever_held = Role.objects.filter(name=role.name, site=role.site_id).values("user")
    arrived = Q(recipient__in=ever_held) & (Q(read_at__isnull=False) | Q(mailed_at__isnull=False))
    copies = Notice.objects.filter(arrived | Q(recipient=role.user_id), key=OuterRef("key"))
    missed = Notice.objects.filter(~Exists(copies), key__startswith=start, key__contains=f",{role.name},")
    by_key = {notice.key: notice for notice in missed.order_by("pk")}
    Notice.objects.bulk_create(
        Notice(
            recipient_id=role.user_id,
            text=notice.text.partition("\n")[0],
            url=notice.url,
            key=notice.key,
            urgent=notice.urgent,
            created_at=notice.created_at,
        )
        for notice in by_key.values()
    )
    return len(by_key)
