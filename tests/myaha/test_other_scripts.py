"""Numbers and codes, typed on a Japanese, Korean or Arabic keyboard."""

import pytest
from django.core.exceptions import ValidationError

from core.forms import WholeNumberField
from interventions.portal import accounts
from tests.answers import ELIGIBLE
from tests.exchange.api.calls import Api
from tests.pages import form_url, post_form, text


def test_a_form_takes_full_width_and_arabic_numbers(trial):
    participant, client = trial.in_screening(), trial.client(trial.assessor)
    typed = {"grip_1_kg": "１６．５", "grip_2_kg": "١٧٫٥"}
    post_form(client, form_url(participant, "grip"), ELIGIBLE["grip"] | typed, form_date="")
    answers = trial.record(participant, "grip").answers
    assert (answers["grip_1_kg"], answers["grip_2_kg"]) == ("16.5", "17.5")


def test_the_api_takes_them_too(trial):
    participant = trial.in_screening()
    row = {"participant": "ＩＴＡ－００１", "redcap_event_name": "screening_arm_1"}
    Api(trial.pi).write(row=row, grip_1_kg="١٧٫٥")
    assert trial.record(participant, "grip").answers["grip_1_kg"] == "17.5"


def test_a_whole_number_takes_them_but_no_superscript():
    field = WholeNumberField()
    assert field.clean("－１２") == -12
    with pytest.raises(ValidationError):
        field.clean("1²")


@pytest.mark.parametrize("address", ["/participants/?q=", "/audit/?participant="])
def test_a_search_finds_a_code(trial, address):
    trial.in_screening()
    assert "ITA-001" in text(trial.client(trial.pi).get(address + "ｉｔａー００１"))


def test_a_participant_signs_in_to_the_portal(trial):
    participant = trial.enrolled()
    accounts.issue(by=trial.pi, participant=participant, password="1234 5678")
    assert accounts.check("ＩＴＡ－００１", "１２３４　５６７８").participant == participant
