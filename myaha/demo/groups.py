"""The demo's classes, interests, events and wristband days."""

from datetime import time, timedelta
from random import Random

from interventions import groups, pauses
from interventions.actions import classes, imports, meetings, registers
from interventions.models import TO_AN_INSTRUCTOR, PortalAccount, Topic
from interventions.session_files import Entry
from study.models import Participant, Site, User

EVENTS = [  # days from today
    (Topic.WALKS, "A walk in the park", "The gate of Example Park", -1),
    (Topic.OUTINGS, "A morning at the museum", "Example Museum", 5),
    (Topic.COOKING, "Cooking for one", "The kitchen of Example Hall", 9),
    (Topic.BEREAVEMENT, "Tea and talk", "Example Hall, room 2", 12),
]


def add_groups(staff: dict[str, User]) -> None:
    for site in Site.objects.all():
        planned = groups.taking_part().filter(site=site, plans__isnull=False, locks={}).distinct()
        if people := list(planned.select_related("site")):
            pi, random = staff[f"pi:{site.code}"], Random(site.code)
            _class(pi, site, people[:TO_AN_INSTRUCTOR])
            _events(pi, site, people, random)
            _wristbands(pi, site, people, random)


def _class(pi: User, site: Site, people: list[Participant]) -> None:
    when = {"weekday": 2, "time": time(10), "minutes": 45}
    fame = classes.set_up_class(
        by=pi, site=site, title="Wednesday class", place="Example Hall", instructors=1, **when
    )
    for person in people:
        classes.add_member(by=pi, fame_class=fame, participant=person)
    for weeks in (2, 1, 0):
        day = site.today() - timedelta((site.today().weekday() - fame.weekday - 1) % 7 + 1 + 7 * weeks)
        trained = site.participants.filter(sessions__programme="fame", sessions__date=day)
        if came := [one.code for one in people if one in trained]:
            registers.take_class_register(
                by=pi, fame_class=fame, date=day, came=came, minutes=45, instructors=1
            )


def _events(pi: User, site: Site, people: list[Participant], random: Random) -> None:
    past, museum, *_others = [
        meetings.post_meeting(
            by=pi,
            site=site,
            topic=topic,
            title=title,
            place=place,
            date=site.today() + timedelta(days),
            time=time(14, 30),
            minutes=90,
            places=8,
        )
        for topic, title, place, days in EVENTS
    ]
    for person in people:
        account = PortalAccount(participant=person)
        meetings.state_interests(
            by=account,
            participant=person,
            topics=[Topic.OUTINGS, Topic.COOKING, *random.sample(Topic.values, 2)],
        )
        meetings.answer(by=account, participant=person, meeting=museum, joined=True)
    paused = pauses.kept_from(past)
    came = [one.code for one in people[::2] if one.has_intervention(past.date) and one.code not in paused]
    registers.take_register(by=pi, meeting=past, came=came, minutes=90, follows=0)


def _wristbands(pi: User, site: Site, people: list[Participant], random: Random) -> None:
    days = [site.today() - timedelta(back) for back in range(1, 8)]
    entries = [
        Entry(0, one.code, "wristband", day, random.randrange(15, 70), random.randrange(2000, 8000), None)
        for one in people
        for day in days
    ]
    sound = [step.entry for step in imports.preview(by=pi, site=site, entries=entries).new]
    seen = imports.preview(by=pi, site=site, entries=sound).fingerprint
    imports.import_sessions(by=pi, site=site, entries=sound, previewed=seen)
