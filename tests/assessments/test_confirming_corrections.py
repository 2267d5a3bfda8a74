"""A correction that changes a decision or voids a signature is shown first, and any other is just saved."""

from datetime import date
from uuid import uuid4

import pytest

from assessments.models import Visit
from core.models import AuditEntry
from randomization.crossover import record_offer
from study.actions.participants import view_identity
from study.models import UnsavedChange
from tests.answers import ELIGIBLE
from tests.assessments.test_sign_off import sign
from tests.checks import entries, set_settings
from tests.pages import confirm, form_url, post_form, text
from tests.randomization.test_crossover import make_frail

STRONG = ELIGIBLE["grip"] | {"grip_1_kg": "25", "grip_1_kg__confirm": "1"}


def grip_kg(trial, participant, visit="screening"):
    return trial.record(participant, "grip", visit).answers["grip_1_kg"]


@pytest.fixture
def frail(trial):
    participant = trial.at_baseline()
    make_frail(trial, participant)
    return participant


def test_a_mistyped_birth_year_or_sex_is_asked_about_and_a_new_phone_number_is_not(trial):
    participant, client = trial.screened(), trial.client(trial.pi)
    url = participant.get_absolute_url() + "identity/correct/"
    born = view_identity(by=trial.pi, participant=participant).birth_date
    typed = {
        "given_name": "Zyxwena",
        "family_name": "Test",
        "birth_date": born,
        "sex": "female",
        "reason": "Asked",
    }
    assert client.post(url, typed | {"phone": "555"}).status_code == 302
    assert "changes from" in text(client.post(url, typed | {"sex": "male", "birth_date": date(1980, 1, 1)}))

    typed["birth_date"] = born.replace(year=born.year + 20, day=1)
    question = client.post(url, typed)
    assert "Eligibility changes from Eligible to Ineligible" in text(question)
    assert 'value="Zyxwena"' in question.content.decode()
    assert "no-store" in question["Cache-Control"]
    assert len(entries("identity.corrected")) == 1

    sign(trial, participant)
    question = confirm(client, question, **typed)
    assert "What would follow is now different" in text(question)
    assert "signature becomes void" in text(question)
    assert participant.screenings.get().outcome == "eligible"
    assert confirm(client, question, **typed).status_code == 302
    assert participant.screenings.get().outcome == "ineligible"


def test_dates_that_move_the_endpoint_or_the_crossover_are_asked_about(trial, frail):
    client, url = trial.client(trial.pi), frail.get_absolute_url()
    typed = {"date": "2024-05-01", "reason": "Misread"}
    question = client.post(url + "visits/month_6/date/", typed)
    assert "endpoint moves from 6 months (15 Jul 2024) to 6 months (1 May 2024)" in text(question)
    assert "6 months · A protocol deviation is logged: Visit outside its window" in text(question)
    assert not frail.deviations.exists()
    assert confirm(client, question, **typed).status_code == 302
    back = client.post(url + "visits/month_6/date/", typed | {"date": "2024-07-15"})
    assert "A protocol deviation becomes void" in text(back)

    record_offer(by=trial.pi, participant=frail, offered_on=date(2024, 7, 16), state="accepted")
    consent, first = trial.consent(frail, date(2024, 7, 18)), frail.consents.earliest("pk")
    question = client.post(f"{url}consent/{consent.pk}/correct/", typed | {"date": "2024-07-19"})
    assert "first day of the intervention changes from 18 Jul 2024 to 19 Jul 2024" in text(question)
    assert client.post(f"{url}consent/{first.pk}/correct/", typed | {"date": "2024-01-09"}).status_code == 302


def test_a_changed_form_is_asked_about_only_if_a_decision_changes(trial):
    participant, client = trial.screened(), trial.client(trial.assessor)
    url = form_url(participant, "grip")
    assert post_form(client, url, ELIGIBLE["grip"], grip_1_kg="16", reason="Misread").status_code == 302

    before = AuditEntry.objects.count()
    question = post_form(client, url, STRONG, reason='Read "25" <again>')
    assert "Screening · Frailty changes from Pre-frail to Robust." in text(question)
    assert "Weakness changes from met to not met." in text(question)
    assert "changes from 16 kg to 25 kg" in text(question)
    assert (grip_kg(trial, participant), AuditEntry.objects.count()) == ("16", before)
    assert UnsavedChange.objects.count() == 1

    for _tap in range(2):
        assert confirm(client, question).status_code == 302
    assert (grip_kg(trial, participant), trial.record(participant, "grip").revision) == ("25", 3)
    assert entries("form.saved")[-1].reason == 'Read "25" <again>'
    assert not UnsavedChange.objects.exists()


def test_a_save_that_waited_is_not_asked_about_and_a_stale_one_is_still_kept(trial):
    participant, client = trial.screened(), trial.client(trial.assessor)
    url, author = form_url(participant, "grip"), {"X-Outbox-Author": str(trial.assessor.pk)}
    typed = STRONG | {"base_revision": 1, "save_key": uuid4(), "reason": "Misread"}
    assert client.post(url, typed, headers=author).json()["outcome"] == "rejected"
    question = client.post(url, typed | {"grip_1_kg": "26", "save_key": uuid4()})

    assert client.post(url, typed, headers=author | {"X-Outbox-Waited": "5"}).json()["outcome"] == "saved"
    assert "two versions" in text(confirm(client, question))
    assert grip_kg(trial, participant) == "25"
    assert [entry.details["answers"]["grip_1_kg"] for entry in entries("form.conflict")] == ["26"]


def test_a_blinded_assessor_is_told_nothing_that_gives_the_arm_away(trial, frail):
    trial.save(frail, "ipaq", visit="month_6")
    Visit.objects.filter(key="month_6").update(arm_forms=["ipaq"])
    set_settings(trial, blind_assessors=True)
    typed = ELIGIBLE["body"] | {"weight_kg": "65", "weight_loss_deliberate": "0", "reason": "Misread"}
    told = {
        user: text(post_form(trial.client(user), form_url(frail, "body", "month_6"), typed))
        for user in (trial.pi, trial.assessor)
    }
    for words in (
        "The intervention is no longer to be offered",
        trial.record(frail, "ipaq", "month_6").declaration.title,
    ):
        assert words in told[trial.pi]
        assert words not in told[trial.assessor]
    assert "The trial's endpoint is removed" in told[trial.assessor]
