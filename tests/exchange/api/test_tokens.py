import io
import re

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from core import clock
from core.models import AuditEntry
from exchange.api import tokens
from exchange.models import Token
from study import lockout
from study.actions.staff import change_account, make_link
from tests.checks import entries, on, refused
from tests.exchange.api.calls import Api
from tests.pages import text
from tests.study.accounts import choose_password
from tests.trial import PASSWORD


def test_a_token_is_shown_once_and_can_be_revoked(trial):
    client, api = trial.client(trial.pi), Api(trial.pi)
    typed = {"name": "<b>Mine</b>", "profile": "site", "password": PASSWORD}
    page = client.post("/tokens/", typed).text
    api.token = re.search(r'id="token" value="([0-9A-F]{32})"', page)[1]
    assert api.json(fields="date") == []
    listed = client.get("/tokens/").text
    assert "&lt;b&gt;Mine" in listed
    assert api.token not in f"{listed} {list(Token.objects.values())} {list(AuditEntry.objects.values())}"
    assert "already have" in client.post("/tokens/", typed).text

    client.post(f"/tokens/{Token.objects.latest('pk').pk}/revoke/")
    assert "revoked" in api.error(403)
    assert len(entries("token.revoked")) == 1
    call_command("verify", stdout=io.StringIO())


def test_a_token_has_its_owners_rights_and_ends_with_the_account(trial):
    for site in (trial.site, trial.other_site):
        trial.in_screening(site=site)
    coordinator, assessor, pi = Api(trial.coordinator), Api(trial.assessor), Api(trial.pi_aus)
    assert [len(api.json(fields="participant")) for api in (coordinator, pi)] == [2, 1]
    assert "may export" in assessor.error(403)
    assert "may import" in coordinator.write(403, grip_1_kg=17)["error"]
    with refused("own PI", "profile"):
        tokens.make(by=trial.coordinator, name="Dates", profile="site")

    Token.objects.get(owner=trial.coordinator).owner.roles.update(revoked=True)
    assert "may export" in coordinator.error(403)
    for is_active in (False, True):
        change_account(by=trial.admin, user=trial.pi_aus, full_name="Test", email="", is_active=is_active)
        assert "revoked" in pi.error(403)


def test_the_rate_is_limited_for_each_token(trial, settings):
    settings.MYAHA_API_REQUESTS_A_MINUTE = 2
    api, other = Api(trial.pi), Api(trial.pi)
    with on("2024-01-10"):
        assert [api.post(content="arm").status_code for _ in range(3)] == [200, 200, 429]
        assert "2 requests a minute" in api.error(429)
        assert api.post()["Retry-After"] == str(60 - clock.now().second)
        assert other.json(content="arm")
    with on("2024-01-11"):
        assert api.json(content="arm")


def test_the_command(trial):
    api, out = Api(trial.pi), io.StringIO()
    call_command("token", "pi", stdout=out)
    api.token = out.getvalue().strip().lower()
    assert api.json(content="arm")
    with pytest.raises(CommandError, match="Script 1, Token 2"):
        call_command("token", "pi", revoke="Other")
    call_command("token", "pi", revoke="Token 2", stdout=out)
    api.error(403)
    with pytest.raises(CommandError, match="may have a token"):
        call_command("token", "board")


def test_a_token_needs_the_password_and_wrong_ones_count_toward_the_lock_out(trial):
    client, typed = trial.client(trial.coordinator), {"name": "Mine"}
    assert "required" in text(client.post("/tokens/", typed))
    assert "not your password" in text(client.post("/tokens/", typed | {"password": "wrong"}))
    for _ in range(4):
        client.post("/tokens/", typed | {"password": "wrong"})
    assert lockout.is_locked(trial.coordinator)
    client.post("/tokens/", typed | {"password": PASSWORD})
    assert not Token.objects.exists()


def test_a_new_password_ends_tokens_whether_it_is_reset_or_changed(trial):
    reset, changed, untouched = Api(trial.pi), Api(trial.pi_aus), Api(trial.coordinator)
    choose_password(make_link(by=trial.admin, user=trial.pi))
    client, new = trial.client(trial.pi_aus), "a long new phrase"
    client.post("/accounts/password/", {"password": PASSWORD, "new_password1": new, "new_password2": new})
    for api in (reset, changed):
        assert "A new password also ends a token" in api.error(403)
    assert untouched.json(content="arm")
    assert "You have none" in text(client.get("/tokens/"))


def test_the_administrator_sees_and_revokes_anyones_token(trial):
    api, admin = Api(trial.pi, "site"), trial.client(trial.admin)
    token = Token.objects.get()
    assert "Test pi Script 1 Real dates and free text · Made" in text(admin.get("/accounts/tokens/"))
    with pytest.raises(PermissionDenied):
        tokens.revoke(by=trial.coordinator, token=token)
    for _ in range(2):
        assert "Nobody has a token" in text(admin.post(f"/tokens/{token.pk}/revoke/", follow=True))
    api.error(403)
    assert [entry.actor for entry in entries("token.revoked")] == ["admin"]
    told = trial.pi.notices.get(text__contains="revoked")
    assert told.text == "Test admin (admin) revoked your API token “Script 1”."
