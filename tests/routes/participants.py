from study.actions.withdrawal import withdraw
from tests.routes import OTHER_SITE, READERS, SITE_STAFF, each

ALLOWED = {
    **each(READERS | OTHER_SITE, "participants"),
    **each(SITE_STAFF | OTHER_SITE, "register"),
    **each(READERS, "participant participant-record visit eligibility form"),
    **each(SITE_STAFF, "correct-consent begin-screening end-screening request-rescreen"),
    **each(SITE_STAFF, "visit-date form-autosave visit-not-done begin-visit miss-visit offer"),
    **each(SITE_STAFF, "adaptive-test unsaved-changes"),
    **each({"pi"}, "identity correct-registration reopen-screening allocate withdraw cancel-withdrawal"),
    **each({"supervisor"}, "review-medication decide-rescreen"),
}
SHOW_IDENTITY = {"identity", "correct-registration"}


def arguments(trial, participant):
    leave = {"extent": "study", "reason": "own_request", "supervisor_consulted": False}
    withdrawal = withdraw(by=trial.pi, participant=participant, date=trial.site.today(), **leave)
    return {
        **each({"visit": "month_6"}, "begin-visit miss-visit"),
        "cancel-withdrawal": {"pk": withdrawal.pk},
        "correct-consent": {"pk": participant.consents.first().pk},
    }
