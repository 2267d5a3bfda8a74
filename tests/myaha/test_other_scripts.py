"""Numbers and codes, typed on a Japanese, Korean or Arabic keyboard."""

import pytest
from django.core.exceptions import ValidationError
from django_otp.oath import totp

from assessments.queries.actions import raise_query
from core import audit
from core.forms import WholeNumberField
from interventions.portal import accounts
from study import two_step
from study.actions.deviations import open_deviation
from study.models import Deviation, SettingsVersion
from tests.answers import ELIGIBLE
from tests.exchange.api.calls import Api
from tests.pages import form_url, post_form, text

FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")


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


def test_each_search_finds_a_code(trial):
    participant, pi = trial.screened(), trial.client(trial.pi)
    raise_query(by=trial.monitor, participant=participant, visit="screening", instrument="grip", text="Why?")
    with audit.trail(trial.pi) as trail:
        kind = Deviation.Kind.OUT_OF_WINDOW
        open_deviation(trail, by=trial.pi, participant=participant, kind=kind, description="Late")
    assert "No entry matches" not in text(pi.get("/audit/?participant=ｉｔａー００１"))
    assert "No entry matches" in text(pi.get("/audit/?participant=ｉｔａー００２"))
    for address in [
        "/participants/?q=",
        "/queries/?participant=",
        "/deviations/?q=",
        "/sign-off/?show=all&q=",
    ]:
        assert "ITA-001" in text(pi.get(address + "ｉｔａー００１")), address
        assert "ITA-001" not in text(pi.get(address + "ｉｔａー００２")), address


def test_the_settings_take_them(trial):
    client = trial.client(trial.coordinator)
    fields = client.get("/settings/change/").context["form"]
    posted = {field.html_name: field.value() for field in fields if field.value()}
    typed = {"mmse_cutoff": "２６", "weight_change_kg": "７．５", "mmse_change_points": "٤"}
    client.post("/settings/change/", posted | typed | {"reason": "Amendment"})
    values = SettingsVersion.current().values
    assert [str(getattr(values, name)) for name in typed] == ["26", "7.5", "4"]


def test_a_two_step_code_takes_them(trial):
    key = "31" * 20
    now, following = (f"{totp(bytes.fromhex(key), drift=steps):06}" for steps in (0, 1))
    recovery_codes = two_step.turn_on(by=trial.pi, key=key, code=now.translate(FULL_WIDTH))
    for code in (following, recovery_codes[0]):
        two_step.check(trial.pi, code.translate(FULL_WIDTH), at="sign-in")
    assert trial.pi.recovery_codes.count() == two_step.RECOVERY_CODES - 1


def test_a_participant_signs_in_to_the_portal(trial):
    participant = trial.enrolled()
    accounts.issue(by=trial.pi, participant=participant, password="1234 5678")
    assert accounts.check("ＩＴＡ－００１", "１２３４　５６７８").participant == participant
