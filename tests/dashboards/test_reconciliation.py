from datetime import date
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client

from core import audit
from core.audit import checking
from dashboards.reconciliation.actions import accounts_to_check, correct_site, finish_accounts, finish_site
from exchange.api import tokens
from interventions.portal import accounts as portal
from randomization.actions import allocate
from study import password_links
from study.actions.participants import register
from study.actions.sites import create_site
from study.actions.staff import grant_role
from study.identities import Person
from study.locks import Scope
from study.models import Participant, Reconciliation, User
from tests.checks import days_ago, entries, refused
from tests.pages import text
from tests.restores import lost_in_a_restore, reconcile, restore
from tests.safety import events

PAGE = "/sites/ITA/reconciliation/"
NOTHING_LOST = {"last_number": "0", "total": "0", "checked": "on"}
DETAILS = {"site": "ITA", "given_name": "Synthetic", "family_name": "Lost", "sex": "male"}


def register_again(trial, code):
    person = Person("Synthetic", code, date(1940 + int(code[-1]), 1 + int(code[-1]), 1))
    return register(by=trial.pi, site=trial.site, person=person, sex="male", key=uuid4(), lost_code=code)


def correct(trial, last_number, **more):
    return correct_site(by=trial.pi, site=trial.site, last_number=last_number, reason="A slip", **more)


def closed():
    return set(User.objects.filter(is_active=False).values_list("username", flat=True))


def test_a_restore_ends_every_way_in_and_tells_everyone(trial, mailbox):
    participant, signed_in = trial.enrolled(), trial.client(trial.assessor)
    secret, password = tokens.make(by=trial.pi, name="R"), portal.issue(by=trial.pi, participant=participant)
    trial.monitor.email = "monitor@example.org"
    with audit.trail(None) as trail:
        link = password_links.by_hand(trail, trial.board)
        password_links.by_mail(trail, trial.monitor)
    assert "password" in Client().get(link, follow=True).context["form"].as_p()
    restore(trial)

    assert signed_in.get("/").url.startswith("/accounts/login/")
    assert not password_links.tokens.check_token(trial.board, link.split("/")[-2])
    assert password_links.mailings(trial.monitor).get().due_at is None
    with pytest.raises(PermissionDenied):
        tokens.honour(secret)
    with refused("not right"):
        portal.check(participant.code, password)
    for user, words in [
        (trial.pi_aus, "until you have checked"),
        (trial.coordinator, "settings and locks"),
        (trial.admin, "open again"),
        (trial.assessor, "Work done after that is lost"),
    ]:
        assert words in user.notices.latest("pk").text

    reconcile(trial, 1)
    pi = trial.client(trial.pi)
    assert "ITA-001 Give them a new password" in text(pi.get(PAGE))
    portal.issue(by=trial.pi, participant=participant)
    assert "Give them a new password" not in text(pi.get(PAGE))
    assert not list(checking.faults({}))


def test_a_move_skips_it_and_says_so_in_the_trail(trial):
    secret = tokens.make(by=trial.pi, name="R")
    restore(trial, skip_reconciliation=True)
    assert entries("backup.restored")[0].details["reconciliation_skipped"] is True
    assert (tokens.honour(secret).owner, trial.register().code) == (trial.pi, "ITA-001")


def test_the_hold_is_on_registration_and_allocation_at_each_site_and_on_nothing_else(trial):
    participant, other = trial.screened(), trial.in_screening()
    restore(trial)
    with refused("until its PI has checked"):
        trial.register()
    with refused("until its PI has checked"):
        allocate(by=trial.pi, participant=participant)
    events.report(trial, events.serious(trial, other))
    assert trial.save(other, "grip").revision == 1
    assessor = trial.client(trial.assessor)
    assert "registration and allocation are on hold" in text(assessor.get("/"))
    assert assessor.get("/participants/new/").url == "/"
    assert "on hold at AUS, ITA" in text(trial.client(trial.coordinator).get("/"))
    assert PAGE in trial.client(trial.pi).get("/").content.decode()
    for user in (trial.assessor, trial.pi_aus, trial.coordinator, trial.admin):
        with pytest.raises(PermissionDenied):
            finish_site(by=user, site=trial.site, last_number=1)

    reconcile(trial, 2)
    assert (trial.register().code, allocate(by=trial.pi, participant=participant).position) == ("ITA-003", 1)
    assert "is no longer on hold" in trial.coordinator.notices.latest("pk").text
    with refused("at AUS"):
        trial.register(site=trial.other_site)


def test_a_lost_code_goes_back_to_its_own_person_only(trial):
    trial.register()
    with lost_in_a_restore(trial):
        assert [trial.register().code for _ in range(2)] == ["ITA-002", "ITA-003"]
    reconcile(trial, 3)
    assert trial.register().code == "ITA-004"
    assessor = trial.client(trial.assessor)
    assert "still to enter again ITA-002, ITA-003" in text(assessor.get("/"))

    details = DETAILS | {"birth_date": "1944-05-06", "key": uuid4()}
    assert "lost_code" in assessor.post("/participants/new/", details).context["form"].errors
    for _twice in range(2):
        sent = assessor.post("/participants/new/", details | {"lost_code": "ITA-003"})
        assert sent.url == "/participants/ITA-003/"
    for code in ("ITA-003", "ITA-009", "AUS-002"):
        with refused("not a lost code", field="lost_code"):
            register_again(trial, code)
    correct(trial, 3, given_up=["ITA-002"])
    assert "lost_code" not in assessor.get("/participants/new/").context["form"].fields
    assert "still to enter again" not in text(assessor.get("/"))
    assert trial.register().code == "ITA-005"


def test_a_mistyped_last_code_is_put_right(trial):
    restore(trial)
    reconcile(trial, 21)
    answers = {"last_number": "ita 1", "total": "0", "reason": "A slip"}
    assert "The next new person gets ITA-002" in text(
        trial.client(trial.pi).post(f"{PAGE}correct/", answers, follow=True)
    )
    assert trial.register().code == "ITA-002"
    assert correct(trial, 3) == ["ITA-002"]
    assert (
        "Already given to new people, who keep them: ITA-002" in trial.coordinator.notices.latest("pk").text
    )
    assert (register_again(trial, "ITA-003").code, trial.register().code) == ("ITA-003", "ITA-004")


def test_answers_that_cannot_be_true_are_refused_and_change_nothing(trial):
    trial.register()
    restore(trial)
    pi, usual = trial.client(trial.pi), NOTHING_LOST | {"last_number": "2", "close": trial.assessor.pk}
    for answers, message in [
        ({"last_number": "0"}, "The backup already holds ITA-001"),
        ({"last_number": "AUS-003"}, "“AUS-003” is not a code of this site"),
        ({"last_number": "2002"}, "2001 lost codes"),
        ({"total": "1"}, "The backup has 0 and you list 0 more"),
        ({"total": "1", "allocated": "3"}, "ITA-003 is not a code that this site has issued"),
        ({"close": trial.assessor_aus.pk}, "Look at the list again"),
        ({"checked": ""}, "required"),
    ]:
        assert message in text(pi.post(PAGE, usual | answers))
    assert not closed()
    answers = usual | {"last_number": "ITA-００２", "total": "3", "allocated": "ita 2, ?\nITA-001"}
    assert "ITA-001 Enter the allocation again" in text(pi.post(PAGE, answers, follow=True))
    assert closed() == {"assessor"}
    assert "has already finished this check" in text(pi.post(PAGE, NOTHING_LOST))


def test_an_erasure_is_done_again_from_the_page_even_in_a_locked_study(trial):
    trial.register()
    lock = {"by": "coordinator", "at": "2024-01-01T00:00:00+00:00", "reason": "Analysis"}
    with audit.trail(trial.coordinator) as trail:
        trail.change(trial.site, "study.locked", locks={Scope.STUDY: lock})
    restore(trial)
    pi = trial.client(trial.pi)
    confirming = pi.get(PAGE, {"erase": "ITA-001"}).url
    assert not Participant.objects.erased().exists()
    assert "Erased so far: ITA-001" in text(
        pi.post(confirming, {"reason": "Asked", "code": "ITA-001"}, follow=True)
    )
    assert "withdraw" in pi.get(PAGE, {"erase": "ITA-001", "with_data": ""}).url
    reconcile(trial, 2, close=[trial.assessor])
    with refused("The study is locked"):
        register_again(trial, "ITA-002")


def test_every_account_is_checked_by_someone_else(trial):
    grant_role(by=trial.admin, user=trial.assessor_aus, role="monitor")
    restore(trial)
    listed = {
        one.site_id: {user.username for user in accounts_to_check(one, by=by)}
        for one, by in zip(
            Reconciliation.objects.order_by("pk"), [trial.admin, trial.pi_aus, trial.pi], strict=True
        )
    }
    assert listed == {
        None: {"pi", "pi_aus", "assessor_aus", "coordinator", "supervisor", "board", "monitor"},
        "AUS": set(),
        "ITA": {"assessor"},
    }
    with refused("cannot close the account of Test board", field="close"):
        reconcile(trial, 0, close=[trial.board])
    with refused("needs an administrator"):
        finish_accounts(by=trial.coordinator, close=[trial.admin])
    admin = trial.client(trial.admin)
    assert "Check the accounts after the restore" in text(admin.get("/"))
    admin.post("/reconciliation/", {"close": trial.board.pk, "checked": "on"})
    assert "Accounts closed again: board." in trial.coordinator.notices.latest("pk").text
    with refused("already finished"):
        finish_accounts(by=trial.coordinator, close=[trial.monitor])
    assert closed() == {"board"}


def test_the_coordinator_stands_in_at_a_site_with_no_pi(trial):
    restore(trial)
    finish_accounts(by=trial.admin, close=[trial.pi])
    assessor, coordinator = trial.client(trial.assessor), trial.client(trial.coordinator)
    details = DETAILS | {"birth_date": "1944-05-06", "key": uuid4()}
    assert "on the coordinator's Home page" in text(assessor.post("/participants/new/", details))
    assert PAGE in coordinator.get("/").content.decode()
    assert "Only a PI can erase" in text(coordinator.get(PAGE))
    coordinator.post(PAGE, NOTHING_LOST)
    assert assessor.post("/participants/new/", details).url == "/participants/ITA-001/"


def test_a_site_that_is_added_again_is_held_too(trial):
    restore(trial)
    create_site(by=trial.admin, code="ESP", name="Lost", time_zone="Europe/Madrid")
    finish_accounts(by=trial.admin)
    create_site(by=trial.admin, code="GER", name="New", time_zone="Europe/Berlin")
    held = Reconciliation.objects.filter(finished_at=None).values_list("site", flat=True)
    assert set(held) == {"ITA", "AUS", "ESP"}


def test_a_second_restore_forgets_nothing_of_the_first(trial):
    with days_ago(3):
        restore(trial)
    reconcile(trial, 2)
    first = Reconciliation.objects.get(site="AUS").backup_made_at
    restore(trial)
    assert Reconciliation.objects.get(site="AUS").backup_made_at == first
    assert Reconciliation.objects.get(site="ITA").backup_made_at > first
    with refused("until its PI has checked"):
        trial.register()
    with refused("the site gave ITA-002", field="last_number"):
        reconcile(trial, 0)
    reconcile(trial, 3)
    assert (register_again(trial, "ITA-001").code, trial.register().code) == ("ITA-001", "ITA-004")
    assert not list(checking.faults({}))
