import html
import re
from io import StringIO

import pytest
from django.core.management import call_command

from core import jobs
from core.models import CheckIn, Job, Notice
from study.actions import staff
from study.models import User
from tests.checks import refused
from tests.mailbox import give_addresses
from tests.pages import text
from tests.study.accounts import choose_password, entries, is_in, later, set_up_app, sign_in

LINK = "/accounts/password/"
HISTORY = "Changes to your account"
MADE = "Test admin (admin) made a password link for your account."


def change(trial, user, email="", is_active=True):
    staff.change_account(
        by=trial.admin, user=user, full_name=user.full_name, email=email, is_active=is_active
    )


def home(trial, user):
    user.refresh_from_db()
    return text(trial.client(user).get("/"))


def mail_to(mailbox, name):
    return " ".join(one.get_content() for one in mailbox.messages if one["To"].startswith(f"{name}@"))


def told(words):
    return sorted(Notice.objects.filter(text__contains=words).values_list("recipient__username", flat=True))


def test_whoever_uses_a_link_cannot_hide_it_from_the_owner_nor_wait_it_out(trial):
    intruder = choose_password(staff.make_link(by=trial.admin, user=trial.pi)).client
    intruder.post("/notices/read/", {"newest": Notice.objects.latest("pk").pk})
    assert not trial.pi.notices.filter(read_at=None).exists()
    assert MADE in home(trial, trial.pi)
    with later(days=31):
        assert HISTORY not in home(trial, trial.pi)
        assert MADE in text(trial.client(trial.pi).get("/accounts/password/"))
        owner = text(choose_password(staff.make_link(by=trial.admin, user=trial.pi), "yet another phrase"))
    listed = owner.partition(HISTORY)[2].partition("If you did not expect")[0]
    assert (listed.count(MADE), listed.count("set through a link")) == (2, 2)
    assert HISTORY not in home(trial, trial.assessor)


@pytest.mark.on_one_database
def test_an_invitation_is_no_warning_but_shows_if_it_had_been_used_before(trial):
    new = staff.create_account(by=trial.admin, username="new", full_name="Test new", role="monitor")
    assert HISTORY not in text(choose_password(staff.make_link(by=trial.admin, user=new)))
    page = choose_password(staff.make_link(by=trial.admin, user=new), "yet another phrase")
    assert [one.text[:17] for one in page.context["account_history"]] == [
        "Your password was",
        "Test admin (admin",
        "Your password was",
    ]


@pytest.mark.on_one_database
def test_where_mail_works_a_link_goes_only_by_mail(trial, mailbox):
    give_addresses(trial)
    admin, url = trial.client(trial.admin), trial.pi.get_absolute_url()
    assert "Make a password link" not in text(admin.get(url))
    assert LINK not in text(admin.post(f"{url}link/", follow=True))
    with refused("by mail only"):
        staff.make_link(by=trial.admin, user=trial.pi)
    jobs.run_pending()
    assert mailbox.recipients == ["pi", "pi"]
    assert LINK in mail_to(mailbox, "pi")
    assert "Test admin (admin) had a password link mailed" in mail_to(mailbox, "pi")


def test_clearing_an_address_shows_no_link_and_tells_the_old_address(trial, mailbox):
    give_addresses(trial)
    change(trial, trial.pi)
    page = text(trial.client(trial.admin).post(f"{trial.pi.get_absolute_url()}link/", follow=True))
    assert LINK not in page and "by mail only" in page
    jobs.run_pending()
    assert "removed the e-mail address pi@example.invalid" in mail_to(mailbox, "pi")


def test_someone_who_never_had_an_address_gets_a_link_by_hand(trial, mailbox):
    assert is_in(choose_password(staff.make_link(by=trial.admin, user=trial.pi)).client)
    assert MADE in home(trial, trial.pi)


@pytest.mark.on_one_database
def test_a_web_server_that_alone_lacks_the_mail_setting_shows_no_link(trial):
    give_addresses(trial)
    CheckIn.objects.create(process="alerts", at="2024-01-01T00:00Z", sends_mail=True)
    assert LINK not in text(trial.client(trial.admin).post(f"/accounts/{trial.pi.pk}/link/", follow=True))
    assert Job.objects.get().task == "study.password_links.send"


@pytest.mark.on_one_database
def test_the_old_address_is_told_after_a_long_outage_even_if_the_account_was_closed(trial, mailbox):
    give_addresses(trial)
    mailbox.stop()
    change(trial, trial.assessor, "other@example.invalid", is_active=False)
    for hours in range(jobs.MAX_ATTEMPTS + 1):
        with later(hours=hours):
            jobs.run_pending()
    mailbox.start()
    with later(days=1):
        jobs.run_pending()
    changed = (
        "Test admin (admin) changed your account's e-mail address from assessor@example.invalid to other@"
    )
    assert changed in mail_to(mailbox, "assessor")
    assert len(entries("account.old_address_told")) == 1
    change(trial, trial.assessor, "other@example.invalid")
    assert changed in home(trial, trial.assessor)


@pytest.mark.on_one_database
def test_a_first_address_and_a_removed_app_are_warned_of(trial):
    change(trial, trial.pi, "other@example.invalid")
    assert f"{HISTORY} Test admin (admin) gave your account the e-mail address" in home(trial, trial.pi)
    set_up_app(sign_in().client)
    assert HISTORY not in home(trial, trial.assessor)
    staff.remove_device(by=trial.admin, user=trial.assessor, reason="Lost")
    assert f"{HISTORY} Test admin (admin) removed the authenticator app" in home(trial, trial.assessor)


@pytest.mark.parametrize(("command", "deed"), [("recover", "a password link"), ("token", "the API token")])
@pytest.mark.on_one_database
def test_the_command_lines_ways_in_are_warned_of_and_mailed(trial, mailbox, command, deed):
    give_addresses(trial)
    call_command(command, "pi", stdout=StringIO())
    jobs.run_pending()
    said = f"Someone on the server's command line made {deed}"
    assert said in mail_to(mailbox, "pi")
    assert f"{HISTORY} {said}" in home(trial, trial.pi)


@pytest.mark.on_one_database
def test_a_command_run_in_someones_name_is_told_once_a_day(trial, tmp_path):
    for folder in ("first", "second"):
        call_command("export", "--as", "pi", "--out", tmp_path / folder, stdout=StringIO(), stderr=StringIO())
    assert told("“myaha export” was run on the server in your name") == ["pi"]


def test_a_role_given_to_oneself_is_told_to_the_pis_concerned_and_the_coordinator(trial, mailbox):
    give_addresses(trial)
    staff.grant_role(by=trial.admin, user=trial.admin, role="assessor", site=trial.site)
    jobs.run_pending()
    assert mailbox.recipients == ["coordinator", "pi"]
    assert "Test admin (admin) gave themselves the role Assessor, ITA." in mail_to(mailbox, "pi")
    change(trial, trial.pi_aus, is_active=False)
    staff.grant_role(by=trial.admin, user=trial.admin, role="monitor")
    assert told("gave themselves the role Monitor") == ["coordinator", "pi", "pi_aus"]


@pytest.mark.on_one_database
def test_a_second_account_that_can_read_names_is_told_too_also_when_it_is_reopened(trial):
    trial.register()
    new = {"by": trial.admin, "full_name": "Test new", "site": trial.site}
    staff.create_account(username="nurse", role="assessor", **new)
    second = staff.create_account(username="second", role="pi", **new)
    assert told("Test new") == told("gave Test new (second) the role Site PI, ITA") == ["coordinator", "pi"]
    for is_active in (False, True):
        change(trial, second, is_active=is_active)
    assert told("Test new") == ["coordinator", "coordinator", "pi", "pi"]
    assert told("reopened the account of Test new (second)") == ["coordinator", "pi"]


def as_it_stands(page):
    """What a browser would send from the page's inputs."""
    sent = {}
    for tag in re.findall(r"<input [^>]*name=[^>]*>", page.content.decode()):
        attributes = dict(re.findall(r'([\w-]+)="([^"]*)"', tag))
        if attributes.get("type") != "checkbox":
            sent[attributes["name"]] = html.unescape(attributes.get("value", ""))
        elif " checked" in tag:
            sent[attributes["name"]] = "on"
    return sent


@pytest.mark.on_one_database
def test_a_page_left_open_neither_reopens_an_account_nor_brings_back_its_address(trial):
    admin, url = trial.client(trial.admin), f"/accounts/{trial.monitor.pk}/change/"
    change(trial, trial.monitor, email="old@example.org")
    left_open = as_it_stands(admin.get(url))
    change(trial, trial.monitor, email="new@example.org", is_active=False)
    admin.post(url, left_open | {"full_name": "Test renamed"})
    monitor = User.objects.get(username="monitor")
    assert (monitor.full_name, monitor.email, monitor.is_active) == ("Test renamed", "new@example.org", False)

    admin.post(url, as_it_stands(admin.get(url)) | {"is_active": "on", "email": ""})
    monitor.refresh_from_db()
    assert (monitor.email, monitor.is_active) == ("", True)


@pytest.mark.on_one_database
def test_a_warning_left_open_closes_the_account_and_keeps_its_new_address(trial):
    admin, url = trial.client(trial.admin), f"/accounts/{trial.pi.pk}/change/"
    unticked = as_it_stands(admin.get(url)) | {"full_name": "Test renamed"}
    del unticked["is_active"]
    warning = as_it_stands(admin.post(url, unticked))
    change(trial, trial.pi, email="new@example.org")
    admin.post(url, warning | {"anyway": ""})
    pi = User.objects.get(username="pi")
    assert (pi.full_name, pi.email, pi.is_active) == ("Test renamed", "new@example.org", False)


@pytest.mark.on_one_database
def test_site_staff_read_when_it_happened_in_their_sites_time(trial):
    staff.make_link(by=trial.admin, user=trial.pi)
    made = trial.pi.notices.get().created_at.astimezone(trial.site.zone)
    assert made.utcoffset()
    for path in ("/", "/notices/", "/accounts/password/"):
        assert f"{made:%H:%M %Z}" in text(trial.client(trial.pi).get(path)), path


@pytest.mark.on_one_database
def test_a_removed_role_is_told_to_its_holder(trial):
    staff.revoke_role(by=trial.admin, role=trial.monitor.roles.get())
    assert told("Test admin (admin) removed your role Monitor") == ["monitor"]
