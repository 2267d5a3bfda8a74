from datetime import date

import pytest

from core.models import AuditEntry, Notice
from study.identities import Person
from study.models import Consent
from study.names import could_be_signed_by
from tests.checks import entries
from tests.pages import text
from tests.study.signing import upload
from tests.study.test_signatures import PAGE, drawn


@pytest.mark.parametrize(
    ("printed", "given", "family", "could"),
    [
        ("Maria Rossi", "Maria", "Rossi", True),
        ("ROSSI, maria", "Maria Luisa", "Rossi", True),
        ("M.Rossi", "Maria", "Rossi", True),
        ("Rossi", "Maria", "Rossi", True),
        ("Maria Bianchi", "Maria", "Rossi", True),
        ("Juergen Mueller", "Jürgen", "Müller", True),
        ("山田太郎", "太郎", "山田", True),
        ("Mario Rossi", "Maria", "Rossi", False),
        ("Anna Bianchi", "Maria", "Rossi", False),
        ("山田花子", "太郎", "山田", False),
        ("?", "Maria", "Rossi", False),
    ],
)
def test_which_printed_names_could_be_the_registered_person(printed, given, family, could):
    assert could_be_signed_by(printed, given_name=given, family_name=family) is could


def test_another_name_warns_keeps_the_signatures_and_once_checked_tells_the_pi(trial):
    version, client = upload(trial), trial.client(trial.assessor)
    trial.register(person=Person("Synthetic", "Registered", date(1950, 1, 1)))
    posted = drawn(version, participant_name="Wholly Other")

    warned = client.post(PAGE, posted)
    assert "not the name under which ITA-001 was registered" in text(warned)
    assert "I have checked: this is the right person" in text(warned)
    assert "Synthetic" not in text(warned)
    assert warned.context["form"]["participant_strokes"].value() == posted["participant_strokes"]
    assert not Consent.objects.exists()
    assert [entry.actor for entry in entries("identity.read")] == ["assessor"]

    client.post(PAGE, posted | {"person_checked": "on"})
    assert Consent.objects.count() == len(entries("consent.signed_under_other_name")) == 1
    assert Notice.objects.get(text__contains="not the registered one").recipient == trial.pi
    assert "Wholly" not in str([*AuditEntry.objects.values(), *Notice.objects.values()])


def test_the_registered_name_is_not_questioned(trial):
    version = upload(trial)
    trial.register(person=Person("Synthetic", "Registered", date(1950, 1, 1)))
    trial.client(trial.assessor).post(PAGE, drawn(version, participant_name="registered, SYNTHETIC"))
    assert Consent.objects.count() == 1
    assert not entries("consent.signed_under_other_name")
