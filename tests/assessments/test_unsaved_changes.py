from importlib import import_module
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.autosaves.actions import discard
from assessments.casefile import Casefile
from assessments.models import Autosave, Visit
from assessments.sign_off import readiness, signatures
from assessments.sign_off.actions import sign_visit
from core import clock
from core.errors import Refused
from core.models import AuditEntry
from randomization.actions import allocate
from study.actions.erasure import withdraw_data
from study.actions.locking import lock_participant, lock_sites
from study.locks import Scope
from study.models import Role, UnsavedChange, User
from tests.answers import ELIGIBLE
from tests.checks import at_once, on, set_settings
from tests.exchange.api.calls import Api
from tests.pages import form_url, text

HOME, PARTICIPANT = "/", "/participants/ITA-001/"
VISIT, CHANGES = PARTICIPANT + "visits/screening/", PARTICIPANT + "unsaved/"
STROKE = {"stroke": "1"}


class Tab:
    """A form that someone has open."""

    def __init__(self, trial, user, instrument="checklist", visit="screening"):
        record = trial.record("ITA-001", instrument, visit)
        self.client, self.url = trial.client(user), form_url("ITA-001", instrument, visit)
        self.inputs = {"base_revision": record.revision if record else 0, "save_key": uuid4()}
        self.inputs |= {
            name: one if one != [] else "none" for name, one in (record.answers if record else {}).items()
        }
        self.typed_at = 100

    def tap(self, changes, **more):
        self.inputs |= changes
        self.typed_at += 1
        return self.client.post(self.url + "autosave/", self.inputs | {"typed_at": self.typed_at} | more)

    def save(self, changes=None):
        """And confirm what follows, if asked."""
        inputs = self.inputs | {"reason": "Asked again"} | (changes or {})
        response = self.client.post(self.url, inputs)
        if response.context and (asked := response.context.get("unconfirmed")):
            return self.client.post(f"{self.url}?previewed={asked.consequences.fingerprint}", inputs)
        return response


@pytest.fixture
def participant(trial):
    return trial.screened()


@pytest.fixture
def tab(trial, participant):
    """The assessor has tapped Stroke = Yes on the completed checklist."""
    tab = Tab(trial, trial.assessor)
    assert tab.tap(STROKE).status_code == 201
    return tab


def sign(trial, participant):
    casefile = Casefile.of(participant)
    digest = signatures.digest(casefile, casefile.visits["screening"])
    return sign_visit(by=trial.pi, participant=participant, visit="screening", digest=digest)


def test_it_stops_allocation_signing_and_every_lock_until_it_is_discarded(trial, participant, tab):
    lock = {"by": trial.coordinator, "locked": True, "reason": "Analysis"}
    stopped = [
        lambda: allocate(by=trial.pi, participant=participant),
        lambda: sign(trial, participant),
        lambda: lock_participant(participant=participant, visit="screening", **lock),
        lambda: lock_participant(participant=participant, **lock),
        lambda: lock_sites(scope=Scope.SITE_CLOSED, site=trial.site, **lock),
        lambda: lock_sites(scope=Scope.STUDY, **lock),
        lambda: lock_sites(scope=Scope.STUDY_CLOSED, **lock),
    ]
    for act in stopped:
        with pytest.raises(Refused, match=r"unsaved change .* ITA-001 · Screening · .*, by Test assessor"):
            act()
    assert not readiness.to_sign(Visit.objects.all())
    lock_sites(scope=Scope.SITE_CLOSED, site=trial.other_site, **lock)

    discard(by=trial.pi, change=UnsavedChange.objects.get(), reason="A slip")
    for act in stopped:
        act()


def test_everyone_at_the_site_sees_who_and_when(trial, participant):
    with on("2024-03-05"):
        Tab(trial, trial.assessor).tap(STROKE)
    pages = [HOME, PARTICIPANT, VISIT, VISIT + "eligibility/", form_url(participant, "checklist")]
    seen = [(user, page) for user in (trial.assessor, trial.pi) for page in pages]
    seen += [(trial.pi, PARTICIPANT + "allocate/"), (trial.monitor, VISIT)]
    for user, page in seen:
        shown = text(trial.client(user).get(page))
        assert "Unsaved change" in shown, page
        assert "by Test assessor, 5 Mar 2024" in shown, page
        assert "ready for allocation" not in shown, page
        assert "Allocate now" not in shown, page
    assert "8 of 9 forms finished" in text(trial.client(trial.pi).get(VISIT))
    assert "8 of 9 forms" in text(trial.client(trial.pi).get(PARTICIPANT))
    assert "Unsaved change" not in text(trial.client(trial.pi_aus).get(HOME))


def test_saving_it_decides_the_eligibility(trial, participant, tab):
    assert tab.save().status_code == 302
    assert not Autosave.objects.exists()
    with pytest.raises(Refused, match="Only an eligible participant"):
        allocate(by=trial.pi, participant=participant)


def test_a_change_that_is_tapped_back_is_none_whatever_arrives_late(trial, participant, tab):
    assert tab.tap({"stroke": "0", "reason": "Slip"})["X-Unsaved"] == "0"
    assert tab.tap(STROKE, typed_at=101).status_code == 200
    body = Tab(trial, trial.assessor, "body")
    body.tap({"height_cm": f" {body.inputs['height_cm']} "})
    assert allocate(by=trial.pi, participant=participant)


def test_a_page_that_is_only_out_of_date_holds_no_change(trial, participant):
    tab = Tab(trial, trial.assessor, "body")
    trial.save(participant, "body", {"weight_kg": "71"}, reason="Misread")
    assert tab.tap({})["X-Unsaved"] == "0"
    assert tab.tap({"weight_kg": "heavy"})["X-Unsaved"] == "1"


def test_typing_after_a_save_from_the_same_page_is_a_change(trial, tab):
    tab.save()
    late = tab.tap({"stroke": "0"})
    assert (late.status_code, UnsavedChange.objects.count()) == (200, 0)
    assert tab.tap({}, seen_revision=late["X-Saved-Revision"])["X-Unsaved"] == "1"


def test_a_refused_save_and_a_lost_conflict_are_unsaved_changes(trial, participant):
    refused, beaten = Tab(trial, trial.assessor), Tab(trial, trial.assessor, "body")
    assert "Say why" in text(refused.save(STROKE | {"reason": ""}))
    trial.save(participant, "body", {"weight_kg": "71"}, reason="Misread")
    assert "two versions" in text(beaten.save({"weight_kg": "72"}))
    assert [change.instrument for change in UnsavedChange.objects.all()] == ["checklist", "body"]


def test_a_second_tab_neither_overwrites_it_nor_saves_it_away(trial, tab):
    second = Tab(trial, trial.assessor)
    second.tap({"education_years": "9"})
    assert UnsavedChange.objects.count() == 2
    assert second.save().status_code == 302
    assert dict(Autosave.objects.get(change__isnull=False).inputs)["stroke"] == "1"


def test_a_colleague_who_saves_the_same_answers_settles_it(trial, tab):
    Tab(trial, trial.pi).save(STROKE)
    assert not UnsavedChange.objects.exists()


def test_an_import_settles_it_only_with_the_same_answers(trial, participant):
    Tab(trial, trial.assessor, "body").tap({"weight_kg": "71"})
    api = Api(trial.pi)
    api.write(weight_kg="72", options={"reason": "From the sheet"})
    assert UnsavedChange.objects.exists()
    api.write(weight_kg="71", options={"reason": "From the sheet"})
    assert not UnsavedChange.objects.exists()


@pytest.mark.parametrize("page", [HOME, "/participants/"])
def test_a_list_reads_everyones_changes_in_one_query(trial, tab, page):
    other = trial.in_screening()
    UnsavedChange.objects.create(
        participant=other, visit="screening", instrument="grip", author=trial.pi, changed_at=clock.now()
    )
    pi = trial.client(trial.pi)
    with CaptureQueriesContext(connection) as queries:
        shown = text(pi.get(page))
    assert "Screening checklist, by Test assessor" in shown
    assert "Grip strength, by Test pi" in shown
    assert sum(query["sql"].startswith('SELECT "study_unsavedchange"') for query in queries) == 1


def test_the_pi_discards_it_with_a_reason_and_it_does_not_come_back(trial, participant, tab):
    change, pi = UnsavedChange.objects.get(), trial.client(trial.pi)
    fields = {"change": change.pk, "as_of": change.changed_at.isoformat()}
    assert "Say why" in text(pi.post(CHANGES, fields))
    assert pi.post(CHANGES, fields | {"reason": "Asked again: no stroke"}).status_code == 302

    entry = AuditEntry.objects.get(action="form.change_discarded")
    assert (entry.actor, entry.reason, entry.details["typed_by"]) == (
        "pi",
        "Asked again: no stroke",
        "assessor",
    )
    assert [(one["name"], one["saved"], one["typed"]) for one in entry.details["discarded"]] == [
        ("stroke", "No", "Yes")
    ]
    assert "No Yes (discarded)" in text(pi.get(tab.url))
    assert "No Yes (discarded)" in text(pi.get("/audit/"))
    assert "Test pi discarded your unsaved change" in trial.assessor.notices.get().text

    again = tab.tap({})
    assert again.status_code == 410
    assert "Asked again: no stroke" in again.json()["problem"]
    assert not UnsavedChange.objects.exists()
    assert "saved or discarded meanwhile" in text(pi.post(CHANGES, fields, follow=True))
    assert tab.tap({"save_key": uuid4()})["X-Unsaved"] == "1"


def test_only_what_was_shown_is_discarded(trial, tab):
    shown = UnsavedChange.objects.get()
    tab.tap({"education_years": "9"})
    with pytest.raises(Refused, match="Look at it again"):
        discard(by=trial.pi, change=shown, reason="A slip", as_of=shown.changed_at)


def test_an_assessor_discards_only_their_own(trial, tab):
    Tab(trial, trial.pi).tap(STROKE)
    for user in (trial.assessor, trial.pi_aus, trial.coordinator):
        with pytest.raises(PermissionDenied):
            discard(by=user, change=UnsavedChange.objects.get(author=trial.pi), reason="A slip")
    tab.client.post(tab.url + "autosave/", {"discard": ""})
    assert UnsavedChange.objects.get().author == trial.pi
    assert AuditEntry.objects.get(action="form.change_discarded").actor == "assessor"


def test_it_outlasts_an_author_who_has_left(trial, participant, tab):
    User.objects.filter(pk=trial.assessor.pk).update(is_active=False)
    Role.objects.filter(user=trial.assessor).update(revoked=True)
    assert "Test assessor" in text(trial.client(trial.pi).get(CHANGES))
    discard(by=trial.pi, change=UnsavedChange.objects.get(), reason="They have left")
    assert not trial.assessor.notices.exists()
    assert allocate(by=trial.pi, participant=participant)


def test_none_begins_under_a_lock_or_for_another_account(trial, participant):
    tab = Tab(trial, trial.assessor)
    other = {"X-Autosave-Author": str(trial.pi.pk)}
    assert (
        tab.client.post(
            tab.url + "autosave/", tab.inputs | STROKE | {"typed_at": 1}, headers=other
        ).status_code
        == 409
    )
    lock_participant(
        by=trial.coordinator, participant=participant, visit="screening", locked=True, reason="Done"
    )
    assert "is locked" in tab.tap(STROKE).json()["problem"]
    tab.save()
    assert not UnsavedChange.objects.exists()


def test_it_goes_with_withdrawn_data(trial):
    participant = trial.enrolled()
    tab = Tab(trial, trial.assessor)
    tab.tap(STROKE)
    withdraw_data(by=trial.pi, participant=participant, reason="Their wish")
    assert tab.tap({}).status_code == 409
    assert not UnsavedChange.objects.exists()
    assert not Autosave.objects.exists()


def test_a_form_with_one_is_not_marked_as_not_done(trial):
    participant = trial.at_baseline()
    tab = Tab(trial, trial.assessor, "grip", "baseline")
    tab.tap(ELIGIBLE["grip"])
    tab.client.post(PARTICIPANT + "visits/baseline/not-done/", {"not_done": "no_time"})
    assert trial.record(participant, "grip", "baseline") is None
    assert trial.record(participant, "cesd", "baseline").status == "not_done"
    assert sign(trial, participant)  # another visit


def test_a_blinded_assessor_hears_of_none_that_tells_the_arm(trial):
    trial.at_baseline()
    Visit.objects.filter(key="baseline").update(arm_forms=["grip"])
    Tab(trial, trial.pi, "grip", "baseline").tap(ELIGIBLE["grip"])
    set_settings(trial, blind_assessors=True)
    for page in (HOME, PARTICIPANT, "/participants/", PARTICIPANT + "visits/baseline/", CHANGES):
        assert "Test pi" not in text(trial.client(trial.assessor).get(page)), page
        assert "Grip strength" in text(trial.client(trial.pi).get(page)), page


@pytest.mark.database
def test_an_autosave_and_a_lock_never_both_succeed(committing, trial, participant):
    tab = Tab(trial, trial.assessor)
    lock = {"by": trial.coordinator, "scope": Scope.STUDY, "reason": "Analysis"}
    for _round in range(4):
        reply, locking = at_once([lambda: tab.tap(STROKE), lambda: lock_sites(locked=True, **lock)])
        assert (reply.status_code == 201) == isinstance(locking, Refused) == UnsavedChange.objects.exists()
        lock_sites(locked=False, **lock)
        tab.tap({"stroke": "0"})


def test_autosaves_of_the_first_release_are_sorted_on_upgrade(trial, participant):
    visit = participant.visits.get()
    for author, changes in ((trial.assessor, STROKE), (trial.pi, {})):
        inputs = [[name, str(value)] for name, value in (Tab(trial, author).inputs | changes).items()]
        Autosave.objects.create(
            visit=visit, instrument="checklist", author=author, inputs=inputs, typed_at=10**15
        )
    migration = import_module("assessments.migrations.0003_find_unsaved_changes")
    migration.find_unsaved_changes(apps, SimpleNamespace(connection=connection))
    assert UnsavedChange.objects.get().author == trial.assessor
    assert not Autosave.objects.filter(key=None).exists()
    assert "Stroke in the last 2 years No Yes" in text(trial.client(trial.pi).get(CHANGES))
