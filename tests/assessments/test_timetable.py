from dataclasses import replace
from datetime import date

import pytest

import instruments
from assessments.actions.visits import change_visit_date, miss_visit
from assessments.timetable import Window, timetable
from study.schedule import Schedule
from tests.amendments import approve_the_draft
from tests.checks import on, refused, set_settings
from tests.pages import form_url, text


@pytest.fixture
def participant(trial):
    """In the control arm, with a baseline on 15 January 2024."""
    return trial.at_baseline()


def states(participant):
    participant.refresh_from_db()
    return [one.state for one in timetable(participant, participant.visits.all(), 30).values()]


@pytest.mark.parametrize(
    ("baseline", "visit", "due"),
    [
        ("2024-01-15", "month_6", "2024-07-15"),
        ("2024-08-31", "month_6", "2025-02-28"),
        ("2024-02-29", "month_12", "2025-02-28"),
        ("2022-08-31", "month_18", "2024-02-29"),
    ],
)
def test_follow_ups_fall_due_by_calendar_months(baseline, visit, due):
    assert Window.of(visit, date.fromisoformat(baseline), 30).due == date.fromisoformat(due)


def test_a_visit_is_due_for_30_days_on_each_side(participant):
    for day, state in (("06-14", "upcoming"), ("06-15", "due"), ("08-14", "due"), ("08-15", "overdue")):
        with on(f"2024-{day}"):
            assert states(participant) == ["begun", state, "upcoming", "upcoming"]


def test_the_baseline_waits_for_the_consent_of_the_arm(trial):
    with on("2024-01-10"):
        participant = trial.allocated()
    with refused("consent for the participant's group"):
        trial.begin(participant, "baseline")
    trial.consent(participant, date(2024, 1, 12))
    with refused("before the consent", "date"):
        trial.begin(participant, "baseline", "2024-01-11")
    assert trial.begin(participant, "baseline", "2024-01-12").age == 74


def test_each_visit_holds_the_forms_and_word_list_of_table_6(trial, participant):
    other = trial.at_baseline()
    assert (participant.arm, other.arm) == ("control", "intervention")
    every = {"body", "grip", "cesd", "ipaq", "mmse", "hads", "hvlt", "whoqol", "sppb", "walk6", "tug", "abc"}
    every |= {"span", "tmt", "stroop", "coding", "lsns", "ucla", "mna", "ae_check"}
    for visit, day, word_list, extra, with_intervention in (
        ("baseline", "2024-01-15", 2, {"demographics", "cls", "iadl"}, set()),
        ("month_6", "2024-07-15", 3, {"demographics_update"}, set()),
        ("month_12", "2025-01-15", 1, {"demographics_update", "iadl"}, {"sus"}),
        ("month_18", "2025-07-15", 2, {"demographics_update", "iadl", "paces"}, {"dart", "ueq"}),
    ):
        begun = trial.begin(participant, visit, day)
        assert (set(begun.forms), begun.presets["hvlt_list"]) == (every | extra, word_list)
        assert set(trial.begin(other, visit, day).forms) == every | extra | with_intervention


def test_a_visit_outside_its_window_needs_a_reason_and_is_a_deviation(trial, participant):
    with refused("outside the visit's window", "reason"):
        trial.begin(participant, "month_6", "2024-08-15")
    trial.begin(participant, "month_6", "2024-08-15", reason="In hospital")
    [deviation] = participant.deviations.all()
    assert "15 Aug 2024, outside 15 Jun 2024 to 14 Aug 2024. In hospital" in deviation.description


def test_correcting_the_baselines_date_moves_the_windows(trial, participant):
    trial.begin(participant, "month_6", "2024-08-14")
    for day, voided in ((14, [False]), (15, [True])):
        change_visit_date(
            by=trial.pi, participant=participant, visit="baseline", date=date(2024, 1, day), reason="A slip"
        )
        assert [one.voided for one in participant.deviations.all()] == voided
    with refused("after the next visit", "date"):
        change_visit_date(
            by=trial.pi, participant=participant, visit="baseline", date=date(2024, 9, 1), reason="A slip"
        )


def test_visits_are_held_or_missed_in_order(trial, participant):
    with refused("“6 months” comes first"):
        trial.begin(participant, "month_12", "2025-01-15")
    miss_visit(by=trial.assessor, participant=participant, visit="month_6", reason="away")
    trial.begin(participant, "month_12", "2025-01-15")
    assert states(participant)[:3] == ["begun", "missed", "begun"]
    with refused("already begun"):
        trial.begin(participant, "month_6", "2024-07-15")


def test_a_missed_visit_can_be_held_after_all(trial, participant):
    miss_visit(by=trial.assessor, participant=participant, visit="month_6", reason="away")
    trial.begin(participant, "month_6", "2024-08-01")
    assert states(participant)[1] == "begun"
    assert participant.missed_visits == {}


def test_a_begun_visit_keeps_its_schedule_and_later_ones_get_the_new(trial, participant):
    forms = {visit: [key for key in keys if key != "tug"] for visit, keys in Schedule().forms.items()}
    set_settings(trial, schedule=Schedule(forms=forms, window_days=45))
    assert "tug" in participant.visits.get(key="baseline").forms
    assert "tug" not in trial.begin(participant, "month_6", "2024-08-29").forms
    assert not participant.deviations.exists()


def test_the_schedule_cannot_lose_a_form_that_the_rules_need(trial):
    without_grip = Schedule().forms | {"month_6": ["body", "cesd", "sppb", "ipaq"]}
    for schedule in (Schedule(forms=without_grip), replace(Schedule(), intervention_only=["grip"])):
        with refused("the rules need “Grip strength” from everyone"):
            set_settings(trial, schedule=schedule)


def test_the_coordinator_changes_the_schedule_on_its_page(trial, participant):
    client = trial.client(trial.coordinator)
    posted = {
        field.html_name: field.value()
        for field in client.get("/settings/schedule/").context["form"]
        if field.value()
    }
    changed = posted | {"paces__month_6": "on", "word_list_month_6": "1", "reason": "Amendment"}
    assert trial.client(trial.pi).post("/settings/schedule/", changed).status_code == 403
    assert client.post("/settings/schedule/", changed).status_code == 302
    approve_the_draft(trial)
    visit = trial.begin(participant, "month_6", "2024-07-15")
    assert ("paces" in visit.forms, visit.presets) == (True, {"hvlt_list": 1})


def test_finishing_the_last_visit_completes_the_trial(trial, participant):
    for visit in ("month_6", "month_12"):
        miss_visit(by=trial.pi, participant=participant, visit=visit, reason="away")
    visit, client = trial.begin(participant, "month_18", "2025-07-15"), trial.client(trial.assessor)
    trial.save(participant, "grip", visit="month_18")
    assert "the visit is under way" in text(client.get("/"))
    client.post(visit.get_absolute_url() + "not-done/", {"not_done": "no_time"})
    assert "Completed the trial" in text(client.get(participant.get_absolute_url()))
    assert trial.record(participant, "grip", "month_18").status == "complete"
    participant.refresh_from_db()
    assert participant.status == "completed"


def test_the_update_starts_from_the_last_lists_and_prompts_for_what_is_new(trial, participant):
    update = instruments.catalogue()["demographics_update"]
    first = next(item for item in update.items.values() if item.row)
    gate = first.when[1]
    earlier = {update.starts_from[gate][-1]: "1", update.starts_from[first.name][-1]: "Gout"}
    trial.save(participant, "demographics", earlier, visit="baseline", complete=False)
    visit, client = trial.begin(participant, "month_6", "2024-07-15"), trial.client(trial.assessor)
    assert (
        client.get(form_url(participant, update.key, "month_6")).context["form"].questions[first.name].value
        == "Gout"
    )
    for diagnosis, prompted in (("gout", False), ("Asthma", True)):
        trial.save(
            participant, update.key, {gate: "1", first.name: diagnosis}, visit="month_6", complete=False
        )
        assert (
            any(p.adverse_event for _record, p in client.get(visit.get_absolute_url()).context["prompts"])
            == prompted
        )
