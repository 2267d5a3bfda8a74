from assessments.amendments.actions import draft_amendment, issue_amendment
from assessments.amendments.approvals import record_approval
from tests.routes import each

ALLOWED = {
    **each({"pi", "pi_aus", "coordinator", "monitor"}, "amendments amendment"),
    **each({"coordinator"}, "amendment-discard amendment-withdraw"),
    **each({"pi", "coordinator", "admin"}, "approval-new approval-correct approval-void"),
}


def _issued(trial, version):
    draft = draft_amendment(by=trial.coordinator)
    details = {"protocol_version": version, "protocol_date": trial.site.today(), "summary": "A test"}
    return issue_amendment(by=trial.coordinator, amendment=draft, **details)


def arguments(trial, participant):
    approved, pending = _issued(trial, "2.0"), _issued(trial, "3.0")
    approval = record_approval(by=trial.pi, site=trial.site, amendment=approved, not_needed_because="A test")
    return {
        **each({"pk": pending.pk}, "amendment amendment-discard amendment-withdraw"),
        "approval-new": {"code": "ITA", "pk": pending.pk},
        **each({"code": "ITA", "pk": approval.pk}, "approval-correct approval-void"),
    }
