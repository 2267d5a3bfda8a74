from core import sweep
from core.notices import notify
from tests.routes import ANYONE, EVERYONE, each

ALLOWED = each(EVERYONE, "inbox mark-all-read") | each({"pi"}, "open-notice") | each(ANYONE, "healthz")
ALLOWED |= each({"admin"}, "system-status")


def arguments(trial, participant):
    sweep.expect()
    everyone = [getattr(trial, account).pk for account in EVERYONE]
    notify(everyone, text="A test notice", url="/", key="test")
    return {"open-notice": {"pk": trial.pi.notices.get(key="test").pk}}
