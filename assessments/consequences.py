"""What follows from a change: scores, frailty, eligibility, the endpoint, queries, windows and completion."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

import instruments
from assessments.casefile import CONTEXT_FORMS, RULE_FORMS, Casefile
from assessments.models import FINISHED, FormRecord, Visit
from assessments.queries import automatic
from assessments.sign_off import signatures
from assessments.timetable import timetable
from core.audit import Trail, checking
from core.models import Audited
from instruments.kit import UnknownVersion
from randomization import crossover
from screening import decisions
from screening.rules.fried import FrailtyClass
from study import alerts
from study.actions.deviations import open_deviation
from study.models import Deviation, Participant, SettingsVersion, Status, User
from study.roles import RoleName
from study.schedule import FOLLOW_UP_MONTHS, VisitKey


def after_save(trail: Trail, casefile: Casefile, record: FormRecord, *, by: User | None) -> None:
    visit = record.visit
    if record.instrument in CONTEXT_FORMS:
        reassess(
            trail, casefile, [later for later in casefile.visits.values() if later.pk >= visit.pk], by=by
        )
    elif record.instrument in RULE_FORMS:
        reassess(trail, casefile, [visit], by=by)
    record.queried = tuple(query.question for query in automatic.review(trail, casefile, record))
    participant = casefile.participant
    if visit.key == VisitKey.MONTH_18 and participant.status in (Status.ENROLLED, Status.COMPLETED):
        # Were it to wait for the forms that only one arm has, the status would unblind the assessors.
        spared = []
        if visit.arm_forms and SettingsVersion.at_site(participant.site_id).values.blind_assessors:
            spared = visit.arm_forms
        finished = visit.records.filter(status__in=FINISHED).values_list("instrument", flat=True)
        over = {*finished, *spared} >= set(visit.forms)
        trail.change(participant, "participant.status", status=Status.COMPLETED if over else Status.ENROLLED)


def frail_follow_ups(visits: Iterable[Visit]) -> list[Visit]:
    """The first of these is where the participant reached the trial's endpoint."""
    return [v for v in visits if v.key in FOLLOW_UP_MONTHS and v.frailty.frailty == FrailtyClass.FRAIL]


def reassess(
    trail: Trail, casefile: Casefile, visits: Iterable[Visit] | None = None, *, by: User | None
) -> None:
    """Bring these visits, or all, up to date. Only what changed is written."""
    was_frail = frail_follow_ups(casefile.visits.values())
    for visit in casefile.visits.values() if visits is None else visits:
        context, written = casefile.context(visit), trail.written
        for record in casefile.records[visit.key].values():
            if record.declaration.reads:
                trail.change(record, "form.rescored", scores=record.scores_given(context))
        decisions.decide_frailty(trail, visit.frailty, casefile.fried_facts(visit))
        if visit.screening:
            assert by, "A participant saves nothing that a screening reads."
            decisions.decide_eligibility(
                trail,
                by=by,
                participant=casefile.participant,
                screening=visit.screening,
                facts=casefile.eligibility_facts(visit),
                settings=visit.settings,
            )
        if trail.written > written:
            signatures.changed(trail, casefile, visit)
    frail = frail_follow_ups(casefile.visits.values())
    if bool(frail) != bool(was_frail):
        _tell_endpoint(casefile.participant, frail)
    if frail != was_frail or (frail and visits is None):
        crossover.follow_frailty(trail, casefile.participant, {visit.key: visit.date for visit in frail})


def _tell_endpoint(participant: Participant, frail: list[Visit]) -> None:
    if frail:
        text = _("%(code)s is frail at %(visit)s, and so has reached the trial's endpoint.")
    else:
        text = _("After a correction, %(code)s is no longer frail at any follow-up visit.")
    alerts.send(
        RoleName.PI,
        site=participant.site_id,
        text=text % {"code": participant, "visit": frail and frail[0].get_key_display()},
        url=participant.get_absolute_url(),
    )


def check_windows(trail: Trail, casefile: Casefile, *, by: User, reason: str) -> None:
    """Log each visit that is outside its window, and void the entries that a corrected date has undone."""
    participant, kind = casefile.participant, Deviation.Kind.OUT_OF_WINDOW
    logged = {one.visit: one for one in participant.deviations.filter(kind=kind, voided=False)}
    for key, planned in timetable(participant, casefile.visits.values(), window_days=0).items():
        if planned.visit and planned.window and planned.was_outside_window:
            if key not in logged:
                text = _(
                    "The visit at %(visit)s was held on %(date)s, outside %(opens)s to %(closes)s. %(reason)s"
                )
                days = {
                    "date": planned.visit.date,
                    "opens": planned.window.opens,
                    "closes": planned.window.closes,
                }
                words = {name: date_format(day) for name, day in days.items()} | {
                    "visit": planned.label,
                    "reason": reason,
                }
                open_deviation(
                    trail, by=by, participant=participant, kind=kind, description=text % words, visit=key
                )
        elif key in logged:
            trail.change(logged[key], "deviation.voided", reason=reason, voided=True)


def faults() -> Iterator[str]:
    """Stored scores and decisions that the answers do not give."""
    for participant in Participant.objects.all():
        yield from checking.or_failure(f"The scores of {participant}", partial(_faults_of, participant))


def _faults_of(participant: Participant) -> Iterator[str]:
    casefile = Casefile.of(participant)
    if unknown := list(_unknown_versions(casefile)):
        yield from unknown  # other forms and the decisions may read these
        return
    for visit in casefile.visits.values():
        context = casefile.context(visit)
        expected: list[tuple[Audited, dict[str, Any]]] = [
            (record, {"scores": record.scores_given(context)})
            for record in casefile.records[visit.key].values()
        ]
        frailty = visit.frailty
        expected.append((frailty, decisions.frailty_fields(casefile.fried_facts(visit), frailty.rules)))
        if screening := visit.screening:
            known = casefile.eligibility_facts(visit)
            expected.append((screening, decisions.eligibility_fields(screening, known, visit.settings)))
        for row, fields in expected:
            for name, value in fields.items():
                if (kept := getattr(row, name)) != value:
                    yield f"{row}: {name} is stored as {kept}, but the answers give {value}."


def _unknown_versions(casefile: Casefile) -> Iterator[str]:
    for records in casefile.records.values():
        for record in records.values():
            try:
                instruments.declaration(record.instrument, record.instrument_version)
            except UnknownVersion as unknown:
                yield f"{record}: {unknown}"
