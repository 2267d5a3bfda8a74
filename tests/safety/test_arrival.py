"""Events that arrive with a wrong clock or a doubtful detail."""

from datetime import date, timedelta
from uuid import uuid4

import pytest
from django.test import RequestFactory

from core import outbox
from safety.models import AdverseEvent
from tests.checks import refused
from tests.pages import text
from tests.safety import events
from tests.safety.test_clock import T0, alerts, at

HOUR = timedelta(hours=1)
NOW = "2024-05-06 10:00"  # T0, at the site


def send(trial, headers=None, **fields):
    usual = {"term": "Fall", "site_criteria": "hospital", "aware_at": NOW, "key": uuid4()}
    url = f"/participants/{events.consented(trial)}/events/new/"
    for _again in range(2):
        answer = trial.client(trial.assessor).post(url, usual | fields, headers=headers)
    return answer


def milliseconds(moment):
    return str(int(moment.timestamp() * 1000))


@pytest.mark.parametrize(
    ("fields", "name", "kept"),
    [
        ({"aware_at": "2024-05-06 11:00"}, "aware_at", "6 May 2024, 11:00"),
        ({"aware_at": "1970-01-01 01:00"}, "aware_at", "1 Jan 1970"),
        ({"aware_at": "this morning"}, "aware_at", "this morning"),
        ({"aware_at": ""}, "aware_at", "left blank"),
        ({"onset_on": "2023-11-31"}, "onset_on", "2023-11-31"),
        ({"onset_on": "Jan 2020"}, "onset_on", "January 2020"),
        ({"onset_on": "2024-05-07"}, "onset_on", "7 May 2024"),
        ({"onset_on": "2024-05-05", "ended_on": "2024-05-01"}, "ended_on", "1 May 2024"),
        ({"site_criteria": "death", "outcome": "recovered"}, "outcome", "Recovered"),
        ({"closure": "resolved"}, "closure", "Resolved"),
        ({"term": ""}, "term", "left blank"),
        ({"term": "Fell " * 50}, "term", "Fell " * 49),
    ],
)
def test_a_serious_event_alerts_first_and_is_queried_after(trial, fields, name, kept):
    with at(0):
        answer = send(trial, {outbox.AUTHOR: str(trial.assessor.pk)}, **fields)
    event = AdverseEvent.objects.get()
    assert (answer.json()["outcome"], alerts(trial.pi), event.deadline) == ("saved", [0], T0 + 24 * HOUR)
    assert list(event.queried) == [name]
    assert kept in text(trial.client(trial.assessor).get(event.get_absolute_url()))
    assert "details to check" in trial.assessor.notices.get().text
    assert event.participant.status == "screening"


def test_an_event_that_is_not_serious_is_sent_back(trial):
    with at(0):
        assert "November 2023 has 30 days" in text(send(trial, site_criteria=[], onset_on="2023-11-31"))
    assert not AdverseEvent.objects.exists()


def test_a_query_stays_until_its_detail_is_changed_or_checked(trial):
    with at(0):
        event = events.serious(trial, hours_ago=-2, onset_on=date(2020, 1, 1))
        known = {"category": "fall", "severity": "mild", "relatedness": "unrelated", "action_taken": "none"}
        events.update(trial, event, outcome="unknown", **known)
        assert set(event.queried) == {"aware_at", "onset_on"}
        events.update(trial, event, onset_on=date(2024, 5, 1))
        with refused("Check the queried details", "checked"):
            events.update(trial, event, closure="stable")
        events.update(trial, event, closure="stable", checked=True)
    assert event.queried == {}


@pytest.mark.parametrize(
    ("ahead", "fields", "known"),
    [
        (1, {"aware_at": "2024-05-06 09:00", "prefilled": "2024-05-06 09:00"}, -2),
        (-30, {"aware_at": "2024-05-05 02:00", "prefilled": "2024-05-05 02:00"}, -2),
        (-30, {"aware_at": "2024-05-06 07:00", "prefilled": "2024-05-05 02:00"}, -3),  # typed
        (1, {"aware_at": "2024-05-06T09:00"}, -2),  # from a page that notes no prefilled time
        (-30, {"aware_at": "2024-05-05T02:00"}, -2),
        (-30, {"aware_at": "2024-05-06T05:00"}, -5),
    ],
)
def test_a_prefilled_time_is_corrected_and_a_typed_one_stays(trial, ahead, fields, known):
    """Entered two hours ago, on a tablet that is `ahead` by some hours."""
    with at(0):
        send(
            trial, {outbox.WAITED: "7200000", outbox.TABLET_CLOCK: milliseconds(T0 + ahead * HOUR)}, **fields
        )
    assert (AdverseEvent.objects.get().aware_at, alerts(trial.board)) == (T0 + known * HOUR, [])


def test_a_tablet_that_tells_nothing_of_its_clock_has_an_old_time_queried(trial):
    with at(0):
        send(trial, {outbox.WAITED: "1000"}, aware_at="2024-05-05T04:00")
    assert "Was the tablet's clock right?" in AdverseEvent.objects.get().queried["aware_at"]


def test_a_clock_that_was_put_right_while_a_save_waited_changes_nothing(trial):
    headers = {
        outbox.WAITED: str(32 * 3_600_000),
        outbox.TABLET_CLOCK: milliseconds(T0),
        outbox.ENTERED: milliseconds(T0 - 2 * HOUR),
    }
    request = RequestFactory().post("/", headers=headers)
    with at(0):
        assert (outbox.entered_at(request), outbox.clock_error(request)) == (T0 - 2 * HOUR, timedelta())


@pytest.mark.parametrize(("sent", "meant"), [(5, 6), (3, 3)])
def test_only_the_day_that_a_wrong_clock_prefilled_is_corrected(trial, sent, meant):
    headers = {outbox.WAITED: "0", outbox.TABLET_CLOCK: milliseconds(T0 - 30 * HOUR)}
    request = RequestFactory().post("/", headers=headers)
    with at(0):
        assert outbox.corrected_day(request, date(2024, 5, sent), trial.site.zone) == date(2024, 5, meant)
