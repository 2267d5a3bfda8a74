"""The preview: what it says, to whom, and that it leaves nothing behind."""

from dataclasses import replace
from functools import partial

import pytest
from django.apps import apps
from django.db import transaction

from assessments import preview
from assessments.actions.corrections import correct_registration
from core import broker, keys
from core.errors import Unconfirmed
from study import account_mail
from study.actions.participants import view_identity


def made_younger(trial, participant, years=20):
    person = view_identity(by=trial.pi, participant=participant)
    born = person.birth_date.replace(year=person.birth_date.year + years, day=1)
    return partial(
        correct_registration,
        by=trial.pi,
        participant=participant,
        person=replace(person, birth_date=born),
        sex="female",
        reason="Misread",
    )


def everything(folder):
    rows = {model: list(model._base_manager.order_by("pk").values()) for model in apps.get_models()}
    return rows, {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def major(consequences):
    return [line.text for line in consequences.major]


def test_a_preview_leaves_nothing_and_says_what_the_real_action_does(
    committing, trial, tmp_path, monkeypatch
):
    participant = trial.allocated()
    correct = made_younger(trial, participant)
    sent = []
    monkeypatch.setattr(broker, "_hand_over", sent.append)
    before = everything(tmp_path)

    consequences = preview.of(correct, by=trial.pi)
    preview.of(trial.register, by=trial.pi)  # which begins an audit chain
    with pytest.raises(Unconfirmed):
        preview.confirm(correct, by=trial.pi, previewed="")

    assert everything(tmp_path) == before
    assert not sent
    assert major(consequences) == [
        "Screening · Eligibility changes from Eligible to Ineligible.",
        "Screening · This criterion now fails: Age. It is “54”, and must be “60 or more”.",
        "A protocol deviation is logged: Found ineligible after allocation.",
    ]
    preview.confirm(correct, by=trial.pi, previewed=consequences.fingerprint)
    assert participant.screenings.get().failed == ["age"]
    assert participant.deviations.count() == 1
    newcomer = preview.run(trial.register, by=trial.pi, keep=True).result
    assert "begun" in (tmp_path / "home" / "audit-heads" / f"{newcomer}.log").read_text()


def test_what_the_action_itself_undoes_is_no_consequence(trial):
    participant = trial.screened()
    correct, put_back = made_younger(trial, participant), made_younger(trial, participant, 0)

    def rolled_back():
        with transaction.atomic():
            correct()
            transaction.set_rollback(True)

    assert not preview.of(rolled_back, by=trial.pi)
    assert not preview.of(lambda: (correct(), put_back()), by=trial.pi)
    assert not preview.of(correct, by=trial.pi_aus)
    assert not preview.of(correct, by=trial.admin)
    assert preview.of(lambda: preview.run(correct, by=trial.pi, keep=True), by=trial.pi).major
    assert participant.screenings.get().outcome == "eligible"


def test_a_step_that_cannot_be_undone_is_not_taken(trial, mailoutbox):
    for step in (partial(keys.create, "new"), partial(account_mail.send, "a@example.org", "Subject", [])):
        with pytest.raises(RuntimeError, match="cannot be previewed"):
            preview.of(step, by=trial.pi)
    assert "new" not in keys.names()
    assert not mailoutbox
