import csv
import re
from html import unescape

from core import audit
from core.models import AuditEntry
from dashboards.audit import export
from study.models import Participant
from tests.checks import entries, on
from tests.pages import text
from tests.safety.events import event

FORMULA = '=HYPERLINK("x") <b>Misread</b>'


def found(client, **asked):
    return [reading.entry for reading in client.get("/audit/", asked).context["readings"]]


def link(response, word):
    match = re.search(rf'href="([^"]+)">{word}<', response.content.decode())
    return match and "/audit/" + unescape(match[1])


def downloaded(client, query=""):
    response = client.post(f"/audit/export/?{query}")
    assert response.streaming
    return list(csv.DictReader(b"".join(response).decode("utf-8-sig").splitlines(keepends=True)))


def test_a_value_is_traced_in_words_and_exported_as_text(trial):
    with on("2024-01-10"):
        participant = trial.screened()
        trial.screened(site=trial.other_site)
    with on("2024-01-12"):
        trial.save(participant, "grip", {"grip_hand": "left"}, reason=FORMULA, by=trial.assessor)
    trial.save(participant, "grip", {"grip_hand": "left", "grip_1_kg": "17"}, reason="Again")
    saved, corrected, _again = entries("form.saved", subject=trial.record(participant, "grip").audit_subject)
    client = trial.client(trial.monitor)

    hand = {"participant": "ita-001", "visit": "screening", "form": "grip", "item": "grip_hand"}
    assert found(client, **hand) == [corrected, saved]
    page = text(client.get("/audit/", hand))
    assert f"Test assessor · entry {corrected.sequence} {FORMULA}" in page
    assert re.search(r"12 Jan 2024, 12:00:00 CET.*Before After [\w ]+ Right Left", page)
    assert found(client, **hand | {"visit": "baseline"}) == []
    assert found(client, person="assessor") == [corrected]
    assert found(client, since="2024-01-11", until="2024-01-12") == [corrected]
    assert [entry.chain for entry in found(client, action="consent.recorded", site="AUS")] == ["AUS-001"]
    assert len(found(client, form="grip")) == 4
    at_visit = {entry.action for entry in found(client, participant="ITA-001", visit="screening")}
    assert {"visit.begun", "screening.decided", "frailty.decided", "form.saved"} <= at_visit
    assert "consent.recorded" not in at_visit

    new, first = downloaded(client, "participant=ITA-001&form=grip&item=grip_hand")
    assert (new["old"], new["new"], new["old_stored"], new["new_stored"]) == (
        "Right",
        "Left",
        "right",
        "left",
    )
    assert (new["time_utc"], new["reason"]) == ("2024-01-12T11:00:00+00:00", f"'{FORMULA}")
    assert (first["old"], first["hash"]) == ("", saved.hash)
    (noted,) = entries("audit.exported")
    assert (noted.actor, noted.details["filters"]["item"]) == ("monitor", "grip_hand")

    for asked, message in [
        ({"since": "03/01/2024"}, "could be 3 January 2024 or 1 March 2024"),
        ({"until": "9999-12-31"}, "Check the year"),
        ({"since": "2024-02-01", "until": "2024-01-01"}, "before the first date"),
        ({"participant": "a\x00"}, "Null characters"),
        ({"form": "grip", "item": "hads_1"}, "Select a valid choice"),
        ({"participant": "ITA-9", "before": "9" * 30}, "No entry matches"),
    ]:
        assert message in text(client.get("/audit/", asked))
    assert "grip_1_kg" in client.get("/audit/?form=grip", headers={"HX-Request": "true"}).content.decode()


def test_each_role_pages_through_and_exports_its_own_entries_only(trial, monkeypatch):
    monkeypatch.setattr(export, "BATCH", 7)
    for site in (trial.site, trial.site, trial.other_site):
        trial.enrolled(site=site)
    event(trial, Participant.objects.get(code="ITA-002"))
    assert "ITA-002 · Adverse event 1" in text(trial.client(trial.pi).get("/audit/"))
    assert "Test monitor: Monitor" in text(trial.client(trial.admin).get("/audit/"))
    with audit.trail(None) as trail:
        trail.note("study", "moon_phase.turned_full", seen_from={"roof": True})
    assert "Moon phase turned full" in (page := text(trial.client(trial.monitor).get("/audit/")))
    assert "Seen from roof: Yes" in page

    everything = AuditEntry.objects.order_by("-at", "-pk")
    setting_up = r"^(account|role|sign_in|site|consent_version)\."
    for user, expected in [
        (trial.coordinator, everything),
        (trial.pi, everything.filter(chain__in=["ITA-001", "ITA-002"])),
        (trial.admin, everything.filter(action__regex=setting_up)),
    ]:
        client, url, pages = trial.client(user), "/audit/", []
        expected = list(expected.all())
        while url:
            response = client.get(url)
            pages.append([reading.entry for reading in response.context["readings"]])
            url = link(response, "Older")
        assert [entry for page in pages for entry in page] == expected
        if user != trial.admin:
            back = client.get(link(response, "Newer"))
            assert [reading.entry for reading in back.context["readings"]] == pages[-2]
        hashes = list(dict.fromkeys(row["hash"] for row in downloaded(client)))
        assert hashes == [entry.hash for entry in expected]

    pi, admin = trial.client(trial.pi), trial.client(trial.admin)
    assert found(pi, participant="AUS-001") == found(pi, participant="study") == []
    assert {entry.chain for entry in found(pi, site="AUS")} <= {"ITA-001", "ITA-002"}
    assert {entry.chain for entry in found(admin, participant="ITA-001", form="grip")} == {"study"}
    assert "/audit/?participant=ITA-001" in pi.get("/participants/ITA-001/record/").content.decode()
