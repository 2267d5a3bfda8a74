import hashlib
import json
import zipfile
from base64 import b32decode
from pathlib import Path

from django.contrib.sessions.models import Session
from django_otp.plugins.otp_totp.models import TOTPDevice

from study import lockout
from study.models.staff import Authenticator
from tests import processes
from tests.pages import text
from tests.study.accounts import code, is_in, set_up_app, sign_in

RELEASED = Path(__file__).parents[1] / "myaha" / "stored" / "0.1.0.zip"
# RFC 6238, appendix B: this secret gives 081804 in step 37037036 and 050471 in the next.
SECRET, USED_STEP = b"12345678901234567890".hex(), 37037036
AFTER_THE_RESTORE = """
from unittest import mock
from django_otp.plugins.otp_totp.models import TOTPDevice
from core.errors import Refused
from study import two_step
from study.models import User

for code in ("081804", "050471", "050471"):
    with mock.patch("study.two_step.time", time=lambda: 1111111111):
        try:
            two_step.check(User.objects.get(pk=1), code, at="login")
            print("accepted")
        except Refused:
            print("refused")
print(TOTPDevice.objects.count())
"""


def give(username, typed):
    return sign_in(username).client.post("/accounts/login/code/", {"code": typed}, follow=True)


def test_no_secret_is_stored_as_it_is_even_while_it_is_being_set_up(trial):
    client = sign_in().client
    secret = b32decode(client.get("/accounts/two-step/new/").context["key"].replace(" ", "")).hex()
    assert secret not in repr([one.get_decoded() for one in Session.objects.all()])
    key, _recovery = set_up_app(client)
    assert b32decode(key.replace(" ", "")).hex() == secret
    assert secret not in repr(Authenticator.objects.values().get())
    assert not TOTPDevice.objects.exists()


def test_a_secret_copied_to_another_account_does_not_open_and_recovery_codes_still_do(trial):
    key, _recovery = set_up_app(sign_in().client)
    _key, recovery = set_up_app(sign_in("pi").client)
    copied = Authenticator.objects.get(user=trial.assessor).sealed_secret
    Authenticator.objects.filter(user=trial.pi).update(sealed_secret=copied)
    page = give("pi", code(key, 1))
    assert "cannot read your app's secret" in text(page) and not is_in(page.client)
    assert is_in(give("pi", recovery[0]).client)


def test_without_the_key_a_code_is_refused_with_the_cause_and_works_once_the_key_is_back(trial, settings):
    key, _recovery = set_up_app(sign_in().client)
    client, file = sign_in().client, settings.MYAHA_KEYS_DIR / "audit.key"
    hidden = file.rename(file.with_suffix(".away"))
    for _ in range(6):
        page = client.post("/accounts/login/code/", {"code": code(key, 1)})
    assert "audit.key is missing" in text(page)
    assert not is_in(client) and not lockout.is_locked(trial.assessor)
    hidden.rename(file)
    client.post("/accounts/login/code/", {"code": code(key, 1)})
    assert is_in(client)


def test_without_the_key_a_password_alone_is_refused_with_the_cause_too(trial, settings):
    (settings.MYAHA_KEYS_DIR / "audit.key").unlink()
    page = sign_in()
    assert "audit.key is missing" in text(page) and not is_in(page.client)


def released_backup_with_an_app(path):
    table = "tables/otp_totp.totpdevice.jsonl"
    row = json.dumps([1, "app", True, SECRET, 30, 0, 6, 1, 0, USED_STEP, 1, 0, None, None, None]).encode()
    with zipfile.ZipFile(RELEASED) as released, zipfile.ZipFile(path, "w") as copy:
        manifest = json.loads(released.read("manifest.json"))
        manifest["files"][table] = hashlib.sha256(row).hexdigest()
        changed = {table: row, "manifest.json": json.dumps(manifest)}
        for name in released.namelist():
            copy.writestr(name, changed.get(name) or released.read(name))
    return path


def test_an_app_from_the_release_works_and_is_encrypted_after_two_restores(tmp_path):
    """The first is into SQLite, and the second into PostgreSQL."""
    backup = released_backup_with_an_app(tmp_path / "released.zip")
    first, again = tmp_path / "first", tmp_path / "again.zip"
    for command in (["restore", backup], ["backup", again]):
        done = processes.run(["myaha", *command], home=first)
        assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(again) as archive:
        assert [name for name in archive.namelist() if SECRET.encode() in archive.read(name)] == []
    with processes.postgres() as urls:
        there = {"home": tmp_path / "home", **urls}
        restored = processes.run(["myaha", "restore", again, "--keys", first / "keys"], **there)
        assert "No fault found" in restored.stdout, restored.stderr
        tried = processes.run(["myaha", "shell", "-v0", "-c", AFTER_THE_RESTORE], **there)
    assert tried.stdout.split() == ["refused", "accepted", "refused", "0"], tried.stderr
    files = [one for home in (first, there["home"]) for one in home.rglob("*") if one.is_file()]
    assert [one.name for one in files if SECRET.encode() in one.read_bytes()] == []
