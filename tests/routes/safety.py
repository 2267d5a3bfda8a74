import io

from safety.attachments import attach
from safety.events import judge_seriousness
from tests.routes import OTHER_SITE, READERS, SITE_STAFF, each
from tests.safety import events

ALLOWED = {
    **each(READERS | OTHER_SITE | {"board"}, "events"),
    **each(READERS, "participant-events"),
    **each(READERS | {"board"}, "event"),
    **each(SITE_STAFF, "event-new event-follow-up attachment-new"),
    **each({"supervisor"}, "event-review"),
    **each({"pi"}, "event-death event-ethics sae-report-new attachment-withdraw"),
    **each({"pi", "supervisor", "board"}, "sae-report attachment"),
}
SHOW_IDENTITY = {"sae-report"}


def arguments(trial, participant):
    event = events.serious(trial, participant)
    events.report(trial, event)
    judge_seriousness(by=trial.supervisor, event=event, criteria=["death"])
    events.serious(trial, participant, hours_ago=30)
    attachment = attach(by=trial.pi, event=event, kind="other", file=io.BytesIO(b"%PDF-1.7"))
    return each({"number": event.number, "report": 0, "pk": attachment.pk}, " ".join(ALLOWED))
