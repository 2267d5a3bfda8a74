import csv
from datetime import date
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connections
from django.urls import reverse

from assessments.actions.visits import begin_screening, change_visit_date, reopen_screening
from assessments.models import Scratch
from core import audit
from exchange.bundle import write_bundle
from exchange.documents.actions import order
from exchange.documents.kind import kind_of
from exchange.models import Document
from safety.reports import open_report
from screening.actions import end_screening
from study import vault
from study.actions import erasure
from study.actions.participants import view_identity
from study.actions.withdrawal import cancel_withdrawal, withdraw
from study.identities import Person
from study.models import Identity, SealedFile
from study.signatures import may_copy
from tests import routes
from tests.checks import entries, refused
from tests.myaha.test_verify import fault, verify
from tests.pages import form_url, text
from tests.safety.events import report, serious
from tests.study.signing import sign, upload
from tests.trial import Trial

PERSON = Person("Zyxwena", "Qwertzuiop", date(1948, 7, 23))


def exported(trial, folder):
    write_bundle(by=trial.coordinator, folder=folder)
    tables = (csv.DictReader(path.read_text("utf-8-sig").splitlines()) for path in folder.glob("*.csv"))
    return {row["participant"] for rows in tables for row in rows if "participant" in row}


def test_withdrawing_data_erases_the_identity_and_keeps_the_safety_records(
    trial, tmp_path, django_capture_on_commit_callbacks
):
    participant, other = trial.at_baseline(person=PERSON), trial.in_screening()
    event = serious(trial, participant)
    sent = report(trial, event)
    order(by=trial.pi, kind="casebook", participant=participant)
    with vault.storing(b"A stored PDF", participant):
        pass
    client, page = trial.client(trial.pi), "/participants/ITA-001/withdraw-data/"
    scratch = {"instrument": "grip", "author": trial.pi, "inputs": [], "typed_at": 1}
    for one in (participant, other):
        Scratch.objects.create(visit=one.visits.first(), **scratch)
    assert exported(trial, tmp_path / "before") == {"ITA-001", "ITA-002"}

    assert "This cannot be undone" in text(client.get(page))
    assert "Nothing was erased" in text(client.post(page, {"reason": "By letter", "code": "ITA-002"}))
    assert entries("identity.erased") == []
    with django_capture_on_commit_callbacks(execute=True):
        client.post(page, {"reason": "By letter", "code": "ita-001"})

    participant.refresh_from_db()
    today = trial.site.today()
    assert (participant.data_withdrawn_on, participant.identity_erased_on) == (today, today)
    assert (participant.status, participant.final_battery_from) == ("withdrawn", None)
    assert [(entry.actor, entry.reason) for entry in entries("data.withdrawn")] == [("pi", "By letter")]
    assert [row.participant for row in Identity.objects.all()] == ["ITA-002"]
    assert [row.reference for row in SealedFile.objects.all()] == [sent.content]
    assert (Scratch.objects.get().visit.participant, Document.objects.count()) == (other, 0)
    assert exported(trial, tmp_path / "after") == {"ITA-002"}

    assert ("Initials", "Z. Q.") in open_report(by=trial.board, report=sent)[1][1]
    follow_up = report(trial, serious(trial, participant))
    about = dict(open_report(by=trial.board, report=follow_up)[1][1])
    assert (about["Age at the last visit"], "Initials" in about) == ("75", False)
    for kind, options in [("casebook", {}), ("results", {}), ("sae", {"report": str(follow_up.pk)})]:
        assert "ITA-001" in kind_of(kind, trial.pi, participant, options).html()

    with refused("has withdrawn their data"):
        trial.save(participant, "grip", {"grip_hand": "left"}, reason="Misread")
    client.post(form_url(participant, "grip") + "autosave/", {"grip_hand": "left", "typed_at": 2})
    assert Scratch.objects.count() == 1
    with refused("was erased"):
        cancel_withdrawal(by=trial.pi, withdrawal=participant.withdrawals.get(), reason="In error")
    with refused("already withdrawn"):
        erasure.withdraw_data(by=trial.pi, participant=participant, reason="Again")
    assert trial.register(person=PERSON).code == "ITA-003"
    assert entries("identity.searched")[-1].details == {"matches": []}
    assert verify().startswith("No fault found")


def test_every_page_opens_for_an_erased_participant(trial, django_capture_on_commit_callbacks):
    participant = trial.at_baseline(person=PERSON)
    urls = routes.urls(trial, participant)
    with django_capture_on_commit_callbacks(execute=True):
        erasure.withdraw_data(by=trial.pi, participant=participant, reason="By letter")
    client = trial.client(trial.pi)
    assert client.get(urls.pop("recording-samples")).status_code == 404  # research data, like an export
    assert client.get(urls.pop("packing-list")).status_code == 404  # no tablet stores their visits again
    for name, url in urls.items():
        if "ITA-001" in url and "pi" in routes.ALLOWED[name]:
            response = client.get(url)
            assert response.status_code in (200, 302, 405), name
            assert b"Qwertzuiop" not in b"".join(response), name
    assert "no form can be saved" in (form := text(client.get(urls["form"]))) and "Save and next" not in form
    assert "Their data is withdrawn" in text(client.get(urls["participant"]))


def test_an_identity_is_erased_alone_once_they_have_finished(
    trial, tmp_path, django_capture_on_commit_callbacks
):
    participant, failed = trial.at_baseline(), trial.in_screening()
    why = {"reason": "The study is over for them"}
    for user in (trial.assessor, trial.pi_aus, trial.coordinator, trial.admin):
        for action in (erasure.erase_identity, erasure.withdraw_data):
            with pytest.raises(PermissionDenied):
                action(by=user, participant=participant, **why)
    with refused("still in the study"):
        erasure.erase_identity(by=trial.pi, participant=participant, **why)
    with refused("screening is open"):
        erasure.withdraw_data(by=trial.pi, participant=failed, **why)
    leaving = {"extent": "study", "reason": "own_request", "supervisor_consulted": False}
    withdraw(by=trial.pi, participant=participant, date=trial.site.today(), **leaving)
    end_screening(by=trial.pi, participant=failed, reason="declined", note="")
    registered = trial.register()
    with django_capture_on_commit_callbacks(execute=True):
        for one in (participant, failed, registered):
            erasure.erase_identity(by=trial.pi, participant=one, **why)

    participant.refresh_from_db()
    assert (participant.data_withdrawn_on, participant.final_battery_from) == (None, None)
    assert exported(trial, tmp_path / "out") == {"ITA-001", "ITA-002"}
    assert trial.save(participant, "grip", {"grip_hand": "left"}, reason="Misread").revision == 2
    change_visit_date(by=trial.pi, participant=participant, visit="baseline", date=date(2024, 1, 16), **why)
    trial.client(trial.pi).post(reverse("correct-registration", args=["ITA-002"]), {"sex": "male"} | why)
    failed.refresh_from_db()
    assert failed.sex == "male"
    with refused("was erased"):
        view_identity(by=trial.pi, participant=participant)
    with refused("was erased"):
        reopen_screening(by=trial.pi, participant=failed, **why)
    with refused("was erased"):
        trial.consent(registered)
    assert verify().startswith("No fault found")


def test_an_erasure_cut_short_is_named_by_verify_and_finished_by_the_sweep(trial, settings):
    participant = trial.register()
    consent = sign(trial, participant, upload(trial))
    end = {"by": trial.pi, "participant": participant}
    begin_screening(date=trial.site.today(), **end)
    end_screening(reason="declined", note="", **end)
    signatures = SealedFile.objects.get()
    erasure.erase_identity(reason="Asked", **end)  # nothing runs after its commit
    assert not may_copy(trial.pi, participant.consents.model.objects.get(pk=consent.pk))
    assert fault().startswith("The identity of ITA-001 was erased, but the identity store still holds")
    assert "study.actions.erasure.finish" in settings.MYAHA_TICKS
    erasure.finish()
    assert verify().startswith("No fault found")
    signatures.save()  # as from an old backup
    assert fault().startswith("The identity of ITA-001 was erased")
    erasure.finish()
    assert (Identity.objects.count(), SealedFile.objects.count()) == (0, 0)


def test_nothing_is_erased_unless_it_commits_and_then_no_byte_is_left_in_sqlite(committing):
    trial = Trial()
    participant = trial.register()
    with vault.storing(b"A stored PDF" * 2000, participant):
        pass
    rows = [Identity.objects.get(), SealedFile.objects.get()]
    pieces = [bytes(row.sealed)[start : start + 16] for row in rows for start in (0, len(row.sealed) // 2)]
    with pytest.raises(ZeroDivisionError), audit.trail(None):
        erasure.erase_identity(by=trial.pi, participant=participant, reason="Asked")
        raise ZeroDivisionError
    assert view_identity(by=trial.pi, participant=participant).given_name == "Synthetic"

    def on_disk():
        database = Path(connections["identity"].settings_dict["NAME"])
        content = b"".join(path.read_bytes() for path in database.parent.glob(f"{database.name}*"))
        return [piece in content for piece in pieces]

    is_sqlite = connections["identity"].vendor == "sqlite"
    assert not is_sqlite or all(on_disk())
    erasure.erase_identity(by=trial.pi, participant=participant, reason="Asked")
    assert (Identity.objects.count(), SealedFile.objects.count()) == (0, 0)
    assert not is_sqlite or not any(on_disk())
