"""Onset and end may be known only to the month or year. No day is invented."""

import csv
from datetime import date

import pytest

from exchange.bundle import write_bundle
from exchange.dataset import Selection
from instruments.kit.dates import PartialDate
from safety.reports import open_report
from tests.checks import on, refused
from tests.pages import text
from tests.safety import events


@pytest.fixture
def participant(trial):
    with on("2024-01-10"):
        return trial.enrolled()


def test_a_partial_date_is_refused_only_if_none_of_its_days_could_be_right(trial, participant):
    with on("2024-03-15"):
        for onset, end in (("2024", "2024"), ("2024-01", "2024-03"), ("2024-03-10", "2024-03")):
            dates = {"onset_on": PartialDate.fromisoformat(onset), "ended_on": PartialDate.fromisoformat(end)}
            event = events.event(trial, participant, **dates)
            assert (str(event.onset), str(event.end)) == (onset, end)
        for dates, message, field in (
            ({"onset_on": PartialDate(2023)}, "before the consent", "onset_on"),
            ({"onset_on": PartialDate(2024, 4)}, "in the future", "onset_on"),
            ({"onset_on": PartialDate(2024, 3), "ended_on": PartialDate(2024, 2)}, "onset", "ended_on"),
        ):
            with refused(message, field):
                events.event(trial, participant, **dates)


def test_a_follow_up_keeps_a_partial_onset_and_an_impossible_one_erases_nothing(trial, participant):
    event = events.serious(trial, participant, onset_on=PartialDate(2024, 2))
    client, url = trial.client(trial.pi), event.get_absolute_url() + "follow-up/"
    assert 'value="2024-02"' in client.get(url).content.decode()
    form = client.get(url).context["form"]
    fields = {field.name: field.value() for field in form if field.value()} | {"reason": "Asked again"}
    assert "has 30 days" in text(client.post(url, fields | {"onset_on": "31 Nov 2024"}))
    assert "Onset February 2024" in text(client.post(url, fields, follow=True))
    assert ("Onset", "February 2024") in open_report(by=trial.pi, report=events.report(trial, event))[2][1]
    events.update(trial, event, onset_on=date(2024, 2, 9))
    assert (event.onset_on, event.onset_partial) == (date(2024, 2, 9), "")


def test_a_withdrawal_says_when_its_day_is_not_the_day_of_death(trial, participant):
    with on("2024-03-15"):
        event = events.event(trial, participant, outcome="fatal", ended_on=PartialDate(2024, 2))
        first = participant.withdrawals.get()
        assert (first.date, "Died in February 2024" in first.note) == (date(2024, 2, 29), True)
        events.update(trial, event, ended_on=date(2024, 2, 9))
    participant.refresh_from_db()
    assert (participant.left_study_on, participant.withdrawals.get(cancelled=False).note) == (
        event.ended_on,
        "",
    )


def test_exports_hold_a_partial_date_only_where_they_hold_dates(trial, participant, tmp_path):
    events.event(trial, participant, onset_on=PartialDate(2024, 1), ended_on=PartialDate(2024))

    def exported(user, **options):
        folder = tmp_path / user.username
        folder.mkdir()
        write_bundle(by=user, folder=folder, **options)
        [row] = csv.DictReader((folder / "adverse_events.csv").read_text("utf-8-sig").splitlines())
        return row

    shared = exported(trial.coordinator)
    names = ("onset_day", "onset_precision", "end_precision", "treatment_emergent")
    assert [shared[name] for name in names] == ["", "month", "year", "1"]
    assert "onset_partial" not in shared
    own = exported(trial.pi, selection=Selection(profile="site"))
    assert [own[name] for name in ("onset_date", "onset_partial", "end_partial")] == ["", "2024-01", "2024"]
