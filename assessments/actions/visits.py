"""Beginning visits, missing them and correcting their dates."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from assessments.actions import at_home
from assessments.casefile import Casefile
from assessments.consequences import check_windows, reassess
from assessments.models import MissedReason, Visit
from assessments.sign_off import signatures
from assessments.timetable import Planned, State, next_open, timetable
from core import audit
from core.errors import Refused
from screening import actions as screenings
from screening.decisions import begin_frailty
from study import identities, locks
from study.consents import Consents, refuse_before
from study.models import ConsentKind, Participant, SettingsVersion, Status, User
from study.roles import Permission
from study.schedule import STUDY_VISITS, VisitKey


def _check_date(casefile: Casefile, key: str, day: date) -> None:
    participant = casefile.participant
    Consents(participant).require_covers(
        day, participant.arm if key in STUDY_VISITS else ConsentKind.SCREENING
    )
    if key == VisitKey.RESCREENING and (
        approved := participant.screenings.get(attempt=1).rescreen_decided_on
    ):
        refuse_before(day, approved, _("the Medical Supervisor's approval"))
    for other in casefile.visits.values():
        if other.key != key and key in STUDY_VISITS:
            is_later = VisitKey.values.index(other.key) > VisitKey.values.index(key)
            if not is_later:
                refuse_before(
                    day, other.date, _("the visit “%(visit)s”") % {"visit": other.get_key_display()}
                )
            elif day > other.date:
                raise Refused(_("This date is after the next visit."), field="date")


def _begin(trail: audit.Trail, casefile: Casefile, key: str, day: date, *, by: User, **fields: Any) -> Visit:
    participant, schedule = casefile.participant, fields["settings"].values.schedule
    _check_date(casefile, key, day)
    slot = key if key in STUDY_VISITS else VisitKey.SCREENING
    # The battery after a withdrawal still asks about the intervention that they have just left.
    has_it = participant.has_intervention(day) or bool(fields.get("early") and participant.intervention_from)
    forms = schedule.battery(slot, with_intervention=has_it)
    visit = Visit(
        participant=participant,
        key=key,
        date=day,
        age=identities.read(trail, participant, purpose="age").age_on(day),
        forms=forms,
        arm_forms=[form for form in forms if form in schedule.intervention_only],
        presets=schedule.presets(slot),
        window_days=schedule.window_days,
        frailty=begin_frailty(trail, participant),
        **fields,
    )
    casefile.visits[key], casefile.records[key] = trail.create(visit, "visit.begun"), {}
    reassess(trail, casefile, [visit], by=by)
    return visit


def begin_screening(*, by: User, participant: Participant, date: date) -> Visit:
    """Begin the first screening, or an approved second one. Asking again returns the open one."""
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        if begun := participant.visits.filter(screening__isnull=False, screening__ended_on=None).first():
            return begun
        Consents(participant).require_current()
        screening = screenings.begin_attempt(trail, participant)
        key = VisitKey.SCREENING if screening.attempt == 1 else VisitKey.RESCREENING
        return _begin(
            trail,
            Casefile.of(participant),
            key,
            date,
            by=by,
            settings=screening.settings,
            screening=screening,
        )


def _in_turn(casefile: Casefile, key: str, settings: SettingsVersion) -> Planned:
    """Visits are held or missed in their order."""
    if key not in STUDY_VISITS:
        raise Refused(_("There is no such visit."))
    planned = timetable(casefile.participant, casefile.visits.values(), settings.values.schedule.window_days)
    first, place = next_open(planned), STUDY_VISITS.index(key)
    if first and STUDY_VISITS.index(first.key) < place:
        raise Refused(_("The visit “%(visit)s” comes first.") % {"visit": first.label})
    if not planned[key].may_begin:
        raise Refused(_("This visit, or a later one, has already begun."))
    if planned[key].state == State.WAITING:
        raise Refused(
            _("The consent for the participant's group must be recorded before the baseline visit.")
        )
    return planned[key]


@transaction.atomic
def begin_visit(*, by: User, participant: Participant, visit: str, date: date, reason: str = "") -> Visit:
    """Begin the baseline or a follow-up. Outside its window it needs a `reason`, and is a deviation."""
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        casefile = Casefile.of_visit(participant, visit)
        settings = SettingsVersion.at_site(participant.site_id)
        if visit in casefile.visits:
            return casefile.visits[visit]
        planned = _in_turn(casefile, visit, settings)
        if visit != VisitKey.BASELINE and VisitKey.BASELINE not in casefile.visits:
            raise Refused(_("There was no baseline visit."))
        early = planned.early and date >= (participant.final_battery_from or date)
        if participant.left_study_on and date > participant.left_study_on and not early:
            raise Refused(_("The participant had left the study by then."), field="date")
        Consents(participant).require_current()
        begun = _begin(trail, casefile, visit, date, by=by, settings=settings, early=early)
        if planned.window and not early and date not in planned.window and not reason.strip():
            raise Refused(_("This date is outside the visit's window. Say why."), field="reason")
        missed = {key: why for key, why in participant.missed_visits.items() if key != visit}
        trail.change(participant, "visit.held_after_all", missed_visits=missed)
        check_windows(trail, casefile, by=by, reason=reason)
    at_home.join_visit(casefile, begun)
    return begun


def miss_visit(*, by: User, participant: Participant, visit: str, reason: str, note: str = "") -> None:
    """It can still be begun afterwards, until a later visit has."""
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        planned = _in_turn(
            Casefile.of_visit(participant, visit), visit, SettingsVersion.at_site(participant.site_id)
        )
        if not planned.is_open:
            raise Refused(_("This visit is not open: %(state)s.") % {"state": planned.state.label.lower()})
        if visit == VisitKey.BASELINE and not participant.left_study_on:
            raise Refused(_("Follow-up counts from the baseline visit. Without one, record a withdrawal."))
        if reason == MissedReason.OTHER and not note:
            raise Refused(_("Say what the reason was."), field="note")
        why = {
            "date": participant.site.today().isoformat(),
            "reason": MissedReason(reason).value,
            "note": note,
        }
        trail.change(participant, "visit.missed", missed_visits=participant.missed_visits | {visit: why})


def change_visit_date(*, by: User, participant: Participant, visit: str, date: date, reason: str) -> None:
    by.access.require(Permission.ENTER_DATA, participant.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        casefile = Casefile.of(participant.for_update())
        at = casefile.visits[visit]
        _check_date(casefile, visit, date)
        if at.screening and at.screening.ended_on and date > at.screening.ended_on:
            raise Refused(_("This date is after the screening ended."), field="date")
        if any(one.date and one.date < date and not one.at_home for one in casefile.records[visit].values()):
            raise Refused(_("A form of this visit is dated before that. Correct it first."), field="date")
        age = at.age  # which stands, once there is no birth date to work it out from
        if not (casefile.participant.identity_erased_on or casefile.participant.identity_is_lost):
            age = identities.read(trail, casefile.participant, purpose="age").age_on(date)
        if trail.change(at, "visit.corrected", reason=reason, date=date, age=age):
            signatures.changed(trail, casefile, at)
        reassess(trail, casefile, by=by)
        check_windows(trail, casefile, by=by, reason=reason)


def reopen_screening(*, by: User, participant: Participant, reason: str) -> None:
    by.access.require(Permission.REOPEN_SCREENING, participant.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        participant.require_identity()
        screenings.reopen(trail, participant, reason=reason)
        apply_settings(
            trail, by=by, participant=participant, settings=SettingsVersion.at_site(participant.site_id)
        )


def apply_site_settings(trail: audit.Trail, *, by: User, sites: list[str]) -> None:
    """Decide every open screening at these sites again by its site's settings, unless it is locked."""
    in_force = SettingsVersion.by_site()
    for participant in Participant.objects.filter(status=Status.SCREENING, site__in=sites):
        participant = participant.for_update(despite_locks=True)
        latest = participant.visits.values_list("key", flat=True).last()
        if not locks.on_participant(participant, latest):
            apply_settings(trail, by=by, participant=participant, settings=in_force[participant.site_id])


def apply_settings(
    trail: audit.Trail, *, by: User, participant: Participant, settings: SettingsVersion
) -> None:
    """An open screening follows its site's settings. One that has ended keeps those that decided it."""
    casefile = Casefile.of(participant)
    for visit in casefile.visits.values():
        if visit.screening and not visit.screening.ended_on:
            trail.change(visit, "visit.settings", settings=settings)
    reassess(trail, casefile, by=by)
