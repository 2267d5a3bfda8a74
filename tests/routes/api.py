from exchange.api import tokens
from exchange.models import Token
from tests.routes import ANYONE, OTHER_SITE, SITE_STAFF

ALLOWED = {
    "api": ANYONE,
    "tokens": SITE_STAFF | OTHER_SITE | {"coordinator"},
    "all-tokens": {"admin"},
    "token-revoke": {"pi", "admin"},
}


def arguments(trial, participant):
    tokens.make(by=trial.pi, name="Analysis")
    return {"token-revoke": {"pk": Token.objects.get().pk}}
