"""Reports of serious events to the board: the one place where initials and a birth date leave a site."""

import json
from contextlib import ExitStack
from datetime import date
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from safety import backfill, clock
from safety.details import date_in_words, label_of
from safety.events import locked
from safety.models import Acknowledgement, AdverseEvent, Criterion, Relatedness, Report
from study import alerts, identities, vault
from study.models import Participant, SettingsVersion, User
from study.roles import Permission, RoleName

Values = list[tuple[str, str]]
Sections = list[tuple[str, Values]]


def _day(day: date | None) -> str:
    return date_format(day) if day else ""


def _listed(criteria: list[str]) -> str:
    return ", ".join(str(Criterion(one).label) for one in criteria)


def describe(event: AdverseEvent, *, blind: bool = False) -> Values:
    """What is known of an event, with no identity. The action taken can name the intervention."""
    site = event.participant.site
    not_serious = _("Not serious") if event.reviewed_at else ""
    values = [
        (_("Event"), event.term),
        (_("Description"), event.description),
        (_("Category"), event.get_category_display()),
        (_("Onset"), date_in_words(event.onset)),
        (_("End"), date_in_words(event.end)),
        (_("Severity"), event.get_severity_display()),
        (_("Related to the study"), event.get_relatedness_display()),
        (_("Action taken"), "" if blind else event.get_action_taken_display()),
        (_("Outcome"), event.get_outcome_display()),
        (_("Follow-up"), event.get_closure_display() or _("Open")),
        (_("The site's view"), _listed(event.site_criteria) or _("Not serious")),
        (_("The Medical Supervisor's view"), _listed(event.supervisor_criteria) or not_serious),
        (_("The site first knew"), clock.in_words(event.aware_at, site)),
    ]
    if event.serious_known_at and event.serious_known_at != event.aware_at:
        values.append((_("Known to be serious"), clock.in_words(event.serious_known_at, site)))
    if event.death_known_at and event.death_known_at != event.aware_at:
        values.append((_("Death first known"), clock.in_words(event.death_known_at, site)))
    if event.death_contested_at:
        values.append((_("Death"), _("Contested by the PI")))
    elif event.is_death_unconfirmed:
        values.append((_("Death"), _("Not yet confirmed")))
    if event.queried:
        values.append((_("Still to be checked"), ", ".join(label_of(name) for name in event.queried)))
    if event.ethics_told_on:
        values.append((_("Ethics committee told"), _day(event.ethics_told_on)))
    return [(label, str(value)) for label, value in values if value]


def _intervention_period(participant: Participant) -> str:
    if not participant.intervention_from:
        return _("None")
    period = _("%(began)s to %(left)s") if participant.left_intervention_on else _("Since %(began)s")
    return period % {
        "began": _day(participant.intervention_from),
        "left": _day(participant.left_intervention_on),
    }


def _day_for_age(event: AdverseEvent) -> date:
    """The onset, or the last day that it can have been."""
    site = event.participant.site
    if not event.onset:
        return site.today()
    return min(event.onset.latest, event.aware_at.astimezone(site.zone).date())


def _without_identity(participant: Participant, cause: str) -> Values:
    ages = participant.visits.order_by("-date").values_list("age", flat=True)[:1]
    return [(_("Identity"), cause), *((_("Age at the last visit"), str(age)) for age in ages)]


def _who(trail: Trail, event: AdverseEvent, *, age_only: bool) -> Values:
    participant = event.participant
    if participant.identity_erased_on:
        erased = _("Erased on %(date)s") % {"date": _day(participant.identity_erased_on)}
        return _without_identity(participant, erased)
    if participant.identity_is_lost:
        return _without_identity(participant, _("Lost with the site's key, and not yet entered again"))
    person = identities.read(trail, participant, purpose="SAE report")
    if age_only:
        return [(_("Age"), str(person.age_on(_day_for_age(event))))]
    initials = " ".join(f"{name.strip()[:1].upper()}." for name in (person.given_name, person.family_name))
    return [(_("Initials"), initials), (_("Date of birth"), _day(person.birth_date))]


def _content(trail: Trail, event: AdverseEvent, report: Report, narrative: str) -> Sections:
    participant = event.participant
    settings = SettingsVersion.at_site(participant.site_id).values
    who, site = _who(trail, event, age_only=settings.age_on_sae_reports), participant.site
    sent = [
        (_("Protocol number"), settings.protocol_number or _("Not set")),
        (_("Site"), str(site)),
        (_("Submitted by"), str(report.submitted_by)),
        (_("Submitted"), clock.in_words(report.submitted_at, site)),
    ]
    if not report.number and event.deadline:
        sent.append((_("Due by"), clock.in_words(event.deadline, site)))
    elif event.death_deadline and event.death_reported_at == report.submitted_at:
        sent.append((_("Due by"), clock.in_words(event.death_deadline, site)))
    about = [
        (_("Code"), participant.code),
        *who,
        (_("Sex"), str(participant.get_sex_display())),
        (_("Period of the intervention"), _intervention_period(participant)),
    ]
    return [
        (report.title, sent),
        (_("Participant"), about),
        (
            _("Event"),
            [
                (_("Serious because of"), _listed(list(event.criteria)) or _("No longer judged serious")),
                *describe(event),
            ],
        ),
        (_("Nature and course of the event"), [(_("Narrative"), narrative)]),
    ]


def submit_report(*, by: User, event: AdverseEvent, key: UUID, narrative: str, relatedness: str) -> Report:
    """The first report or the next follow-up. All else that 9.1.7 asks for is filled in from the record."""
    by.access.require(Permission.SUBMIT_SAE_REPORTS, event.participant.site_id)
    if not narrative.strip():
        raise Refused(_("Describe the event, however briefly."), field="narrative")
    with ExitStack() as identity_store, audit.trail(by) as trail:
        event = backfill.filled(trail, locked(event))
        participant, earlier = event.participant, list(event.reports.all())
        if repeated := next((report for report in earlier if report.key == key), None):
            if narrative not in (
                value for _title, values in _read(trail, repeated) for _label, value in values
            ):
                raise Refused(_("This page already submitted a report. Open it afresh for a follow-up."))
            return repeated
        if not event.serious_known_at and not earlier:
            raise Refused(_("Only a serious event is reported to the board."))
        changes: dict[str, Any] = {
            "relatedness": Relatedness(relatedness),
            "reported_at": event.reported_at or trail.at,
            "last_report": event.key_facts | {"relatedness": str(relatedness)},
            "superseded_at": None,
        }
        if event.is_death_unreported:
            changes["death_reported_at"] = trail.at
        trail.change(event, "event.reported", revision=event.revision + 1, **changes)
        report = Report(
            participant=participant,
            event=event,
            number=len(earlier),
            key=key,
            submitted_at=trail.at,
            submitted_by=by,
        )
        with translation.override("en-gb"):
            content = json.dumps(_content(trail, event, report, narrative)).encode()
            text = _("Serious adverse event (%(event)s): %(title)s submitted.") % {
                "event": event,
                "title": report.title.lower(),
            }
        report.content = identity_store.enter_context(vault.storing(content, participant, safety=True))
        trail.create(report, "report.submitted")
        alerts.send(
            RoleName.BOARD,
            RoleName.SUPERVISOR,
            site=participant.site_id,
            text=text,
            url=report.get_absolute_url(),
            key=report.notice_key,
            urgent=True,
            stand_in_url=event.get_absolute_url(),
        )
        clock.check_lateness(trail, event, by=by)
        return report


def may_read(user: User, participant: Participant) -> bool:
    """Reports and attachments identify the participant: their recipients and senders may read them."""
    rights = (Permission.READ_SAE_REPORTS, Permission.SUBMIT_SAE_REPORTS, Permission.SEE_IDENTITY)
    site = participant.site_id
    return user.access.sees_arm(site) and any(user.access.can(right, site) for right in rights)


def require_reader(user: User, participant: Participant) -> None:
    if not may_read(user, participant):
        raise PermissionDenied(_("Only the site and the report's recipients may read it."))


def _read(trail: Trail, report: Report) -> Sections:
    sections = json.loads(vault.read(trail, report.participant, report.content, purpose="SAE report"))
    return [(title, [(label, value) for label, value in values]) for title, values in sections]


def open_report(*, by: User, report: Report) -> Sections:
    require_reader(by, report.participant)
    with audit.trail(by) as trail:
        return _read(trail, report)


def acknowledge(*, by: User, report: Report, note: str = "") -> None:
    """One member answers for the board."""
    by.access.require(Permission.ACKNOWLEDGE_SAE_REPORTS)
    with audit.trail(by) as trail:
        participant = report.participant.for_update(despite_locks=True)
        if participant.reports.get(pk=report.pk).is_retracted:
            raise Refused(_("This report is retracted, so there is nothing to acknowledge."))
        if Acknowledgement.objects.filter(report=report).exists():
            raise Refused(_("The board has already acknowledged this report."))
        trail.create(
            Acknowledgement(participant=participant, report=report, at=trail.at, by=by, note=note),
            "report.acknowledged",
        )
        text = _("The board has acknowledged the %(title)s of %(event)s.")
        alerts.send(
            RoleName.PI,
            site=participant.site_id,
            also=[report.submitted_by_id],
            text=text % {"title": report.title.lower(), "event": report.event},
            url=report.event.get_absolute_url(),
        )
