import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction

import instruments
from assessments.queries import checks
from core import jobs
from core.errors import Refused
from exchange.models import RegisteredInstrument
from exchange.registry import loading
from exchange.registry.actions import register
from instruments.kit import Contradiction, answered
from myaha import verification
from tests import processes
from tests.checks import add_to_screening
from tests.exchange import diary
from tests.exchange.api.calls import Api
from tests.exchange.test_names import api_names, form, release  # noqa: F401 - a fixture
from tests.trial import Trial


def first(trial, **changes):
    return register(by=trial.coordinator, reader=diary.read, definition=diary.FIRST | changes)


def second(trial, **changes):
    definition = diary.SECOND | changes
    return register(by=trial.coordinator, reader=diary.read, definition=definition, version=2, change="New.")


def test_a_registered_instrument_is_scheduled_entered_scored_verified_and_exported(trial):
    first(trial)
    add_to_screening(trial, "diary")
    person, client = trial.in_screening(), trial.client(trial.pi)
    page = person.visits.get().form_url("diary")
    assert "Diary_Woke" in client.get(page).text
    typed = diary.FIRST_ANSWERS | {"base_revision": 0, "save_key": uuid4(), "intent": "complete"}
    assert client.post(page, typed).status_code == 302
    assert trial.record(person, "diary").scores == {"diary_total": 3}
    second(trial)
    assert "Diary_Naps" in client.get(page).text
    assert verification.verify().faults == {}
    (row,) = Api(trial.pi).json(forms="diary")
    assert (row["diary_naps"], row["diary_total"], row["diary_version"]) == ("2", "3", "1")


def test_another_process_sees_each_commit_and_asks_the_database_only_then(committing, settings, monkeypatch):
    trial = Trial()
    with subprocess.Popen(
        [
            sys.executable,
            "-m",
            "tests.exchange.second_process",
            json.dumps(connection.settings_dict, default=str),
        ],
        env=processes.environment(settings.MYAHA_HOME),
        cwd=Path(__file__).parents[2],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as other:

        def look():
            print(file=other.stdin, flush=True)
            return json.loads(other.stdout.readline())

        assert look() == [[], 0]
        with transaction.atomic():
            first(trial)
            assert "diary" in instruments.catalogue()
            with ThreadPoolExecutor() as pool:
                assert "diary" not in pool.submit(instruments.catalogue).result()
            transaction.set_rollback(True)
        assert "diary" not in instruments.catalogue()
        assert look() == [[], 0]
        assert not (settings.MYAHA_HOME / "instruments").exists()

        first(trial)
        assert [look(), look()] == [[["diary_woke"], 1], [["diary_woke"], 0]]

        with monkeypatch.context() as dying:
            dying.setattr(loading, "publish", lambda: None)  # as if the process died just after the commit
            second(trial)
        assert look() == [["diary_woke"], 0]
        jobs.run_pending()
        assert look() == [["diary_woke", "diary_dreams"], 1]

    shutil.rmtree(settings.MYAHA_HOME / "instruments")
    settings.MYAHA_HOME /= "restored"
    loading.load_at_start()
    assert instruments.catalogue()["diary"].version == 2


def doubting(definition):
    doubt = Contradiction(definition["doubt"], "diary_woke", "Really?", answered("diary_woke"))
    return replace(diary.read(definition), contradictions=[doubt])


def test_nothing_worked_out_from_a_rolled_back_registration_stays(trial):
    for doubt in ("one", "another"):
        with transaction.atomic():
            register(by=trial.coordinator, reader=doubting, definition=diary.FIRST | {"doubt": doubt})
            assert [check.rule for check in checks.reading("diary")] == [doubt]
            assert ("diary", "diary_woke") in api_names()
            transaction.set_rollback(True)
        assert ("diary", "diary_woke") not in api_names()
    assert not RegisteredInstrument.objects.exists()


def test_what_would_clash_is_refused_by_name(trial):
    first(trial)
    text = {}
    for words, key, items in (
        ("key “hads” belongs to “Anxiety", "hads", {"x": text}),
        ("key “diary” belongs to “Sleep diary”", "diary", {"x": text}),
        ("itself uses the key “visits”", "visits", {"x": text}),
        ("itself uses the key “baseline”", "baseline", {"x": text}),
        ("“../x” cannot be a name", "../x", {"x": text}),
        ("“a__b” cannot be a name", "naps", {"a__b": text}),
        ("itself uses these names: “age”, “save_key”", "naps", {"age": text, "save_key": text}),
        ("belong to .*“hui_1”", "naps", {"hui_1": text}),
        ("belong to “Sleep diary”: “diary_bed”", "naps", {"diary_bed": text}),
        ("twice: “x_miss”", "naps", {"x": text, "x_miss": text}),
        ("twice: “naps_status”", "naps", {"naps_status": text}),
        ("twice: “if_v”", "naps", {"if": text, "if_v": text}),
    ):
        with pytest.raises(Refused, match=words):
            first(trial, key=key, items=items, totals={})
    with pytest.raises(Refused, match="needs a new name: “diary_bed”"):
        second(trial, items=diary.SECOND["items"] | {"diary_bed": text})
    with pytest.raises(Refused, match="belongs to “Anxiety"):
        second(trial, key="hads")
    with pytest.raises(PermissionDenied):
        register(by=trial.pi, reader=diary.read, definition=diary.SECOND, version=2, change="New.")
    second(trial)
    with pytest.raises(Refused, match="is 3, not 2"):
        second(trial)
    assert RegisteredInstrument.objects.count() == 2


def test_a_study_keeps_its_key_and_names_from_a_later_release(trial, release):  # noqa: F811
    registered = first(trial)
    release(form("diary", "other"), form("naps", "diary_naps"))
    assert instruments.catalogue()["diary"] is registered
    found = api_names()
    assert (found["diary", "diary_naps"], found["naps", "diary_naps"]) == ("diary_naps", "naps__diary_naps")
