from datetime import timedelta

import pytest
from django.test import Client

from core import clock
from core.models import AuditEntry
from interventions.portal import accounts
from study.actions.withdrawal import withdraw
from study.models import Participant
from tests import routes
from tests.checks import entries, on, refused
from tests.interventions.people import plan, receiving, signed_in
from tests.pages import text

SIGN_IN = "/portal/sign-in/"


def leave(trial, participant, extent):
    why = {"reason": "own_request", "supervisor_consulted": False}
    withdraw(by=trial.pi, participant=participant, date=trial.site.today(), extent=extent, **why)


@pytest.mark.on_one_database
def test_each_participant_opens_their_own_routes_and_no_others(trial):
    urls = routes.urls(trial, trial.at_baseline())
    people = {"receiving": receiving(trial), "control": trial.at_baseline(), "stopped": receiving(trial)}
    people["left"] = trial.at_baseline()
    for name in ("receiving", "stopped"):
        plan(trial, people[name], "otago", "nback", "attention", "activities")
    clients = {name: signed_in(trial, person) for name, person in people.items()}
    leave(trial, people["stopped"], "intervention")
    leave(trial, people["left"], "study")

    for name, client in clients.items():
        others = set(Participant.objects.values_list("code", flat=True)) - {people[name].code}
        for route, url in urls.items():
            if "anonymous" in routes.ALLOWED[route]:
                continue
            if {"stopped": "control"}.get(name, name) in routes.IN_THE_PORTAL.get(route, ()):
                response = client.get(url)
                assert response.status_code in (200, 302, 405) or any(map(str.isdigit, url)), (name, route)
                assert response.get("Location") != SIGN_IN, (name, route)
                assert not [code for code in others if code.encode() in b"".join(response)], (name, route)
                continue
            written = AuditEntry.objects.count()
            for response in (client.get(url), client.post(url)):
                turned_away = response.get("Location", "").startswith((SIGN_IN, "/accounts/login/"))
                assert turned_away or response.status_code in (403, 404), (name, route)
            assert AuditEntry.objects.count() == written, (name, route)


def test_signing_in_forgives_spelling_and_stops_guessing(trial):
    participant = trial.enrolled()
    password = accounts.issue(by=trial.pi, participant=participant)
    for code in ("ITA-001", " ita 1", "Ita001"):
        assert accounts.check(code, password.replace(" ", "")).participant == participant
    for code, guess in [
        ("ITA-002", password),
        ("\x00", password),
        *[("ITA-001", "0")] * 5,
        ("ITA-001", password),
    ]:
        with refused("not right"):
            accounts.check(code, guess)
    with clock.pretend(clock.now() + timedelta(minutes=16)):
        accounts.check("ITA-001", password)
    assert len(entries("portal.sign_in_failed")) == 5


@pytest.mark.parametrize("action", [accounts.issue, accounts.end])
def test_a_new_password_or_an_end_signs_every_device_out(trial, action):
    participant = trial.enrolled()
    client = signed_in(trial, participant)
    assert client.get("/portal/").status_code == 200
    action(by=trial.pi, participant=participant)
    assert client.get("/portal/")["Location"] == Client().get("/portal/")["Location"] == SIGN_IN


def test_the_diary_takes_one_tap_and_only_ones_own_entries_can_be_undone(trial):
    with on("2026-01-05"):
        people = [receiving(trial) for _ in range(2)]
        for person in people:
            plan(trial, person, "otago", "endurance")
    with on("2026-01-07"):
        own, other = (signed_in(trial, person) for person in people)
        assert "Otago exercises at home 0 of 1 done" in text(own.get("/portal/week/"))
        for _tap in range(2):
            own.post("/portal/week/diary/", {"programme": "otago", "date": "2026-01-05", "minutes": 45})
        assert (
            own.post(
                "/portal/week/diary/", {"programme": "otago", "date": "2026-01-08", "minutes": 45}
            ).status_code
            == 409
        )
        assert "Otago exercises at home 1 of 1 done" in text(own.get("/portal/week/"))
        undo = f"/portal/week/diary/{people[0].sessions.get().pk}/undo/"
        assert (other.post(undo).status_code, own.post(undo).status_code) == (404, 302)
        assert [entry.actor for entry in entries("session.voided")] == ["(participant)"]
        own.post("/portal/week/hold/", {"held": ""})
    with on("2026-06-05"):
        assert "30 minutes, with your pulse" in text(own.get("/portal/week/"))
        assert "40 minutes, with your pulse" in text(other.get("/portal/week/"))


def test_a_session_with_no_length_is_blank_and_a_second_tap_keeps_a_length(trial):
    with on("2026-01-05"):
        person = receiving(trial)
        plan(trial, person, "nutrition")
        own, tap = signed_in(trial, person), {"programme": "nutrition", "date": "2026-01-05", "minutes": ""}
        assert 'name="minutes" value=""' in own.get("/portal/week/").content.decode()
        page = text(own.post("/portal/week/diary/", tap, follow=True))
        assert ("For how many minutes?" in page, "I did it" in page) == (True, False)
        assert person.sessions.get().minutes is None
        for minutes in (20, ""):
            own.post("/portal/week/diary/", tap | {"minutes": minutes})
        assert person.sessions.get().minutes == 20

        staff, url = trial.client(trial.assessor), f"{person.get_absolute_url()}adherence/new/"
        assert "needs its minutes" in text(staff.post(url, tap | {"programme": "otago"}))
        staff.post(url, tap | {"programme": "wristband"})
        assert person.sessions.get(programme="wristband").minutes is None
        again = staff.post(url, tap | {"programme": "wristband", "minutes": 5})
        assert "a session of unknown length" in text(again)
