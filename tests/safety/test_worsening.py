"""A follow-up that makes an event serious or fatal alerts first, and is queried after."""

from datetime import date, timedelta

import pytest

from safety.events import update_event
from tests.checks import refused
from tests.pages import text
from tests.safety import events
from tests.safety.test_clock import T0, alerts, at

HOUR = timedelta(hours=1)
ONSET = date(2024, 5, 5)


@pytest.fixture
def event(trial):
    with at(0):
        return events.event(trial, onset_on=ONSET)


def follow_up(trial, event, **fields):
    usual = {"term": "Fall", "aware_at": "2024-05-06 10:00", "onset_on": "2024-05-05", "reason": "News"}
    usual |= {"revision": event.revision, "site_criteria": "hospital"}
    with at(5):
        url = event.get_absolute_url() + "follow-up/"
        page = trial.client(trial.assessor).post(url, usual | fields, follow=True)
    event.refresh_from_db()
    return text(page)


@pytest.mark.parametrize(
    ("fields", "name", "kept"),
    [
        ({"onset_on": "2023-11-31"}, "onset_on", "2023-11-31"),
        ({"onset_on": "2024-05-07"}, "onset_on", "7 May 2024"),
        ({"aware_at": ""}, "aware_at", "left blank"),
        ({"aware_at": "2024-05-04 10:00"}, "aware_at", "4 May 2024"),
        ({"serious_known_at": "2024-05-06 16:00"}, "serious_known_at", "in the future"),
        ({"outcome": "fatal", "death_known_at": "last night"}, "death_known_at", "last night"),
        ({"outcome": "fatal", "ended_on": "2024-05-01"}, "ended_on", "1 May 2024"),
        ({"site_criteria": "death", "outcome": "not_recovered"}, "outcome", "Not recovered"),
        ({"closure": "resolved"}, "closure", "Resolved"),
        ({"closure": "error"}, "closure", "Entered in error"),
        ({"term": ""}, "term", "left blank"),
    ],
)
def test_it_alerts_and_the_stored_detail_stays(trial, event, fields, name, kept):
    page = follow_up(trial, event, **fields)
    assert (alerts(trial.pi), alerts(trial.supervisor), event.deadline) == ([0], [0], T0 + 29 * HOUR)
    assert (event.term, event.onset_on, event.aware_at, event.closure) == ("Fall", ONSET, T0, "")
    assert (list(event.queried), kept in page) == ([name], True)
    assert "details to check" in trial.assessor.notices.get().text


def test_a_missing_note_does_not_hold_up_a_death(trial, event):
    follow_up(trial, event, outcome="fatal", reason="")
    assert (event.death_deadline, event.queried) == (T0 + 29 * HOUR, {})


def test_a_follow_up_with_no_such_news_is_sent_back(trial, event):
    assert "November 2023 has 30 days" in follow_up(trial, event, site_criteria=[], onset_on="2023-11-31")
    assert event.revision == 1


def test_an_assessor_who_swaps_a_criterion_for_death_leaves_both(trial, event):
    follow_up(trial, event)
    assert "Hospital admission was unticked" in follow_up(trial, event, site_criteria="death")
    assert (event.site_criteria, event.is_death_unreported) == (["death", "hospital"], True)


def test_the_day_of_recovery_does_not_become_the_date_of_death(trial, event):
    with at(1):
        events.update(trial, event, outcome="recovered", ended_on=ONSET)
    assert "Give the date of death" in follow_up(trial, event, outcome="fatal", ended_on="2024-05-05")
    assert (event.outcome, event.end) == ("fatal", None)


def test_an_overtaken_page_tells_of_a_death_and_overwrites_nothing(trial, event):
    with at(1):
        events.update(trial, event, severity="severe")
    assert "“Mild” was entered" in follow_up(trial, event, revision=1, outcome="fatal", severity="mild")
    assert (event.severity, event.death_deadline) == ("severe", T0 + 29 * HOUR)


def test_an_old_page_does_not_bring_back_a_death_that_was_taken_back(trial):
    event = events.serious(trial, outcome="fatal")
    events.update(trial, event, site_criteria=[], outcome="recovered")
    with refused("Someone changed this event"):
        update_event(by=trial.pi, event=event, revision=1, reason="Old page", outcome="fatal")


@pytest.mark.parametrize("known", ["last night", "2024-05-06 16:00"])
def test_the_supervisors_tick_does_not_wait_for_a_doubtful_time(trial, event, known):
    with at(5):
        fields = {"criteria": "death", "death_known_at": known}
        page = trial.client(trial.supervisor).post(event.get_absolute_url() + "review/", fields)
    event.refresh_from_db()
    assert (alerts(trial.pi), event.death_deadline) == ([0], T0 + 29 * HOUR)
    assert "Correct the rest below" in text(page)
