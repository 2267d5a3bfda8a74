"""A small study with one account for each role, and short ways to take a participant through it."""

from datetime import date, timedelta
from itertools import count
from uuid import uuid4

from django.test import Client

from assessments.actions import save_form
from assessments.actions.visits import begin_screening, begin_visit
from assessments.models import FormRecord
from randomization.actions import allocate
from study.actions.consent import record_consent
from study.actions.participants import register
from study.actions.setup import set_up_study
from study.actions.sites import create_site, record_ethics_approval
from study.actions.staff import create_account
from study.consents import Consents
from study.identities import Person
from study.models import Site
from tests.answers import ELIGIBLE
from tests.checks import on

PASSWORD = "a-test-password"
LONG_AGO = date(2020, 1, 1)
# Tests make people frail from one visit to the next, and their assessor confirms that.
MAY_CHANGE_A_LOT = {"weight_kg", "grip_1_kg", "mmse_11"} | {
    f"{walk}{number}_s" for walk in ("sppb_walk_", "sppb_expanded_walk") for number in (1, 2)
}


class Trial:
    """Sites ITA and AUS. `assessor` and `pi` work at ITA, `assessor_aus` and `pi_aus` at AUS."""

    def __init__(self):
        self.admin = set_up_study(
            username="admin",
            full_name="Test admin",
            password=PASSWORD,
            roles=[],
            code="ITA",
            name="Test site Italy",
            time_zone="Europe/Rome",
        )
        create_site(by=self.admin, code="AUS", name="Test site Australia", time_zone="Australia/Brisbane")
        self.site, self.other_site = Site.objects.get(code="ITA"), Site.objects.get(code="AUS")
        for site, suffix in ((self.site, ""), (self.other_site, "_aus")):
            record_ethics_approval(by=self.admin, site=site, committee="Test", reference="T-1", date=LONG_AGO)
            for role in ("assessor", "pi"):
                self._account(role + suffix, role, site)
        for role in ("coordinator", "supervisor", "board", "monitor"):
            self._account(role, role, None)
        self._numbers = count(1)

    def _account(self, username, role, site):
        user = create_account(
            by=self.admin, username=username, full_name=f"Test {username}", role=role, site=site
        )
        user.set_password(PASSWORD)
        user.save()
        setattr(self, username, user)

    def client(self, user):
        client = Client()
        client.force_login(user)
        return client

    def pi_of(self, participant):
        return self.pi if participant.site_id == "ITA" else self.pi_aus

    def register(self, *, site=None, person=None, sex="female", age=74):
        site, number = site or self.site, next(self._numbers)
        born = site.today().replace(year=site.today().year - age, day=1) - timedelta(days=40)
        return register(
            by=self.pi if site == self.site else self.pi_aus,
            site=site,
            person=person or Person("Synthetic", f"Person {number}", born),
            sex=sex,
            key=uuid4(),
            distinct_from=tuple(site.participants.values_list("code", flat=True)),
        )

    def consent(self, participant, date=None):
        participant.refresh_from_db()
        version = Consents(participant).open_versions[-1]
        day = date or participant.site.today()
        consent = record_consent(
            by=self.pi_of(participant), participant=participant, version=version, date=day
        )
        participant.refresh_from_db()
        return consent

    def in_screening(self, **person):
        """Registered and consented, with the screening begun and no form saved."""
        participant = self.register(**person)
        self.consent(participant)
        begin_screening(by=self.pi_of(participant), participant=participant, date=participant.site.today())
        return participant

    def record(self, participant, instrument, visit="screening"):
        records = FormRecord.objects.filter(visit__participant=participant, visit__key=visit)
        return records.filter(instrument=instrument).first()

    def save(self, participant, instrument, changes=None, *, visit="screening", **arguments):
        """Save the eligible answers with `changes` over them, on top of the latest revision."""
        latest = self.record(participant, instrument, visit)
        usual = {
            "by": self.pi_of(participant),
            "answers": ELIGIBLE.get(instrument, {}) | (changes or {}),
            "base_revision": latest.revision if latest else 0,
            "key": uuid4(),
        }
        if visit != "screening":
            usual["confirmed"] = MAY_CHANGE_A_LOT
        return save_form(participant=participant, visit=visit, instrument=instrument, **(usual | arguments))

    def screened(self, changes=None, **person):
        """All nine forms saved. `changes` is by instrument."""
        participant = self.in_screening(**person)
        for instrument in ELIGIBLE:
            self.save(participant, instrument, (changes or {}).get(instrument))
        return participant

    def allocated(self, changes=None, **person):
        participant = self.screened(changes, **person)
        allocate(by=self.pi_of(participant), participant=participant)
        participant.refresh_from_db()
        return participant

    def enrolled(self, changes=None, **person):
        participant = self.allocated(changes, **person)
        self.consent(participant)
        return participant

    def begin(self, participant, visit, day=None, **more):
        day = date.fromisoformat(day) if day else participant.site.today()
        return begin_visit(by=self.pi_of(participant), participant=participant, visit=visit, date=day, **more)

    def at_baseline(self, changes=None, **person):
        """Enrolled on 10 January 2024, with the baseline begun on the 15th and no form of it saved."""
        with on("2024-01-10"):
            participant = self.enrolled(changes, **person)
        self.begin(participant, "baseline", "2024-01-15")
        return participant
