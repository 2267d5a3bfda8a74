"""Roles that the study's work waits on, and that nobody holds."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from study import alerts
from study.models import Role, Site, User
from study.roles import RoleName

_STUDY_WIDE = {
    RoleName.COORDINATOR: _("Nobody can change the settings or the schedule."),
    RoleName.SUPERVISOR: _("Nobody can review a candidate's medication or a serious adverse event."),
    RoleName.BOARD: _("Reports of serious adverse events reach nobody on the board."),
}
_NO_PI = _("Nobody there can sign a visit or record a withdrawal.")


class Vacancy(NamedTuple):
    role: RoleName
    site: Site | None
    effect: StrOrPromise


class Waiting(NamedTuple):
    """A kind of work, and how much of it there is."""

    label: str
    number: int
    urgent: bool = False

    def __str__(self) -> str:
        return f"{self.label}: {self.number}"


class Gap(NamedTuple):
    """A vacancy that someone's leaving makes."""

    vacancy: Vacancy
    waiting: list[Waiting]
    stand_ins: list[User]

    @property
    def tone(self) -> str:
        return "bad" if any(one.urgent for one in self.waiting) else "warn"


def vacancies(sites: Iterable[Site]) -> list[Vacancy]:
    held = set(Role.objects.held().values_list("name", "site"))
    needed = [Vacancy(role, None, effect) for role, effect in _STUDY_WIDE.items()]
    needed += [Vacancy(RoleName.PI, site, _NO_PI) for site in sites]
    return [one for one in needed if (one.role, one.site.code if one.site else None) not in held]


def waiting_for(role: str, site: str | None) -> list[Waiting]:
    """The work lies in the layers above, so a setting names the function that counts it."""
    if role != RoleName.PI and role not in _STUDY_WIDE:
        return []
    counted: list[Waiting] = import_string(settings.MYAHA_WAITING_WORK)(role, site)
    return counted


def left_by(leaving: Collection[Role]) -> list[Gap]:
    """What would be vacant without these roles. A deputy leaves a gap if they were covering for a PI."""
    staying = Role.objects.held().exclude(pk__in=[role.pk for role in leaving])
    found: dict[Vacancy, None] = {}
    for role in leaving:
        here = staying.filter(site=role.site_id)
        is_last_deputy = role.submits_reports and not here.filter(submits_reports=True).exists()
        if role.name == RoleName.PI or is_last_deputy:
            vacancy = Vacancy(RoleName.PI, role.site, _NO_PI)
        elif role.name in _STUDY_WIDE:
            vacancy = Vacancy(RoleName(role.name), None, _STUDY_WIDE[RoleName(role.name)])
        else:
            continue
        if not here.filter(name=vacancy.role).exists():
            found[vacancy] = None
    return [_gap(vacancy, leaving) for vacancy in found]


def _gap(vacancy: Vacancy, leaving: Collection[Role]) -> Gap:
    site = vacancy.site.code if vacancy.site else None
    holders = alerts.holders_by_role(site, without=leaving)
    stand_ins = User.objects.filter(pk__in=alerts.stand_ins(holders)).order_by("full_name")
    return Gap(vacancy, waiting_for(vacancy.role, site), list(stand_ins))
