"""The demo's plans, and how faithfully its people keep to them."""

from datetime import date, datetime
from random import Random

from assessments.actions.at_home import forms_at_home
from core import audit, clock
from interventions.actions import sessions
from interventions.actions.devices import issue_device
from interventions.actions.plans import confirm_plan
from interventions.course import Course
from interventions.models import PortalAccount, Session
from interventions.portal import accounts
from interventions.programmes import USUAL, Programme
from interventions.review import REVIEWED_AT, Review, is_receiving, receiving
from myaha.demo import runs
from myaha.demo.actor import Actor
from myaha.demo.groups import add_groups
from myaha.demo.pauses import add_pauses
from study.models import Arm, Participant, User


def plan(actor: Actor) -> None:
    """As proposed, after a visit or a crossover."""
    participant = Participant.objects.select_related("site").get(pk=actor.participant.pk)
    review = Review.latest(participant) if is_receiving(participant) else None
    if review and review.visit.key in REVIEWED_AT:
        current = participant.plans.last()
        doses = review.proposal(current)
        confirm_plan(
            by=actor.pi, participant=participant, doses=doses, follows=current.number if current else 0
        )
        if not current:
            label = f"W{participant.number:03}"
            issue_device(
                by=actor.pi, participant=participant, kind="wristband", date=actor.today, label=label
            )


def add_training(staff: dict[str, User], now: datetime, password: str) -> None:
    with clock.pretend(now):
        planned = Participant.objects.filter(receiving(), plans__isnull=False, locks={}).distinct()
        people = sorted(
            planned.order_by("-site__code", "number"), key=lambda one: not forms_at_home(one, "en")
        )
        add_pauses(staff, people[1:], now)
        for course in Course.of_many(list(Participant.objects.with_research_data().select_related("site"))):
            _keep_to(course, Random(course.participant.code), course.participant.site.today())
        add_groups(staff)
        # The portal's own participant gets every programme, so that there is all of it to try.
        for participant in people[:1]:
            pi = staff[f"pi:{participant.site_id}"]
            note = "Asked to try every programme."
            confirm_plan(
                by=pi, participant=participant, doses=USUAL, follows=participant.plans.count(), note=note
            )
            accounts.issue(by=pi, participant=participant, password=password)
            accounts.choose_language(participant.portalaccounts.get(), "en")
        controls = Participant.objects.filter(arm=Arm.CONTROL, crossover_on=None).select_related("site")
        if control := next((p for p in controls if accounts.has_access(p) and forms_at_home(p, "en")), None):
            accounts.issue(by=staff[f"pi:{control.site_id}"], participant=control, password=password)
            accounts.choose_language(control.portalaccounts.get(), "en")


def _keep_to(course: Course, random: Random, today: date) -> None:
    faithful = random.uniform(0.5, 0.95)
    trainings = (due for due in course.schedule(last=today) if due.programme in ("nback", "attention"))
    played = sorted(trainings)[-8:]  # earlier ones are sessions alone, which keeps the demo quick to make
    with audit.trail(PortalAccount()) as trail:
        for due in course.schedule():
            if due.date < today and random.random() < faithful:
                if due in played:
                    runs.play(trail, course, due, Random(f"{course.participant.code} {due}"))
                    continue
                source = {Programme.FAME.value: Session.Source.STAFF}.get(due.programme, Session.Source.DIARY)
                key = sessions.key_for_day(due.programme, due.date) + ":2" * (due.turn == 2)
                done = {"programme": due.programme, "date": due.date, "minutes": due.minutes or 6}
                trail.create(
                    Session(participant=course.participant, key=key, source=source, **done),
                    "session.recorded",
                )
