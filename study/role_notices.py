"""Telling people that a role was given or taken away."""

from collections.abc import Collection

from django.urls import reverse
from django.utils.translation import gettext as _

from core import notices
from core.audit import Trail
from study import account_notices, alerts, vacancies
from study.models import Participant, Role
from study.roles import PERMISSIONS, Permission, RoleName

_SHOWS_IDENTITIES = {Permission.SEE_IDENTITY, Permission.READ_SAE_REPORTS}


def _opens_identities(role: Role) -> bool:
    """Before the first participant there are none to read, and a study's set-up needs no notices."""
    if not (role.sees_identities or role.submits_reports or _SHOWS_IDENTITIES & set(PERMISSIONS[role.name])):
        return False
    participants = Participant.objects.all()
    if role.site_id:
        participants = participants.filter(site=role.site_id)
    return participants.exists()


def _overseers(role: Role) -> set[int]:
    """Closed accounts too, or closing one for a minute would keep its owner from hearing."""
    roles = Role.objects.filter(revoked=False, name__in=[RoleName.PI, RoleName.COORDINATOR])
    if role.site_id:
        roles = roles.filter(site=role.site_id) | roles.filter(site=None)
    return set(roles.exclude(user=role.user_id).values_list("user", flat=True))


def given(trail: Trail, role: Role) -> None:
    """A role that shows identities is told too, since an administrator could give it to a second account."""
    if trail.actor == role.user.username:
        _tell_overseers(trail, role, _("%(who)s gave themselves the role %(role)s."))
    elif _opens_identities(role):
        text = _("%(who)s gave %(name)s (%(username)s) the role %(role)s, which shows participants' names.")
        _tell_overseers(trail, role, text)
    _tell_what_waits(role)


def reopened(trail: Trail, role: Role) -> None:
    """Its holder may sign in again."""
    if _opens_identities(role):
        text = _(
            "%(who)s reopened the account of %(name)s (%(username)s). "
            "It has the role %(role)s, which shows participants' names."
        )
        _tell_overseers(trail, role, text)
    _tell_what_waits(role)


def _tell_what_waits(role: Role) -> None:
    waiting = vacancies.waiting_for(role.name, role.site_id)
    if missed := alerts.pass_on(role):
        waiting.append(vacancies.Waiting(_("Earlier notices, now in your inbox"), missed))
    if waiting:
        first = _("You now have the role %(role)s, and work is waiting.") % {"role": role}
        lines = [first, *map(str, waiting)]
        urgent = any(one.urgent for one in waiting)
        notices.notify([role.user_id], text="\n".join(lines), url=reverse("home"), urgent=urgent)


def _tell_overseers(trail: Trail, role: Role, text: str) -> None:
    words = {"name": role.user.full_name, "username": role.user.username, "role": role}
    text %= words | {"who": account_notices.actor(trail)}
    notices.notify(_overseers(role), text=text, url=reverse("inbox"))


def taken(trail: Trail, role: Role) -> None:
    if trail.actor != role.user.username:
        text = _("%(who)s removed your role %(role)s.") % {"who": account_notices.actor(trail), "role": role}
        account_notices.tell(role.user, text)


def vacated(roles: Collection[Role]) -> None:
    """These were held until now. Stand-ins hear at once, since the next reminder may be hours away."""
    for gap in vacancies.left_by(roles):
        site = gap.vacancy.site.code if gap.vacancy.site else None
        first = alerts.nobody_holds(gap.vacancy.role, site)
        first += " " + _("Until there is one, alerts that nobody else can act on come to you.")
        notices.notify(
            [person.pk for person in gap.stand_ins],
            text="\n".join([first, *map(str, gap.waiting)]),
            url=reverse("events"),
            urgent=any(one.urgent for one in gap.waiting),
        )
