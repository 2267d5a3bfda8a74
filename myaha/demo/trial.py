"""The demo's sites and staff, and the playing of its stories."""

import heapq
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time, timedelta
from random import Random

from django.db import transaction

from assessments.actions.corrections import change_settings
from core import clock
from interventions import standings
from myaha.demo import stories
from myaha.demo.actor import Actor, Story
from myaha.demo.amendment import add_amendment
from myaha.demo.consent import stand_in
from myaha.demo.events import add_events
from myaha.demo.people import Profile
from myaha.demo.queries import add_queries
from myaha.demo.sign_off import add_sign_off
from myaha.demo.training import add_training
from study.actions.consent_versions import upload_consent_document
from study.actions.setup import set_up_study
from study.actions.sites import create_site, record_ethics_approval
from study.actions.staff import create_account
from study.models import SettingsVersion, Site, User
from study.roles import SITE_ROLES, RoleName
from study.settings import SiteSettings

ACCOUNTS = RoleName.values  # the first site's staff, and the study's; other sites have pi-aut and so on
SITES = [
    ("ITA", "Demo site Italy", "Europe/Rome"),
    ("AUT", "Demo site Austria", "Europe/Vienna"),
    ("AUS", "Demo site Australia", "Australia/Brisbane"),
]
OPENED = timedelta(days=680)
RECRUITS_FOR = timedelta(days=540)  # from today


def _set_up(password: str, participants: int) -> dict[str, User]:
    code, name, zone = SITES[0]
    admin = set_up_study(
        username="admin",
        full_name="Demo Administrator",
        password=password,
        roles=[],
        code=code,
        name=name,
        time_zone=zone,
        demo=True,
    )
    staff = {"admin": admin}
    for code, name, zone in SITES[1:]:
        create_site(by=admin, code=code, name=name, time_zone=zone)
    for site in Site.objects.all():
        record_ethics_approval(
            by=admin, site=site, committee="Demo ethics committee", reference="DEMO-1", date=site.today()
        )
        for version in site.consent_versions.all():
            upload_consent_document(by=admin, version=version, file=stand_in(version))
        for role in map(RoleName, SITE_ROLES):
            username = role.value if site.code == SITES[0][0] else f"{role.value}-{site.code.lower()}"
            staff[f"{role.value}:{site.code}"] = create_account(
                by=admin,
                username=username,
                full_name=f"Demo {role.label} {site.code}",
                role=role,
                site=site,
                email=f"{username}@example.invalid",
            )
    for role in (RoleName.COORDINATOR, RoleName.SUPERVISOR, RoleName.BOARD, RoleName.MONITOR):
        staff[role] = create_account(
            by=admin,
            username=role.value,
            full_name=f"Demo {role.label}",
            role=role,
            email=f"{role.value}@example.invalid",
        )

    current = SettingsVersion.current()
    room = SiteSettings(target=participants // len(SITES) + 10)
    targets = {code: room for code, *_rest in SITES if room.target > SiteSettings().target}
    change_settings(
        by=staff[RoleName.COORDINATOR],
        values=replace(
            current.values,
            protocol_number="DEMO-001",
            recruit_by=str(clock.now().date() + OPENED + RECRUITS_FOR),
            sites=targets,
        ),
        based_on=current.number,
        reason="Demo protocol number",
    )
    return staff


def _parts(participants: int) -> list[tuple[Callable[[Actor], Story], str, int]]:
    """Each participant's story and site, and how many days ago they came."""
    codes = [code for code, *_rest in SITES]
    parts = stories.LEADING[: (participants + 1) // 2]
    ongoing = min(2 * len(stories.ONGOING), participants // 3)
    usual = participants - ongoing - len(parts)
    for index in range(usual):
        # Recruitment gathers pace, and leaves the first site's leading stories their places.
        longest = 150 if index % len(codes) == 0 else 380
        ago = 21 + round(longest * (1 - index / usual) ** 3)
        parts.append((stories.USUAL[index % len(stories.USUAL)], codes[index % len(codes)], ago))
    for index in range(ongoing):
        # The first site, where the main accounts work, gets one of each.
        code = codes[0] if index < len(stories.ONGOING) else codes[1 + index % 2]
        parts.append((stories.ONGOING[index % len(stories.ONGOING)], code, 2 + (ongoing - index) // 2))
    return parts


def _cast(
    staff: dict[str, User], participants: int, seed: int, now: datetime
) -> list[tuple[datetime, int, Story]]:
    sites, cast = Site.objects.in_bulk(), []
    for index, (story, code, days) in enumerate(_parts(participants)):
        site, ago = sites[code], timedelta(days=days)
        random = Random(f"{seed}:{index}")
        actor = Actor(
            index + 1,
            Profile.draw(random, criteria=random.choice([1, 1, 2])),
            site,
            assessor=staff[f"assessor:{site.code}"],
            pi=staff[f"pi:{site.code}"],
            supervisor=staff[RoleName.SUPERVISOR],
        )
        start = datetime.combine(
            (now - ago).date(), time(random.randint(9, 15), random.randrange(60)), site.zone
        )
        cast.append((start, index, story(actor)))
    return cast


@transaction.atomic
def build_trial(*, participants: int, seed: int, password: str) -> None:
    """All or nothing, so that an interrupted run leaves the study database empty."""
    now = clock.now()
    with clock.pretend(now - OPENED):
        staff = _set_up(password, participants)
    queue = _cast(staff, participants, seed, now)
    heapq.heapify(queue)
    while queue:
        moment, index, story = heapq.heappop(queue)
        with clock.pretend(moment):
            pause = next(story, None)
        if pause is not None and moment + pause < now:
            heapq.heappush(queue, (moment + pause, index, story))
    add_amendment(staff, [Site.objects.get(code=code) for code, *_rest in SITES])
    add_events(staff, now)
    add_training(staff, now, password)
    add_queries(staff, now)
    add_sign_off(staff, now)
    standings.catch_up()
