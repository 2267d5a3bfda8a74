from assessments.models import Rescoring
from core import clock
from tests.routes import each

ALLOWED = {
    **each({"pi", "pi_aus", "coordinator", "monitor"}, "rescoring rescoring-report"),
    **each({"coordinator"}, "rescoring-preview"),
}


def arguments(trial, participant):
    now = clock.now()
    done = Rescoring.objects.create(asked_by=trial.coordinator, asked_at=now, confirmed_at=now, done_at=now)
    return {"rescoring-report": {"pk": done.pk}}
