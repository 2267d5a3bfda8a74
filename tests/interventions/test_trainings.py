import json
import re
from datetime import timedelta
from io import BytesIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from PIL import Image

from core import clock
from interventions.actions.sessions import void_session
from interventions.models import PicturePair
from interventions.portal import accounts
from interventions.programmes import Dose
from interventions.trainings import pictures, words
from myaha import verification
from tests.checks import on, refused
from tests.exchange.test_bundle import export, has
from tests.interventions.people import plan, receiving, signed_in
from tests.interventions.playing import add_pairs, block_on, faultless, picture, send
from tests.pages import text

MEMORY, ATTENTION = "/portal/training/memory/", "/portal/training/attention/"


@pytest.fixture
def person(trial):
    person = receiving(trial)
    with on("2024-01-15"):
        plan(trial, person, "attention", nback=Dose((0,), 20, timing="from_2000", pause_ms=2000))
    return person


@pytest.fixture
def portal(trial, person):
    return signed_in(trial, person)


def test_a_whole_run_of_n_back_counted_by_hand(trial, person, portal, tmp_path):
    """Three faultless blocks, then twelve without a press, which is 13 of 20 right."""
    with on("2024-01-15"):
        url = portal.post(MEMORY).url
        page, levels = portal.get(url), []
        for number in range(1, 16):
            block = block_on(page)
            levels.append((block["n"], block["shown_ms"]))
            with CaptureQueriesContext(connection) as queries:
                page = send(portal, url, number, [one if number <= 3 else None for one in faultless(block)])
            assert len(queries) <= 25
        assert send(portal, url, 16, faultless(block)).status_code == 400
        tables = export(trial.coordinator, tmp_path)
    assert levels[:6] == [(2, 2000), (3, 1900), (4, 1800), (5, 1700), (4, 1800), (3, 1900)]
    assert levels[6:] == [(2, 2000)] + [(1, ms) for ms in range(2100, 2900, 100)]
    assert "Matches found 21 Matches missed 84" in text(portal.get(url))
    (run,) = tables["runs"]
    has(run, version="letters", complete="1", blocks="15", trials="300", correct="216", percent="72")
    has(run, hits="21", misses="84", false_alarms="0", mean_level="2.1", top_level="5", mean_press_ms="400")
    has(tables["adherence"][0], programme="nback", done="1", broken_off="0", done_minutes="23", percent="100")
    staff = text(trial.client(trial.pi).get(f"/participants/{person}/adherence/runs/"))
    assert "Levels: 2 3 4 5 4 3 2 1" in staff
    assert "Done 2.1 72%" in staff
    assert verification.first_fault()[0] is None


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_probe_is_always_behind_the_more_positive_word(person, portal, language):
    accounts.choose_language(person.portalaccounts.get(), language)
    with on("2024-01-15"):
        url = portal.post(ATTENTION).url
        page = portal.get(url)
        for number in range(1, 5):
            block = block_on(page)
            for one in block["trials"]:
                assert [one["pair"][one["place"]], one["pair"][1 - one["place"]]] in words.PAIRS[language]
            answers = faultless(block)
            answers[0] = [3 - answers[0][0], 5000]
            page = send(portal, url, number, answers)
    score = person.runs.get().score
    assert (score.trials, score.correct, score.mean_press_ms) == (96, 92, 600)
    assert not person.sessions.get().broken_off


def test_a_run_that_is_left_is_broken_off_and_a_late_block_counts_once(trial, person, portal, tmp_path):
    with on("2024-01-22"):
        url = portal.post(MEMORY).url
        block = block_on(portal.get(url))
        assert block["version"] == "grid"
        assert (portal.post(MEMORY).url, block_on(portal.get(url))) == (url, block)
        assert (person.sessions.get().broken_off, person.sessions.get().minutes) == (True, 0)
        with clock.pretend(clock.now() + timedelta(days=2)):
            for answers in (faultless(block), [None] * 22):
                assert "You have stopped" in send(portal, url, 1, answers).text
            session = person.sessions.get()
            assert (str(session.date), session.broken_off, session.minutes) == ("2024-01-22", True, 1)
            void_session(by=trial.pi, session=session, reason="A grandchild played")
            assert send(portal, url, 2, [None] * 23).status_code == 200
            assert block_on(portal.get(portal.post(MEMORY).url))["n"] == 2
            first, second = export(trial.coordinator, tmp_path)["runs"]
    has(first, complete="0", voided="1", blocks="2", correct="33")
    has(second, complete="0", voided="0", blocks="0", percent="", mean_level="")


def test_answers_that_do_not_fit_and_practice_store_nothing(person, portal):
    with on("2024-01-15"):
        assert len(block_on(portal.get(f"{ATTENTION}?practice"))["trials"]) == 8
        assert not person.runs.exists()
        memory, attention = portal.post(MEMORY).url, portal.post(ATTENTION).url
        wrong = [(memory, 1, [one] * 22) for one in (-1, 4001, True, "1", 1.5, [1])]
        wrong += [(attention, 1, [one] * 24) for one in (None, [3, 1], [1, -1], [1], [1, None])]
        wrong += [(memory, number, [None] * 22) for number in (0, 2, "one")]
        wrong += [(memory, 1, answers) for answers in (None, {}, [None] * 21)]
        assert {send(portal, *one).status_code for one in wrong} == {400}
    assert [run.blocks for run in person.runs.all()] == [{}, {}]


def test_a_block_of_a_lost_run_does_not_reach_the_run_that_has_its_number(person, portal):
    with on("2024-01-15"):
        url = portal.post(MEMORY).url
        address = re.search(r'data-answers="([^"]+)"', portal.get(url).text)[1]
        block = {"number": 1, "answers": json.dumps([None] * 22)}
        assert portal.post(f"{url}answers/?began=1", block).status_code == 404
        assert person.runs.get().blocks == {}
        assert portal.post(address, block).status_code == 200


def test_only_ones_own_runs_and_the_trainings_of_ones_plan_are_reached(trial, portal):
    other, (pair,) = receiving(trial), add_pairs(trial, 1)
    with on("2024-01-15"):
        plan(trial, other, "nback")
    strangers = signed_in(trial, other), signed_in(trial, trial.at_baseline())
    with on("2024-01-15"):
        url, image = portal.post(MEMORY).url, f"/portal/training/pictures/{pair.pk}/positive/"
        for client in strangers:
            replies = [client.get(one) for one in (url, image, ATTENTION, f"{ATTENTION}?practice")]
            replies += [send(client, url, 1, [None] * 22), client.post(ATTENTION)]
            assert {reply.status_code for reply in replies} == {404}
        assert [client.get(MEMORY).status_code for client in strangers] == [200, 404]
        week = strangers[0].get("/portal/week/").text
        assert (MEMORY in week, ATTENTION in week) == (True, False)
    with on("2025-08-01"):  # the 18 months are over
        assert portal.get(MEMORY).status_code == 404


def test_pictures_replace_words_from_eight_pairs(trial, portal):
    add_pairs(trial, 7)
    with on("2024-01-15"):
        assert block_on(portal.get(f"{ATTENTION}?practice"))["version"] == "words"
        for user, status in ((trial.pi, 403), (trial.coordinator, 302)):
            files = {"label": "Faces", "positive": picture("lime"), "negative": picture("black", "WEBP")}
            assert trial.client(user).post("/settings/pictures/", files).status_code == status
        url = portal.post(ATTENTION).url
        trial.client(trial.coordinator).post(
            f"/settings/pictures/{PicturePair.objects.last().pk}/", {"retired": ""}
        )
        assert block_on(portal.get(f"{ATTENTION}?practice"))["version"] == "words"
        for one in block_on(portal.get(url))["trials"]:
            probed = Image.open(BytesIO(portal.get(one["pair"][one["place"]]).content))
            assert probed.getpixel((9, 9))[1] > 200


def test_a_picture_is_checked_and_drawn_afresh(trial):
    def add(file):
        return pictures.add_pair(by=trial.coordinator, label="A", positive=file, negative=picture("red"))

    for file, why in [
        (BytesIO(b"<svg xmlns='http://www.w3.org/2000/svg'/>"), "not a JPEG"),
        (picture("blue", "GIF"), "not a JPEG"),
        (BytesIO(picture("blue").read()[:100]), "damaged"),
        (BytesIO(bytes(10 * 2**20 + 1)), "10 MB"),
        (picture(0, size=(6000, 5001), mode="1"), "30 megapixels"),
        (picture("blue", size=(199, 400)), "200 pixels"),
    ]:
        with refused(why, "positive"):
            add(file)
    with refused("same picture", "negative"):
        add(picture("red"))
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x013B: "A photographer"})  # to be turned by a quarter
    stored = Image.open(BytesIO(add(picture("blue", "JPEG", (1200, 800), exif=exif)).positive))
    assert (stored.size, dict(stored.getexif())) == ((400, 600), {})
    for file, grey in ((picture((0, 0, 0, 0), mode="RGBA"), 255), (picture(32768, mode="I;16"), 128)):
        assert Image.open(BytesIO(add(file).positive)).getpixel((9, 9)) == (grey,) * 3
    with refused("here already"):
        add(picture("white"))
