import re

from core import jobs
from core.models import AuditEntry, Job, Notice
from tests.mailbox import give_addresses
from tests.pages import text
from tests.study.accounts import browser, choose_password, is_in, later, sign_in

NEW = {"full_name": "Test new", "username": "new", "role": "monitor", "email": "new@example.invalid"}


def link_in(message):
    return re.search(r"http://localhost:1(\S+)", message.get_content())[1]


def ask(name):
    return text(browser().post("/accounts/forgotten/", {"name": name}, follow=True))


def test_an_invitation_outlasts_a_mail_outage_and_is_stored_nowhere(trial, mailbox, settings):
    settings.MYAHA_URL = "http://localhost:1"
    mailbox.stop()
    page = trial.client(trial.admin).post("/accounts/new/", NEW, follow=True)
    assert "Waiting to be sent" in text(page)
    jobs.run_pending()
    mailbox.start()
    with later(minutes=1):
        jobs.run_pending()
        [message] = mailbox.messages
        assert message["To"] == "new@example.invalid"
        stored = repr([*Job.objects.values(), *Notice.objects.values(), *AuditEntry.objects.values()])
        assert link_in(message).split("/")[-2] not in stored
        assert is_in(choose_password(link_in(message)).client)
        assert "no longer works" in text(browser().get(link_in(message)))


def test_the_administrator_sees_that_an_address_was_refused(trial, mailbox):
    mailbox.refused.add(NEW["email"])
    admin = trial.client(trial.admin)
    url = admin.post("/accounts/new/", NEW)["Location"]
    jobs.run_pending()
    assert "The mail server refused the address" in text(admin.get(url))


def test_a_reset_says_the_same_to_everyone_and_mails_once(trial, mailbox, settings):
    settings.MYAHA_URL = "http://localhost:1"
    give_addresses(trial)
    for _ in range(5):
        sign_in("pi", "wrong")
    assert ask("PI@example.invalid") == ask("pi") == ask("nobody")
    jobs.run_pending()
    [message] = [one for one in mailbox.messages if "new password" in one["Subject"]]
    with later(days=3, minutes=1):
        assert "no longer works" in text(browser().get(link_in(message)))
    choose_password(link_in(message))
    assert is_in(sign_in("pi", "a long new phrase").client)


def test_without_mail_a_reset_points_to_the_administrator(trial):
    assert "Ask its administrator" in ask("pi")
    assert not Job.objects.exists()
