"""A form outlasts the end of its sign-in, and goes once, as its author's."""

import json

from playwright.sync_api import expect

from interventions.portal import accounts
from myaha.demo.consent import document
from safety.models import AdverseEvent
from study.models import Participant
from tests.checks import add_to_screening
from tests.instruments.test_promis_pf import CAT
from tests.pages import form_url
from tests.safety.events import serious
from tests.study.accounts import code, set_up_app, sign_in
from tests.trial import PASSWORD

NARRATIVE = "Kept overnight after a fall in the garden."


def cover_of(tablet):
    return tablet.page.get_by_role("dialog", name="You were signed out")


def carry_on(tablet, **fields):
    cover = cover_of(tablet)
    for label, text in {"Password": PASSWORD, **fields}.items():
        cover.get_by_label(label).fill(text)
    cover.get_by_role("button", name="Carry on").tap()


def in_another_tab(tablet, path, **fields):
    """With the same cookies, and no script that would tell the first tab."""
    request = tablet.context.request
    request.get("/accounts/login/")
    token = next(one["value"] for one in tablet.context.cookies() if one["name"] == "csrftoken")
    assert request.post(path, form={"csrfmiddlewaretoken": token, **fields}).ok


def fill_in_a_registration(tablet):
    tablet.go("Register a participant")
    tablet.enter({"Given name": "Synthetic", "Family name": "Zyxwena", "Date of birth": "1950-03-09"})
    tablet.enter({"Female": True})


def test_a_narrative_outlasts_no_network_and_someone_elses_sign_in(tablet, trial):
    event = serious(trial)
    tablet.sign_in("pi").page.goto(event.get_absolute_url())
    tablet.go("Report to the board")
    tablet.enter({"Nature and course of the event, in English": NARRATIVE, "Probable": True})
    in_another_tab(tablet, "/accounts/logout/")
    in_another_tab(tablet, "/accounts/login/", username="assessor", password=PASSWORD)

    tablet.context.set_offline(True)
    tablet.control("Submit to the board").tap()
    tablet.shows("Not sent: the server cannot be reached")
    tablet.context.set_offline(False)
    tablet.control("Submit to the board").tap()
    carry_on(tablet, Password="not the password")
    expect(cover_of(tablet)).to_contain_text("Enter a correct username and password")
    assert not event.reports.exists()
    with tablet.page.expect_navigation():
        carry_on(tablet)

    report = event.reports.get()
    assert report.submitted_by == trial.pi
    assert NARRATIVE in trial.client(trial.pi).get(report.get_absolute_url()).content.decode()


def test_a_new_serious_event_is_not_left_waiting_behind_someone_elses_sign_in(tablet, trial):
    participant = trial.in_screening()
    tablet.sign_in("assessor").page.goto(participant.get_absolute_url())
    tablet.go("Adverse event")
    tablet.enter({"What happened?": "Fell during the walk", "Hospital admission": True})
    in_another_tab(tablet, "/accounts/logout/")
    in_another_tab(tablet, "/accounts/login/", username="pi", password=PASSWORD)
    tablet.control("Record event").tap()
    with tablet.page.expect_navigation():
        carry_on(tablet)
    assert AdverseEvent.objects.get().entered_by == trial.assessor


def test_a_registration_waits_in_the_page_for_both_steps_of_a_new_sign_in(tablet, trial):
    page = tablet.sign_in("assessor").page
    fill_in_a_registration(tablet)
    key, _recovery = set_up_app(sign_in().client)
    tablet.context.clear_cookies()
    tablet.control("Register").dblclick()

    carry_on(tablet)
    expect(cover_of(tablet)).to_contain_text("with the code")
    expect(page.locator("[name=family_name]")).to_be_hidden()
    stored = tablet.context.storage_state(indexed_db=True), page.evaluate("({...sessionStorage})")
    assert "Zyxwena" not in json.dumps(stored)
    with page.expect_navigation():
        carry_on(tablet, Code=code(key, 1))
    tablet.shows(Participant.objects.get().code)


def test_a_file_goes_at_once_after_its_sender_signed_in_again_elsewhere(tablet, trial):
    event = serious(trial)
    tablet.sign_in("assessor").page.goto(f"{event.get_absolute_url()}attachments/new/")
    tablet.page.locator("[name=kind]").first.check()
    letter = {"name": "letter.pdf", "mimeType": "application/pdf", "buffer": document("A letter").read()}
    tablet.page.locator("[name=file]").set_input_files(letter)
    in_another_tab(tablet, "/accounts/logout/")
    in_another_tab(tablet, "/accounts/login/", username="assessor", password=PASSWORD)
    tablet.go("Attach")
    assert event.attachments.get().added_by == trial.assessor


def test_a_covered_form_is_not_sent_by_a_sign_in_in_another_tab(tablet, trial):
    first = tablet.page
    fill_in_a_registration(tablet.sign_in("assessor"))
    in_another_tab(tablet, "/accounts/logout/")
    tablet.control("Register").tap()
    expect(cover_of(tablet)).to_be_visible()

    tablet.page = tablet.context.new_page()
    tablet.sign_in("assessor").page.close()
    tablet.page = first
    first.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    tablet.shows("Not sent yet")
    assert not Participant.objects.exists()
    tablet.go("Register")
    tablet.shows("ITA-001")


def test_a_form_waits_while_two_step_that_has_become_required_is_set_up(tablet, trial):
    first = tablet.page
    fill_in_a_registration(tablet.sign_in("pi"))
    trial.client(trial.admin).post("/accounts/two-step/rules/", {"roles": ["pi"]})
    in_another_tab(tablet, "/accounts/logout/")
    tablet.control("Register").tap()
    carry_on(tablet)

    with tablet.context.expect_page() as opened:
        tablet.control("Set it up in a new tab").tap()
    tablet.page = opened.value
    key = tablet.page.locator("#key").inner_text()
    tablet.enter({"Your password": PASSWORD, "The six digits that the app shows": code(key)})
    tablet.go("Turn on")
    tablet.page.close()
    tablet.page = first
    tablet.go("Register")
    tablet.shows("ITA-001")


def test_an_adaptive_tests_answer_outlasts_the_sign_in(tablet, trial):
    add_to_screening(trial, CAT)
    participant = trial.in_screening()
    tablet.sign_in("assessor").page.goto(form_url(participant, CAT))
    tablet.go("Start the test")
    in_another_tab(tablet, "/accounts/logout/")
    tablet.answer({"answer": 3})
    tablet.control("Next").tap()
    carry_on(tablet)
    tablet.shows("Question 2.")


def test_a_participant_learns_at_the_first_tap_that_they_were_signed_out(tablet, trial):
    participant, page = trial.enrolled(), tablet.page
    trial.begin(participant, "baseline")
    password = accounts.issue(by=trial.pi, participant=participant)
    page.goto("/portal/")
    tablet.enter({"Your code": participant.code, "Your password": password})
    tablet.go("Sign in")
    page.goto("/portal/questionnaires/hads/")

    in_another_tab(tablet, "/accounts/login/", username="assessor", password=PASSWORD)  # changes the token
    with page.expect_response(lambda reply: reply.request.method == "POST") as kept:
        tablet.answer({"hads_1": 2})
    assert kept.value.status == 204

    tablet.context.clear_cookies(name="myaha_portal")
    page.locator("[name=hads_1][value='1']").tap()
    expect(page.get_by_label("Your password")).to_be_visible()
