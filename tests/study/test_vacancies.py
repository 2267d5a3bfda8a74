"""A role that alerts go to is left with no holder."""

from datetime import timedelta

import pytest
from django.urls import reverse

from core import clock, jobs
from core.models import Notice
from safety.clock import tick
from safety.events import judge_seriousness
from screening.actions import current_screening
from study import alerts
from study.actions import staff
from tests.dashboards.test_next_step_pages import MEDICATED
from tests.mailbox import give_addresses
from tests.pages import text
from tests.safety import events
from tests.study.accounts import later

UNREPORTED = "Serious adverse events not yet reported: 1"
IN_THEIR_PLACE = "You get this in their place."


def close(trial, *users):
    for user in users:
        user.refresh_from_db()
        staff.change_account(
            by=trial.admin, user=user, full_name=user.full_name, email=user.email, is_active=False
        )


def appoint(trial, role, username="new", **more):
    return staff.create_account(
        by=trial.admin, username=username, full_name=f"Test {username}", role=role, site=trial.site, **more
    )


def inbox(user):
    return [notice.text for notice in user.notices.order_by("pk")]


def leave(trial, user, way, **typed):
    admin = trial.client(trial.admin)
    if way == "closed":
        return admin.post(f"/accounts/{user.pk}/change/", {"full_name": user.full_name, **typed})
    return admin.post(f"/accounts/roles/{user.roles.get().pk}/revoke/", typed)


@pytest.mark.parametrize("way", ["closed", "role removed"])
def test_the_only_pi_leaves_during_a_serious_event(trial, mailbox, way):
    give_addresses(trial)
    event = events.serious(trial, term="Hip fracture")
    events.serious(trial, events.consented(trial, site=trial.other_site))
    jobs.run_pending()
    mailbox.messages.clear()

    warning = text(leave(trial, trial.pi, way))
    assert "will have no Site PI" in warning and UNREPORTED in warning
    assert "will go to Test coordinator." in warning
    assert "ITA-001" not in warning and "Hip" not in warning
    assert trial.pi.roles.held().exists()

    leave(trial, trial.pi, way, anyway="")
    assert not trial.pi.roles.held().exists()
    jobs.run_pending()
    [message] = [one for one in mailbox.messages if one["To"].startswith("coordinator@")]
    assert "My-AHA, urgent: ITA has no Site PI." in message["Subject"]
    assert UNREPORTED in message.get_content()
    assert list(trial.client(trial.coordinator).get("/").context["countdowns"]) == [event]

    with later(hours=12):
        tick()
        page = text(trial.client(trial.coordinator).get(event.get_absolute_url()))
    assert "Nobody can submit it: ITA has no Site PI or deputy." in page
    assert "Alerted: Test coordinator, Test supervisor." in page
    assert inbox(trial.coordinator)[-1].startswith("Reminder: the report of a serious adverse event (ITA-001")
    assert inbox(trial.coordinator)[-1].endswith(f"ITA has no Site PI. {IN_THEIR_PLACE}")
    assert inbox(trial.supervisor)[-2].endswith("ITA has no Site PI.")
    assert inbox(trial.admin) == ["ITA has no Site PI. Work is waiting for that role. Give it to someone."]


@pytest.mark.on_one_database
def test_the_page_names_those_who_were_alerted(trial):
    url = events.serious(trial).get_absolute_url()
    said = "The site's PI or their deputy submits it. Alerted: Test pi, Test supervisor."
    assert said in text(trial.client(trial.coordinator).get(url))


@pytest.mark.on_one_database
def test_nobody_is_warned_while_another_holds_the_role_or_if_it_gets_no_alerts(trial):
    appoint(trial, "pi")
    for user in (trial.pi, trial.monitor, trial.assessor_aus):
        assert leave(trial, user, "closed").status_code == 302
    assert inbox(trial.coordinator) == []


@pytest.mark.on_one_database
def test_a_deputy_covers_for_the_pi_until_they_leave_too(trial):
    staff.delegate(by=trial.pi, role=trial.assessor.roles.get(), submits_reports=True)
    events.serious(trial)
    close(trial, trial.pi)
    with later(hours=12):
        tick()
    assert inbox(trial.assessor)[-1].startswith("Reminder")
    assert not any(one.startswith("Reminder") for one in inbox(trial.coordinator))
    assert UNREPORTED in text(leave(trial, trial.assessor, "role removed"))


@pytest.mark.parametrize(
    ("role", "waiting", "stand_ins"),
    [
        ("supervisor", "Adverse events to review: 2", "Test coordinator"),
        ("board", "Events with a report to acknowledge: 1", "Test coordinator"),
        ("coordinator", UNREPORTED, "Test pi, Test pi_aus"),
    ],
)
def test_each_study_wide_role_is_warned_of_and_its_next_holder_told(trial, role, waiting, stand_ins):
    events.serious(trial)
    events.report(trial, events.serious(trial))
    warning = text(leave(trial, getattr(trial, role), "role removed"))
    assert waiting in warning and f"will go to {stand_ins}." in warning
    assert waiting in inbox(appoint(trial, role))[-1]


@pytest.mark.on_one_database
def test_a_report_with_no_board_goes_to_the_coordinator_with_a_page_that_they_may_open(trial):
    close(trial, trial.board)
    event = events.serious(trial)
    report = events.report(trial, event)
    notice = trial.coordinator.notices.get(key=report.notice_key)
    assert notice.urgent and "The study has no Project Management Board member." in notice.text
    page = trial.client(trial.coordinator).get(f"/notices/{notice.pk}/", follow=True)
    assert page.status_code == 200
    assert list(trial.client(appoint(trial, "board")).get("/").context["events"]) == [event]


@pytest.mark.on_one_database
def test_a_medication_review_with_no_supervisor_goes_to_the_coordinator(trial):
    close(trial, trial.supervisor)
    participant = trial.screened(MEDICATED)
    notice = trial.coordinator.notices.get(text__contains="The medication of ITA-001")
    assert notice.url == participant.get_absolute_url()
    assert "Screenings to decide on: 1" in inbox(appoint(trial, "supervisor"))[-1]
    assert len(inbox(trial.admin)) == 1


@pytest.mark.on_one_database
def test_with_no_coordinator_either_the_supervisor_stands_in_and_last_of_all_the_administrator_hears(trial):
    event = events.event(trial)
    close(trial, trial.pi, trial.coordinator)
    judge_seriousness(by=trial.supervisor, event=event, criteria=["death"])
    [asked] = [one for one in inbox(trial.supervisor) if "Confirm or contest" in one]
    assert asked.endswith(IN_THEIR_PLACE)
    close(trial, trial.supervisor)
    for hours in (12, 13):
        with clock.pretend(clock.now() + timedelta(hours=hours)):
            tick()
    assert "The study has no Medical Supervisor. Work is waiting" in " ".join(inbox(trial.admin))
    assert not any("ITA-001" in one for one in inbox(trial.admin))
    assert "Nobody has been alerted." in text(trial.client(trial.monitor).get(event.get_absolute_url()))


def test_a_new_pi_is_mailed_what_waits_and_gets_the_notices_that_reached_no_pi(trial, mailbox):
    def send(words, site="ITA", role="pi"):
        alerts.send(role, site=site, text=words, url="/")

    event = events.serious(trial)
    for words in ("Read", "Left unread"):
        send(words)
    trial.pi.notices.filter(text="Read").update(read_at=clock.now())
    close(trial, trial.pi)
    send("During the vacancy")
    send("Another site's", site="AUS")
    send("Another role's", role="supervisor")
    trial.coordinator.notices.update(read_at=clock.now())

    new = appoint(trial, "pi", email="new@example.invalid")
    assert inbox(new)[:-1] == ["Left unread", "During the vacancy"]
    jobs.run_pending()
    [message] = mailbox.messages
    assert "urgent: You now have the role Site PI, ITA" in message["Subject"]
    assert UNREPORTED in message.get_content()
    assert list(trial.client(new).get("/").context["countdowns"]) == [event]
    Notice.objects.filter(recipient=new).update(read_at=clock.now())
    assert len(inbox(appoint(trial, "pi", "third"))) == 1


@pytest.mark.on_one_database
def test_a_page_does_not_promise_to_tell_a_role_that_nobody_holds(trial):
    participant = events.consented(trial)
    close(trial, trial.supervisor, trial.pi)
    client, url = trial.client(trial.assessor), participant.get_absolute_url()
    for path, gap in (
        ("events/new/", "The study has no Medical Supervisor"),
        ("deviations/new/", "ITA has no"),
    ):
        page = text(client.get(url + path))
        assert gap in page and " told" not in page


@pytest.mark.parametrize(
    ("leavers", "said"),
    [
        (["pi"], "The site has been told."),
        (["assessor"], "The site has been told."),
        (["pi", "assessor"], "ITA has no Site PI."),
    ],
)
@pytest.mark.on_one_database
def test_the_supervisor_reads_that_the_site_was_told_only_if_it_has_staff(trial, leavers, said):
    participant = trial.screened(MEDICATED)
    close(trial, *(getattr(trial, name) for name in leavers))
    decision = {"medication": current_screening(participant).medication, "clear": "yes"}
    url = reverse("review-medication", args=[participant])
    page = text(trial.client(trial.supervisor).post(url, decision, follow=True))
    assert f"Your decision is recorded. {said}" in page


@pytest.mark.on_one_database
def test_a_query_promises_to_tell_only_staff_who_are_there_and_may_see_it(trial):
    participant = trial.at_baseline()
    participant.visits.filter(key="baseline").update(arm_forms=["hads"])
    for instrument in ("hads", "grip"):
        trial.save(participant, instrument, visit="baseline")

    def promises(instrument):
        url = reverse("query-raise", args=[participant, "baseline", instrument])
        page = text(trial.client(trial.monitor).get(url))
        assert ("staff are told" in page) != ("ITA has no Site PI." in page)
        return "staff are told" in page

    assert promises("hads")
    close(trial, trial.pi)
    assert (promises("hads"), promises("grip")) == (False, True)
    close(trial, trial.assessor)
    assert not promises("grip")
