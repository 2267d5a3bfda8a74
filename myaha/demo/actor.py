"""One synthetic participant, and the staff who act for them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any
from uuid import uuid4

from assessments.actions import save_form
from assessments.actions.visits import begin_screening
from assessments.models import FormRecord, Visit
from myaha.demo import performance, questionnaires
from myaha.demo.consent import scribble
from myaha.demo.people import Answers, Profile
from randomization.actions import allocate
from screening import actions as screening
from screening.models import FailureReason
from study.actions.consent import record_consent, sign_consent
from study.actions.participants import register
from study.consents import Consents
from study.identities import Person
from study.models import Participant, Site, User
from study.signatures import Signature, Signer

# A story yields whenever time passes, so that everyone's actions can be played in order of time.
Story = Iterator[timedelta]
MINUTES, DAY = timedelta(minutes=6), timedelta(days=1)


def answers_of(profile: Profile, instrument: str, visit: Visit) -> Answers:
    if instrument == "hvlt":
        return profile.hvlt(visit.presets["hvlt_list"])
    source = next(one for one in (Profile, performance, questionnaires) if hasattr(one, instrument))
    answers: Answers = getattr(source, instrument)(profile)
    return answers


@dataclass
class Actor:
    number: int
    profile: Profile
    site: Site
    assessor: User
    pi: User
    supervisor: User

    def __post_init__(self) -> None:
        self.records: dict[str, FormRecord] = {}
        self.baseline_on = date.min

    def register(self) -> None:
        born = self.site.today() - timedelta(
            days=self.profile.age * 365.25 + self.profile.random.randint(20, 300)
        )
        person = Person(
            "Synthetic", f"Person {self.number:03}", born, email=f"p{self.number}@example.invalid"
        )
        everyone = tuple(self.site.participants.values_list("code", flat=True))  # the names are all alike
        self.participant: Participant = register(
            by=self.assessor,
            site=self.site,
            person=person,
            sex=self.profile.sex,
            key=uuid4(),
            distinct_from=everyone,
        )

    @property
    def today(self) -> date:
        return self.site.today()

    def act(self, action: Callable[..., Any], by: User | None = None, **arguments: Any) -> Any:
        return action(by=by or self.assessor, participant=self.participant, **arguments)

    def consent(self) -> None:
        self.participant.refresh_from_db()
        version = Consents(self.participant).open_versions[-1]
        if self.number % 4 != 1:
            self.act(record_consent, version=version, date=self.today)
            return
        signatures = [
            Signature(Signer.PARTICIPANT, f"Synthetic Person {self.number:03}", scribble(self.number)),
            Signature(Signer.INVESTIGATOR, self.assessor.full_name, scribble(0)),
        ]
        self.act(sign_consent, version=version, document=version.document_id, signatures=signatures)

    def save(self, instrument: str, answers: dict[str, Any], **more: Any) -> None:
        earlier = self.records.get(instrument)
        self.records[instrument] = self.act(
            save_form,
            visit=self.visit.key,
            instrument=instrument,
            answers=answers,
            base_revision=earlier.revision if earlier else 0,
            key=uuid4(),
            confirmed=answers.keys(),  # some decline fast, and their assessor has checked that
            **more,
        )

    def correct(self, instrument: str, reason: str, **answers: Any) -> None:
        self.save(instrument, self.records[instrument].answers | answers, reason=reason)

    def fill(self, visit: Visit, forms: int | None = None) -> Story:
        self.visit: Visit = visit
        self.records, self.profile.age = {}, visit.age
        for instrument in visit.forms[:forms]:
            yield MINUTES
            self.save(instrument, answers_of(self.profile, instrument, visit))

    def screen(self, forms: int | None = None) -> Story:
        yield from self.fill(self.act(begin_screening, date=self.today), forms)

    def arrive(self, *flaws: str, forms: int | None = None) -> Story:
        self.profile.flaws = set(flaws)
        self.register()
        yield MINUTES
        self.consent()
        yield from self.screen(forms)

    def clear_medication(self) -> None:
        medication = self.records["checklist"].answers["checklist_medication"]
        self.act(screening.review_medication, self.supervisor, medication=medication, clear=True, note="")

    def enrol(self, then: Callable[["Actor"], Story]) -> Story:
        yield DAY
        self.act(allocate, self.pi)
        yield DAY * self.profile.random.randint(1, 4)
        self.consent()
        yield from then(self)

    def fail(self, reason: str = FailureReason.INELIGIBLE, note: str = "") -> None:
        self.act(screening.end_screening, reason=reason, note=note)
