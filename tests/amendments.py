"""For a test that changes a rule on its page after the first consent."""

from assessments.amendments.actions import issue_amendment
from assessments.amendments.approvals import record_approval
from study import protocol


def approve_the_draft(trial):
    details = {"protocol_version": "2.0", "protocol_date": trial.site.today(), "summary": "A test"}
    amendment = issue_amendment(by=trial.coordinator, amendment=protocol.draft(), **details)
    record_approval(by=trial.pi, site=trial.site, amendment=amendment, not_needed_because="A test")
