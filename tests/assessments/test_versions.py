"""A release revises an instrument while forms of it are stored, open or on their way."""

import io
from dataclasses import replace
from uuid import uuid4

import pytest
from django.urls import reverse

import instruments
from assessments import consequences, revisions
from assessments.actions.parameters import scored_otherwise
from assessments.actions.wording import set_in_force, upload_pack
from assessments.casefile import Casefile
from assessments.history import history
from assessments.models import FormRecord, HomeAnswers, Query
from assessments.models.parameters import kinds
from assessments.queries import actions as queries
from assessments.rescoring import fit
from core import audit
from exchange.documents.visits import visit_html
from instruments.kit import Choice, Contradiction, Earlier, Score, Section, equals, options, total
from instruments.kit.wording import words_for
from study.models import UnsavedChange
from study.models.participants import PARTICIPANT_ACTOR
from tests.answers import ELIGIBLE
from tests.checks import entries, on, refused
from tests.interventions.people import signed_in
from tests.pages import form_url, post_form, text
from tests.trial import PASSWORD

HADS = instruments.declaration("hads", 1)
ITEMS = list(HADS.items.values())
LAST = ITEMS[-1]
ANSWERS = ELIGIBLE["hads"] | {"hads_14": "2"}
TOTAL = Score("hads_total", "Distress", rule=total(ITEMS))


def revised(old, difference, **fields):
    return replace(old, version=2, earlier=[Earlier(1, "A change.", **difference)], **fields)


def with_last(*last, **difference):
    return revised(HADS, difference, sections=[replace(HADS.sections[0], items=[*ITEMS[:-1], *last])])


WITH_TOTAL = revised(HADS, {"without": ["hads_total"]}, scores=[*HADS.scores, TOTAL])
SHORTER = replace(
    with_last(items=[LAST], scores=[HADS.scores[2]]),
    scores=[*HADS.scores[:2], replace(HADS.scores[2], rule=total(ITEMS[1:-1:2])), HADS.scores[3]],
)
RECODED = with_last(replace(LAST, options=options(0, "Daily", "Weekly", "Monthly", "Yearly")), items=[LAST])
LONGER = with_last(LAST, Choice("hads_15", "15. Sleep", LAST.options), without=["hads_15"])


@pytest.fixture
def release(monkeypatch):
    def install(instrument):
        monkeypatch.setitem(instruments.catalogue(), instrument.key, instrument)

    install(HADS)
    return install


@pytest.fixture
def participant(trial, release):
    return trial.in_screening()


@pytest.fixture
def client(trial):
    return trial.client(trial.pi)


def faults():
    return [*consequences.faults(), *revisions.faults()]


def old_page(**more):
    return {"base_revision": 0, "save_key": uuid4(), "version": 1, **ANSWERS, **more}


def bring_up_to_date(trial, record):
    after = FormRecord(instrument="hads", answers=record.answers)
    with audit.trail(trial.coordinator) as trail:
        trail.change(record, "form.rescored", instrument_version=2, scores=after.scores_given({}))


def test_a_new_score_goes_to_new_forms_only(trial, participant, release, client):
    trial.save(participant, "hads")
    release(WITH_TOTAL)
    edited = trial.save(participant, "hads", {"hads_14": "2"}, reason="Misread")
    assert (edited.instrument_version, "hads_total" in edited.scores) == (1, False)
    shown = text(client.get(form_url(participant, "hads")))
    assert "An earlier version of this form (version 1)" in shown
    assert "Distress" not in shown

    new = trial.save(trial.in_screening(), "hads")
    assert (new.instrument_version, new.scores["hads_total"]) == (2, 6)
    assert "An earlier version" not in text(client.get(form_url(new.visit.participant, "hads")))
    assert faults() == []


def test_a_removed_item_stays_on_the_forms_that_have_it(trial, participant, release, client):
    sheet = io.BytesIO(b"key,wording\nhads_14,Piacere di leggere\n")
    pack = upload_pack(by=trial.coordinator, instrument=HADS, language="it", file=sheet)
    set_in_force(by=trial.coordinator, pack=pack, in_force=True)
    record = trial.save(participant, "hads", ANSWERS, wording=pack)
    queries.raise_query(
        by=trial.monitor,
        participant=participant,
        visit="screening",
        instrument="hads",
        item="hads_14",
        text="Is this right?",
    )
    release(SHORTER)

    url = form_url(participant, "hads")
    assert "Piacere di leggere" in text(client.get(url))
    assert "Piacere di leggere" in visit_html(Casefile.of(participant), record.visit)
    assert Query.objects.get().about == LAST.label
    assert LAST.label in text(
        trial.client(trial.coordinator).get("/audit/", {"form": "hads", "item": "hads_14"})
    )

    changed = old_page(hads_14="3", base_revision=1, reason="Misread", wording=pack.pk)
    client.post(url + "autosave/", changed | {"typed_at": 1})
    assert UnsavedChange.objects.count() == 1
    assert trial.save(participant, "hads", {"hads_14": "3"}, reason="Misread").scores["hads_depression"] == 6
    assert LAST.label in text(client.post(url, changed | {"hads_14": "1"}))  # on the page of a conflict
    assert faults() == []
    assert "hads_14" not in client.get(form_url(trial.in_screening(), "hads")).content.decode()


def test_a_correction_elsewhere_rescores_a_form_by_its_own_version(trial, participant, release):
    old = instruments.declaration("ipaq", 1)
    release(old)
    trial.save(participant, "body")
    before = trial.save(participant, "ipaq").scores
    release(
        revised(old, {"scores": old.scores[-1:]}, scores=old.scores[:-1])
    )  # no score reads the weight now
    trial.save(participant, "body", {"weight_kg": "90"}, reason="Misread")
    assert float(trial.record(participant, "ipaq").scores["ipaq_kcal"]) > float(before["ipaq_kcal"])
    assert faults() == []


def test_a_form_is_queried_by_the_contradictions_of_its_own_version(trial, participant, release):
    trial.save(participant, "hads")
    odd = Contradiction("odd", "hads_14", "That is odd.", equals("hads_14", 2))
    release(revised(HADS, {"other": {"contradictions": []}}, contradictions=[odd]))
    assert trial.save(participant, "hads", ANSWERS, reason="Misread").queried == ()
    assert trial.save(trial.in_screening(), "hads", ANSWERS).queried == ("That is odd.",)


def test_a_version_without_parameters_does_not_wait_to_be_rescored_by_them(
    trial, participant, release, monkeypatch
):
    kind = kinds()["hui_levels"]
    monkeypatch.setattr("assessments.actions.parameters.in_force", lambda kind: "another")
    trial.save(participant, "hads")
    release(revised(HADS, {"other": {"parameters": None}}, parameters=kind))
    new = trial.save(trial.in_screening(), "hads")
    assert list(scored_otherwise(kind)) == [new]


@pytest.mark.parametrize(("new", "version"), [(WITH_TOTAL, 2), (SHORTER, 1), (RECODED, 1), (LONGER, 1)])
def test_a_save_from_before_an_upgrade_loses_no_answer(trial, participant, release, client, new, version):
    release(new)
    headers = {"X-Outbox-Author": str(trial.pi.pk), "X-Outbox-Waited": "60000"}
    assert (
        client.post(form_url(participant, "hads"), old_page(), headers=headers).json()["outcome"] == "saved"
    )
    record = trial.record(participant, "hads")
    assert (record.instrument_version, record.status) == (version, "complete")
    assert record.answers == {name: int(code) for name, code in ANSWERS.items()}
    assert faults() == []


def test_an_autosave_from_before_an_upgrade_opens_in_its_own_version(trial, participant, release, client):
    url = form_url(participant, "hads")
    release(SHORTER)
    typed = {"base_revision": 0, "save_key": uuid4(), "version": 1, "hads_14": "2", "typed_at": 1}
    assert client.post(url + "autosave/", typed)["X-Unsaved"] == "1"
    assert LAST.label in text(client.get(url))
    assert 'name="hads_14"' not in trial.client(trial.assessor).get(url).content.decode()


@pytest.mark.parametrize("new", [SHORTER, RECODED])
def test_an_answer_that_a_rescored_form_has_no_place_for_is_kept_in_its_history(
    trial, participant, release, client, new
):
    record = trial.save(participant, "hads", {"hads_14": ""}, complete=False)
    release(new)
    bring_up_to_date(trial, record)
    url, page, meant = form_url(participant, "hads"), old_page(base_revision=1), LAST.show(2, {})
    for _attempt in range(2):
        refusal = client.post(url, page)
        assert f"kept only in the audit trail: {LAST.label} = {meant}" in text(refusal)
    assert "hads_14" not in refusal.context["form"].typed.answers
    assert len(entries("form.change_discarded")) == 1
    assert history(record)[0].changes == [(LAST.label, "", f"{meant} (discarded)")]

    post_form(client, url, ANSWERS | {"hads_14": "", "hads_1": "3"}, version=1, intent="draft")
    record.refresh_from_db()
    assert (record.instrument_version, record.answers["hads_1"]) == (2, 3)


def test_history_and_the_audit_browser_read_each_entry_by_its_version(trial, participant, release):
    trial.save(participant, "hads", ANSWERS)
    record = trial.save(
        participant, "hads", {"hads_14": ""}, missing={"hads_14": "refused"}, reason="Misread"
    )
    release(
        replace(
            RECODED, scores=HADS.scores[2:], earlier=[Earlier(1, "", items=[LAST], scores=HADS.scores[:2])]
        )
    )
    bring_up_to_date(trial, record)

    rescored, _corrected, first = history(record)
    assert rescored.what == "Rescored by a new version of the form"
    assert {("Version of the form", "1", "2"), ("Anxiety", "3", "")} <= set(rescored.changes)
    assert (LAST.label, "", LAST.show(2, {})) in first.changes
    browsed = text(trial.client(trial.coordinator).get("/audit/", {"form": "hads"}))
    assert LAST.show(2, {}) in browsed
    assert "Monthly" not in browsed


def test_a_handed_over_questionnaire_goes_on_in_its_version(trial, participant, release, client):
    client.post(form_url(participant, "hads") + "hand-over/")
    token = client.session["handed_over"]["token"]
    client.post("/questionnaire/?screen=7", {"sitting": token, "go": "stay", "hads_14": "2"})
    release(SHORTER)
    client.post("/questionnaire/?screen=7", {"sitting": token, "go": "next", "hads_13": "1", "hads_14": "2"})
    record = trial.record(participant, "hads")
    assert (record.instrument_version, record.answers) == (1, {"hads_13": 1, "hads_14": 2})


@pytest.mark.parametrize(("new", "version"), [(WITH_TOTAL, 2), (SHORTER, 1)])
def test_answers_given_at_home_before_an_upgrade_join_the_visit(trial, release, new, version):
    participant = trial.at_baseline()
    HomeAnswers.objects.create(
        participant=participant,
        visit="month_6",
        instrument="hads",
        answers=ANSWERS,
        date="2024-07-14",
        finished=True,
    )
    release(new)
    with on("2024-07-14"):
        assert "HADS" in text(signed_in(trial, participant).get("/portal/questionnaires/"))
    trial.begin(participant, "month_6", "2024-07-15")
    record = trial.record(participant, "hads", "month_6")
    assert (record.instrument_version, record.status, record.answers["hads_14"]) == (version, "complete", 2)


def test_a_rescoring_during_a_hand_over_gives_no_answer_another_meaning(trial, participant, release, client):
    record = trial.save(participant, "hads", answers={"hads_1": "1"}, complete=False)
    client.post(form_url(participant, "hads") + "hand-over/")
    token = client.session["handed_over"]["token"]
    client.post("/questionnaire/?screen=7", {"sitting": token, "go": "stay", "hads_13": "1", "hads_14": "2"})
    release(RECODED)
    bring_up_to_date(trial, record)
    questions = client.get("/questionnaire/?screen=7").context["questions"]
    assert questions[0].typed.answers.keys() == {"hads_1", "hads_13"}


def discarded(record):
    return [event.changes for event in history(record) if event.is_discard]


DISCARDED_LAST = [[(LAST.label, "", f"{LAST.show(2, {})} (discarded)")]]


@pytest.mark.parametrize("new", [SHORTER, RECODED])
@pytest.mark.parametrize("kept_before", [{"hads_14": "2"}, {}])
def test_a_screen_left_open_through_a_rescoring_has_its_misfit_audited(
    trial, participant, release, client, new, kept_before
):
    record = trial.save(participant, "hads", answers={"hads_1": "1"}, complete=False)
    client.post(form_url(participant, "hads") + "hand-over/")
    url = "/questionnaire/?screen=7"
    assert b'name="version" value="1"' in client.get(url).content
    page = {"sitting": client.session["handed_over"]["token"], "version": "1", "go": "stay"}
    client.post(url, page | kept_before)
    release(new)
    bring_up_to_date(trial, record)
    for _tap in range(2):
        client.post(url, page | {"hads_13": "1", "hads_14": "2"})
    assert client.get(url).context["questions"][0].typed.answers == {"hads_1": "1", "hads_13": "1"}
    assert discarded(record) == DISCARDED_LAST


def test_unlocking_after_a_rescoring_audits_the_answer_that_no_longer_fits(
    trial, participant, release, client
):
    record = trial.save(participant, "hads", answers={"hads_1": "1"}, complete=False)
    client.post(form_url(participant, "hads") + "hand-over/")
    token = client.session["handed_over"]["token"]
    client.post("/questionnaire/?screen=7", {"sitting": token, "go": "stay", "hads_13": "1", "hads_14": "2"})
    release(RECODED)
    bring_up_to_date(trial, record)
    client.post(reverse("unlock"), {"username": trial.pi.username, "password": PASSWORD})
    record.refresh_from_db()
    assert record.answers == {"hads_1": 1, "hads_13": 1}
    assert discarded(record) == DISCARDED_LAST


@pytest.mark.parametrize("is_begun", [True, False])
def test_an_answer_at_home_that_no_longer_fits_is_audited(trial, release, is_begun):
    participant = trial.at_baseline()
    if is_begun:
        trial.begin(participant, "month_6", "2024-07-14")
        record = trial.save(participant, "hads", answers={"hads_1": "1"}, visit="month_6", complete=False)
    with on("2024-07-14"):
        home, url = signed_in(trial, participant), "/portal/questionnaires/hads/?screen=7"
        page = {"sitting": home.get(url).context["token"], "version": "1", "go": "stay", "hads_14": "2"}
        if is_begun:
            home.post(url, page)
        release(RECODED)
        if is_begun:
            bring_up_to_date(trial, record)
            page |= {"version": "2", "hads_14": ""}
        home.post(url, page | {"hads_13": "1"})
        assert LAST.show(2, {}) in text(trial.client(trial.coordinator).get("/audit/"))
    assert HomeAnswers.objects.get().answers.keys() - {"hads_1"} == {"hads_13"}
    (entry,) = entries("form.change_discarded")
    assert entry.actor == PARTICIPANT_ACTOR
    assert [one["typed"] for one in entry.details["discarded"]] == [LAST.show(2, {})]
    assert faults() == []


def test_a_form_from_a_later_release_is_named_and_left_alone(trial, participant, release, client):
    release(WITH_TOTAL)
    record = trial.save(participant, "hads")
    release(HADS)
    message = "was saved in version 2 of the form, which this release of My-AHA does not have"
    for url in (form_url(participant, "hads"), record.visit.get_absolute_url()):
        assert message in text(client.get(url))
    with refused(message):
        trial.save(participant, "hads", ANSWERS, reason="Misread")
    [fault] = faults()
    assert fault.startswith("ITA-001 screening hads: ")
    assert message in fault
    for url in ("/", "/participants/", "/audit/?form=hads"):
        assert trial.client(trial.coordinator).get(url).status_code == 200


def test_a_packs_words_hold_only_where_the_versions_agree():
    words = {
        "hads_1": "Uno",
        "hads_14": "Quattordici",
        "hads_14.2": "Di rado",
        "hads_1.section": "La settimana",
    }
    assert words_for(RECODED, words, HADS).keys() == {"hads_1", "hads_14", "hads_1.section"}
    headless = replace(HADS, sections=[Section(HADS.sections[0].title, ITEMS[1:])])
    assert words_for(headless, words, HADS)["hads_2.section"] == "La settimana"


def test_a_form_is_not_rescored_by_a_version_in_which_its_code_means_something_else(release):
    record = FormRecord(instrument="hads", instrument_version=1, status="draft", answers={"hads_14": 2})
    assert fit.check(record, WITH_TOTAL, {}).obstacles == []
    [obstacle] = fit.check(record, RECODED, {}).obstacles
    assert "would read this answer differently" in obstacle
