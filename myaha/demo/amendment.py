"""An amendment that every site but the last has approved."""

from dataclasses import replace
from datetime import timedelta

from assessments.amendments.actions import issue_amendment, propose_settings
from assessments.amendments.approvals import record_approval
from study.models import SettingsVersion, Site, User
from study.roles import RoleName
from study.schedule import VisitKey, in_order

_SUMMARY = "Demo amendment: ask about daily activities (IADL) at 6 months too."


def add_amendment(staff: dict[str, User], sites: list[Site]) -> None:
    coordinator = staff[RoleName.COORDINATOR]
    current = SettingsVersion.current()
    schedule = current.values.schedule
    at_6_months = [key for key in in_order() if key in (*schedule.forms[VisitKey.MONTH_6], "iadl")]
    schedule = replace(schedule, forms=schedule.forms | {VisitKey.MONTH_6.value: at_6_months})
    values = replace(current.values, schedule=schedule)
    draft = propose_settings(by=coordinator, values=values, based_on=current.number, reason=_SUMMARY)
    if draft is None:  # nobody has consented, so it needed no amendment
        return
    today = sites[0].today()
    amendment = issue_amendment(
        by=coordinator,
        amendment=draft,
        protocol_version="2.0",
        protocol_date=today - timedelta(days=40),
        summary=_SUMMARY,
    )
    for site in sites[:-1]:
        record_approval(
            by=staff[f"pi:{site.code}"],
            site=site,
            amendment=amendment,
            committee="Demo ethics committee",
            reference="DEMO-2",
            documents="Demo protocol, version 2.0",
            approved_on=today - timedelta(days=3),
            expires_on=today + timedelta(days=730),
        )
