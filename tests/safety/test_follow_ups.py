import pytest

from exchange.documents.kinds.sae import SaeReport
from safety.events import judge_seriousness
from safety.reports import acknowledge
from safety.views.events import waiting_for
from tests.checks import refused
from tests.pages import text
from tests.safety import events


@pytest.fixture
def report(trial):
    details = {"category": "fall", "severity": "mild", "action_taken": "none", "outcome": "not_recovered"}
    return events.report(trial, events.serious(trial, onset_on=trial.site.today(), **details))


def page(trial, user, of):
    return text(trial.client(user).get(of.get_absolute_url()))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"outcome": "recovered"}, "Outcome: Recovered."),
        ({"relatedness": "definite"}, "Related to the study: Definite."),
        ({"site_criteria": ["incapacity"]}, "Serious because of: Lasting incapacity."),
        ({"site_criteria": []}, "The event is no longer judged serious."),
        ({"closure": "stable"}, "The event is closed: Stable."),
    ],
)
def test_a_change_calls_for_a_follow_up_until_one_is_sent(trial, report, change, words):
    event = report.event
    events.update(trial, event, **change)
    assert not event.is_unreported  # only a death starts a clock
    assert "Follow-up report due" in text(trial.client(trial.pi).get("/"))
    assert words in trial.board.notices.latest("pk").text
    assert f"Superseded. {words}" in page(trial, trial.board, report)

    follow_up = events.report(trial, event, relatedness=event.relatedness)
    assert "Follow-up report due" not in text(trial.client(trial.pi).get("/"))
    assert "Superseded by follow-up report 1." in page(trial, trial.board, report)
    assert "Superseded" not in page(trial, trial.board, follow_up)


def test_the_supervisors_change_calls_for_one_and_other_changes_do_not(trial, report):
    event = report.event
    events.update(trial, event, severity="severe")
    judge_seriousness(by=trial.supervisor, event=event, criteria=["hospital"])
    assert trial.board.notices.count() == 1
    judge_seriousness(by=trial.supervisor, event=event, criteria=["hospital", "important"])
    assert "Important medical event" in trial.board.notices.latest("pk").text


def test_a_retracted_report_is_not_acknowledged_but_the_retraction_is(trial, report):
    event = report.event
    events.update(trial, event, site_criteria=[], closure="error")
    assert "entered in error" in trial.board.notices.latest("pk").text
    assert (list(waiting_for(trial.pi.access)), list(waiting_for(trial.board.access))) == ([event], [])
    assert "Acknowledge" not in page(trial, trial.board, report)
    printed = SaeReport(by=trial.board, participant=event.participant, options={"report": str(report.pk)})
    assert "Superseded. The event was entered in error." in printed.html()
    with refused("retracted"):
        acknowledge(by=trial.board, report=report)

    retraction = events.report(trial, event)
    assert (list(waiting_for(trial.pi.access)), list(waiting_for(trial.board.access))) == ([], [event])
    acknowledge(by=trial.board, report=retraction)
    assert not waiting_for(trial.board.access)
