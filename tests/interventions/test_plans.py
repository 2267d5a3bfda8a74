from interventions.actions.devices import issue_device, return_device
from interventions.actions.sessions import record_session
from study.actions.withdrawal import withdraw
from study.models import Participant
from tests.amendments import approve_the_draft
from tests.checks import days_ago, refused
from tests.interventions.people import plan, receiving
from tests.pages import text

PLAN = "/participants/ITA-002/plan/"


def test_a_plan_is_proposed_adjusted_confirmed_and_kept(trial):
    participant, client = receiving(trial), trial.client(trial.assessor)
    trial.save(participant, "hads", {f"hads_{n}": 2 - n % 2 for n in range(1, 15)}, visit="baseline")
    assert "Plans to confirm ITA-002" in text(client.get("/"))
    shown = text(client.get(PLAN))
    assert "Anxiety (HADS): 7 (flagged from 8) Depression (HADS): 14 (flagged from 8) Flagged" in shown

    fields = {
        "follows": 0,
        "attention": "on",
        "attention__days": [0, 1],
        "endurance": "on",
        "endurance__days": [4],
    }
    assert "Say why the plan has other programmes" in text(client.post(PLAN + "confirm/", fields))
    for _tap in range(2):
        client.post(PLAN + "confirm/", fields | {"note": "Likes walking"})
    assert participant.plans.get().proposed == ["attention"]
    assert "30 min at 73 beats a minute" in text(client.get(PLAN))  # half of 220 − 74
    assert "Plans to confirm" not in text(client.get("/"))
    assert "Someone confirmed a plan" in text(client.post(PLAN + "confirm/", fields | {"note": "Another"}))

    thresholds = {"based_on": 1, "hads_depression": "14,5", "reason": "A test"}
    assert client.post("/settings/risk/", thresholds).status_code == 403
    trial.client(trial.coordinator).post("/settings/risk/", thresholds)
    approve_the_draft(trial)
    shown = text(client.get(PLAN))
    assert "14 (flagged from 14.5) No flag" in shown
    assert "14 (flagged from 8) Flagged" in shown  # the confirmed plan's own profile


def test_a_plan_is_the_next_step_once_its_visit_is_finished(trial):
    trial.allocated()
    participant, client = trial.enrolled(), trial.client(trial.assessor)
    trial.begin(participant, "baseline")
    page = participant.get_absolute_url()
    assert "Plans to confirm" not in text(client.get("/"))
    assert "the visit is under way" in text(client.get(page))
    assert "23 forms of the visit are not finished" in text(client.get(PLAN + "confirm/"))

    client.post(page + "visits/baseline/not-done/", {"not_done": "no_time"})
    assert "Plans to confirm ITA-002" in text(client.get("/"))
    assert "Confirm their plan" in text(client.get(page))
    assert "not finished" not in text(client.get(PLAN))
    plan(trial, participant, "otago")
    assert "Next visit on" in text(client.get(page))


def test_sessions_and_devices_are_only_for_those_with_the_intervention(trial):
    with days_ago(10):
        participant, began = receiving(trial), trial.site.today()
        plan(trial, participant, "otago")
    today, control = trial.site.today(), Participant.objects.get(arm="control")
    done = {"by": trial.pi, "programme": "otago", "minutes": 30}
    with refused("does not have the intervention"):
        plan(trial, control, "otago")
    with refused("did not have the intervention", field="date"):
        record_session(participant=control, date=today, **done)
    assert len({record_session(participant=participant, date=began, **done).pk for _ in range(2)}) == 1
    with refused("already has a session of 30 minutes", field="reason"):
        record_session(participant=participant, date=began, **done | {"minutes": 40})
    assert "Otago exercises at home 1 /" in text(
        trial.client(trial.monitor).get("/participants/ITA-002/adherence/")
    )

    band = issue_device(by=trial.pi, participant=participant, kind="wristband", date=began, label="W1")
    with refused("ITA-002 has not returned", field="label"):
        issue_device(by=trial.pi, participant=participant, kind="wristband", date=today, label="w1")
    leave = {"extent": "intervention", "reason": "own_request", "supervisor_consulted": False}
    withdraw(by=trial.pi, participant=participant, date=today, **leave)
    with refused("does not have the intervention"):
        plan(trial, participant, "fame")
    return_device(by=trial.pi, device=band, date=today)
    assert participant.devices.get().returned_on == today
