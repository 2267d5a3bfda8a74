"""Back and Forward. Over plain HTTP, WebKit keeps each page in memory, and empties its forms on return."""

from study.models import UnsavedChange
from tests.answers import ELIGIBLE
from tests.pages import form_url


def test_answers_outlast_a_look_at_the_adverse_event_page(ipad, trial):
    participant = trial.in_screening()
    ipad.sign_in("assessor").open(form_url(participant, "hads") + "#q-hads_1")
    for number in range(1, 8):
        ipad.choose(f"hads_{number}", 1)
    ipad.go("Adverse event")
    ipad.back()
    assert ipad.answers("hads_") == [(f"hads_{number}", "1") for number in range(1, 8)]

    ipad.choose("hads_8", 2)
    ipad.go("Save draft")
    assert trial.record(participant, "hads").answers == {f"hads_{n}": 1 for n in range(1, 8)} | {"hads_8": 2}


def test_saved_words_stay_and_a_form_that_was_just_saved_can_be_saved_again(ipad, trial):
    participant, words = trial.in_screening(), ELIGIBLE["hvlt"]["hvlt_trial_1"]
    ipad.sign_in("assessor").open(form_url(participant, "hvlt"))
    for word in words:
        ipad.choose("hvlt_trial_1", word)
    ipad.go("Save draft")
    saved = trial.record(participant, "hvlt").answers
    ipad.back()
    assert ipad.answers("hvlt_trial_1") == [("hvlt_trial_1", word) for word in words]

    ipad.choose("hvlt_trial_2", 3)
    ipad.go("Save draft")
    answers = trial.record(participant, "hvlt").answers
    assert answers["hvlt_trial_1"] == saved["hvlt_trial_1"]
    assert len(answers["hvlt_trial_2"]) == 1


def test_an_event_keeps_its_words_across_back_and_forward(ipad, trial):
    participant = trial.in_screening()
    ipad.sign_in("assessor").open(form_url(participant, "walk"))
    ipad.go("Adverse event")
    ipad.type("term", "Fell during the walk")
    ipad.back()
    ipad.forward()
    ipad.until(lambda: ipad.answers("term"), "the words to come back")
    assert ipad.answers("term") == [("term", "Fell during the walk")]


def test_back_shows_no_identity_after_signing_out(ipad, trial):
    participant = trial.register()
    ipad.sign_in("pi").open(f"/participants/{participant}/identity/")
    ipad.shows("Synthetic Person 1")
    ipad.tap(ipad.find(".account-menu:not(.set-up) summary"))
    ipad.go("Sign out")
    ipad.back()
    assert "Synthetic Person 1" not in ipad.driver.page_source
    ipad.shows("Sign in")


def test_back_leads_neither_participant_nor_staff_to_the_others_page(ipad, trial):
    participant = trial.in_screening()
    ipad.sign_in("assessor").open(form_url(participant, "hads"))
    ipad.go("Hand to participant")
    ipad.go("Lock and hand over")
    ipad.back()
    assert participant.code not in ipad.driver.page_source

    ipad.choose("hads_1", 2)
    ipad.go("For staff")
    ipad.back()
    assert ipad.answers("hads_1") == [("hads_1", "2")]


def test_a_change_to_a_completed_form_stays_unsaved_across_back_until_it_is_saved(ipad, trial):
    participant = trial.screened()
    ipad.sign_in("assessor").open(form_url(participant, "checklist"))
    ipad.choose("stroke", 1)
    ipad.go("Adverse event")
    ipad.until(UnsavedChange.objects.exists, "the site to hear of the change")
    ipad.back()
    ipad.shows("Unsaved change", "#save-state")
    before = trial.record(participant, "checklist").answers

    ipad.type("reason", "Told of it later")
    ipad.go("Save changes")
    ipad.shows("Eligibility changes from Eligible to Ineligible")
    ipad.go("Confirm and save")
    assert trial.record(participant, "checklist").answers == before | {"stroke": 1}
    assert not UnsavedChange.objects.exists()


# A slow tablet is at it for a moment after any page has loaded.
KEEP_READING_THE_OUTBOX = """return import("/static/js/offline/store.js").then(({ all }) => {
    const read = () => all().then(read);
    for (const _ of [1, 2, 3]) read();
})"""


def test_a_page_that_is_left_as_it_reads_the_outbox_does_not_hold_up_the_next_save(ipad, trial):
    participant = trial.in_screening()
    ipad.sign_in("assessor").open(form_url(participant, "grip"))
    ipad.choose("grip_hand", "left")
    ipad.go("Adverse event")
    ipad.run(KEEP_READING_THE_OUTBOX)
    ipad.back()
    ipad.go("Save draft")
    assert trial.record(participant, "grip").answers == {"grip_hand": "left"}
