from datetime import timedelta
from uuid import uuid4

import pytest

from tests.answers import ELIGIBLE
from tests.pages import form_url, post_form, text


@pytest.fixture
def client(trial):
    return trial.client(trial.assessor)


def test_a_save_makes_at_most_25_queries_and_a_correction_28(trial, client, django_assert_max_num_queries):
    trial.enrolled()
    participant = trial.in_screening()
    # The last save is the dearest: it rescores the IPAQ and changes frailty and eligibility.
    saves = [*((key, 0, answers) for key, answers in ELIGIBLE.items())]
    saves.append(("body", 1, ELIGIBLE["body"] | {"weight_kg": "50", "reason": "Misread"}))
    for instrument, revision, answers in saves:
        limit = 25
        if revision:
            limit += 3  # a correction also reads what follows: its audit entries, the visits and the forms
        with django_assert_max_num_queries(limit):
            fields = {"base_revision": revision, "save_key": uuid4(), **answers}
            assert client.post(form_url(participant, instrument), fields).status_code == 302


@pytest.mark.parametrize(
    ("days", "message"), [(1, "This date is in the future"), (-1, "This date is before the consent")]
)
def test_a_wrong_date_is_named_and_the_answers_stay(trial, client, days, message):
    participant = trial.in_screening()
    day = trial.site.today() + timedelta(days)
    response = post_form(client, form_url(participant, "grip"), ELIGIBLE["grip"], form_date=day)
    assert message in text(response)
    assert 'value="16.5"' in response.content.decode()
    assert trial.record(participant, "grip") is None


def test_an_unreadable_date_and_a_bad_value_are_named_together(trial, client):
    url = form_url(trial.in_screening(), "grip")
    shown = text(post_form(client, url, {"grip_1_kg": "heavy"}, form_date="30 Feb 2020"))
    assert "February 2020 has 29 days" in shown
    assert "“heavy” is not a number" in shown


def test_a_draft_may_have_gaps_and_a_complete_form_may_not(trial, client):
    participant = trial.in_screening()
    url = form_url(participant, "cesd")
    assert "Answer this, or give a reason" in text(post_form(client, url, {"cesd_1": "1"}))
    assert post_form(client, url, {"cesd_1": "1"}, intent="draft").status_code == 302
    assert trial.record(participant, "cesd").status == "draft"


def test_a_confirmation_holds_only_for_the_value_that_was_in_doubt(trial, client):
    url = form_url(trial.in_screening(), "body")
    answers = ELIGIBLE["body"] | {"weight_kg": "191"}
    assert "191 kg is unusual" in text(post_form(client, url, answers, weight_kg__confirm="=190"))
    assert post_form(client, url, answers, weight_kg__confirm="=191").status_code == 302


def test_a_change_needs_a_reason_and_shows_in_the_history(trial, client):
    url = form_url(trial.screened(), "grip")
    answers = ELIGIBLE["grip"] | {"grip_1_kg": "15"}
    assert "Say why this form is being changed" in text(post_form(client, url, answers))
    post_form(client, url, answers, reason="Misread <the> dial")
    shown = text(client.get(url))
    assert "Test assessor Misread <the> dial" in shown
    assert "First try 16.5 kg 15 kg" in shown


def test_a_form_can_be_not_done(trial, client):
    participant = trial.in_screening()
    fields = {"base_revision": 0, "save_key": uuid4(), "intent": "not_done"}
    assert "Choose why the form was not done" in text(client.post(form_url(participant, "grip"), fields))
    response = client.post(form_url(participant, "grip"), fields | {"not_done": "equipment"})
    assert response["Location"] == form_url(participant, "cesd")
    assert "Not done: Equipment was missing or faulty" in text(client.get(form_url(participant, "grip")))


def test_a_reader_cannot_save(trial):
    participant = trial.in_screening()
    response = post_form(trial.client(trial.monitor), form_url(participant, "grip"), ELIGIBLE["grip"])
    assert response.status_code == 403
    assert trial.record(participant, "grip") is None
