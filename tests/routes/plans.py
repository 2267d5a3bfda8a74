from core import audit
from interventions.models import Device, Pause, Session
from tests.routes import READERS, SITE_STAFF, each

ALLOWED = {
    **each(READERS, "plan participant-adherence"),
    **each(SITE_STAFF, "plan-confirm plan-hold device-new device-return session-new session-void"),
    **each(SITE_STAFF, "pause-new pause-resume pause-change pause-void"),
    **each({"pi"}, "exercise-decide"),
    **each({"pi", "pi_aus", "coordinator", "monitor"}, "risk-thresholds"),
}


def arguments(trial, participant):
    about, today = {"participant": participant}, trial.site.today()
    with audit.trail(trial.pi) as trail:
        device = trail.create(Device(kind="wristband", issued_on=today, **about), "device.issued")
        done = Session(key="a", programme="otago", date=today, minutes=30, source="staff", **about)
        trail.create(done, "session.recorded")
        pause = trail.create(
            Pause(reason="holiday", began_on=today, ended_on=today, **about), "pause.recorded"
        )
    of_the_pause = {name: {"pk": pause.pk} for name in ("pause-resume", "pause-change", "pause-void")}
    return {"device-return": {"pk": device.pk}, "session-void": {"pk": done.pk}, **of_the_pause}
