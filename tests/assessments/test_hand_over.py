import random
import re
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.http import QueryDict
from django.utils import timezone

import instruments
from assessments.entry.questionnaire import Questionnaire
from assessments.entry.questions import Typed
from assessments.models import Scratch, WordingPack
from instruments.kit import Choice, Number
from tests import routes
from tests.pages import form_url, text
from tests.trial import PASSWORD

HERE, UNLOCK = "/questionnaire/", "/questionnaire/unlock/"
ALONE = [
    key
    for key, instrument in instruments.catalogue().items()
    if instrument.self_completed and not instrument.adaptive
]


def hand_over(trial, participant, instrument, **data):
    client = trial.client(trial.assessor)
    assert client.post(form_url(participant, instrument) + "hand-over/", data)["Location"] == HERE
    return client


def turn(client, screen, go="next", **answers):
    token = client.session["handed_over"]["token"]
    return client.post(f"{HERE}?screen={screen}", {"sitting": token, "go": go, **answers}, follow=True)


def unlock(client, username="assessor", password=PASSWORD):
    return client.post(UNLOCK, {"username": username, "password": password}, follow=True)


@pytest.mark.parametrize("key", ALONE)
@pytest.mark.parametrize("seed", range(5))
def test_paging_asks_once_for_everything_needed_and_for_nothing_skipped(key, seed):
    instrument, chance, seen = instruments.catalogue()[key], random.Random(seed), []
    paper = Questionnaire(instrument, instrument, Typed(), {})
    screen = paper.at(1)
    while screen:
        data = QueryDict(mutable=True)
        for item in (question.item for question in paper.questions(screen)):
            seen.append(item.name)
            if isinstance(item, Choice):
                data[item.name] = str(chance.choice(item.options).code)
            else:
                data[item.name] = str(item.range[0]) if isinstance(item, Number) else "Something"
        assert len(data) <= 4
        paper.take(screen, data)
        screen = paper.after(screen)
    assert paper.entry.gaps == []
    assert seen == [name for name in instrument.items if name not in paper.entry.skipped]


@pytest.mark.on_one_database
def test_a_locked_tablet_opens_no_other_route(trial):
    urls = routes.urls(trial, trial.at_baseline())
    client = hand_over(trial, trial.in_screening(), "hads")
    for url in {*urls.values(), "/no-such-page/"} - {HERE, UNLOCK}:
        assert client.get(url, headers={"Accept": "text/html"})["Location"] == HERE, url
        assert client.get(url).status_code == client.post(url).status_code == 423, url


def test_finishing_saves_and_flags_the_form_and_shows_no_score(trial):
    participant = trial.in_screening()
    assert "not the validated wording" in text(
        trial.client(trial.assessor).get(form_url(participant, "cesd") + "hand-over/")
    )
    client = hand_over(trial, participant, "cesd")
    shown = text(turn(client, 1, cesd_1="3", cesd_2="1"))
    assert "Thank you" in shown
    assert not re.search(r"\d|Exhausted", shown)
    turn(client, 1, cesd_1="0", cesd_2="0")
    record = trial.record(participant, "cesd")
    assert (record.status, record.scores["cesd_total"], record.self_completed) == ("complete", 4, True)
    assert not Scratch.objects.exists()
    shown = text(unlock(client))
    assert "alone with no wording pack" in shown
    assert "the form is saved. Next: Timed walk" in shown
    assert "is closed" in text(client.post(form_url(participant, "cesd") + "hand-over/", follow=True))
    assert "answers alone" in text(client.post(form_url(participant, "mmse") + "hand-over/", follow=True))


def test_the_pack_is_shown_and_recorded(trial):
    participant = trial.in_screening()
    made = {"uploaded_by": trial.admin, "uploaded_at": timezone.now(), "in_force": True}
    pack = WordingPack.objects.create(instrument="cesd", language="it", words={"cesd_1": "<b>Uno"}, **made)
    staff = trial.client(trial.assessor).get(f"{form_url(participant, 'cesd')}hand-over/?wording={pack.pk}")
    assert "leaves 1 question" in text(staff)
    client = hand_over(trial, participant, "cesd", wording=pack.pk)
    assert b"&lt;b&gt;Uno" in client.get(HERE).content
    turn(client, 1, cesd_1="0", cesd_2="0")
    assert trial.record(participant, "cesd").wording == pack
    assert "no wording pack" not in text(unlock(client))


def test_a_blank_is_pointed_out_once_and_leaves_a_draft(trial):
    participant = trial.in_screening()
    client = hand_over(trial, participant, "cesd")
    assert "No answer yet" in text(turn(client, 1, cesd_1="1"))
    assert "Thank you" in text(turn(client, 1, cesd_1="1", blanks_seen="cesd_2"))
    record = trial.record(participant, "cesd")
    assert (record.status, record.answers, record.missing) == ("draft", {"cesd_1": 1}, {})


def test_stopping_half_way_saves_a_draft_and_keeps_what_cannot_be_saved(trial):
    participant = trial.in_screening()
    client = hand_over(trial, participant, "ipaq")
    turn(client, 1, ipaq_vig_days="2")
    doubted = text(turn(client, 2, ipaq_vig_hours="30"))
    assert "Please check this answer" in doubted
    assert "scored" not in doubted
    assert "is not possible" in text(turn(client, 2, ipaq_vig_hours="900"))
    assert "saved as a draft" in text(unlock(client))
    record = trial.record(participant, "ipaq")
    assert (record.status, record.answers, record.self_completed) == ("draft", {"ipaq_vig_days": 2}, True)
    kept = dict(Scratch.objects.get(author=trial.assessor).inputs)
    assert (kept["ipaq_vig_hours"], kept["base_revision"]) == ("900", "1")


def test_a_save_by_someone_else_meanwhile_loses_neither_version(trial):
    participant = trial.in_screening()
    client = hand_over(trial, participant, "cesd")
    trial.save(participant, "cesd", {"cesd_1": "0", "cesd_2": "0"})
    assert "Thank you" in text(turn(client, 1, cesd_1="3", cesd_2="3"))
    assert "could not be saved" in text(unlock(client))
    assert trial.record(participant, "cesd").answers == {"cesd_1": 0, "cesd_2": 0}
    assert dict(Scratch.objects.get().inputs)["cesd_1"] == "3"


def test_the_lock_outlasts_the_sign_in_and_a_lost_lock_leaves_the_tablet_signed_out(trial):
    client = hand_over(trial, trial.in_screening(), "hads")
    turn(client, 1, go="stay", hads_1="2")
    trial.assessor.set_password("another-password")  # which ends every sign-in of theirs
    trial.assessor.save()
    assert Session.objects.get().expire_date > timezone.now() + timedelta(days=6)
    assert b'name="hads_1" value="2" checked' in client.get(HERE).content
    Session.objects.all().delete()
    assert client.get("/")["Location"].startswith("/accounts/login/")
    assert dict(Scratch.objects.get().inputs)["hads_1"] == "2"


def test_a_page_from_another_hand_over_answers_nothing(trial):
    client = hand_over(trial, trial.in_screening(), "cesd")
    client.post(f"{HERE}?screen=1", {"sitting": "another", "cesd_1": "3", "cesd_2": "3"})
    assert "gave no answers" in text(unlock(client))
    assert not Scratch.objects.exists()


def test_wrong_passwords_bring_a_wait(trial):
    client = hand_over(trial, trial.in_screening(), "cesd")
    for _ in range(5):
        unlock(client, password="wrong")
    assert "locked for 15 minutes" in text(unlock(client))
    assert client.get("/").status_code == 423


def test_a_colleague_unlocks_as_themselves(trial):
    participant = trial.in_screening()
    client = hand_over(trial, participant, "cesd")
    assert unlock(client, "pi_aus").redirect_chain == [("/", 302)]
    assert client.get(form_url(participant, "cesd")).status_code == 404
    assert client.session.get_expiry_age() == 12 * 60 * 60
