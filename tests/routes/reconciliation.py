from tests.routes import each

ALLOWED = (
    each({"admin", "coordinator"}, "accounts-reconciliation")
    | each({"pi", "coordinator", "monitor"}, "site-reconciliation")
    | each({"pi", "coordinator"}, "correct-reconciliation")
    | each({"coordinator"}, "accept-lost-allocation")
)


def arguments(trial, participant):
    return {name: {"code": "ITA", "position": 1} for name in ALLOWED}
