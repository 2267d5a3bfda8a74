"""A participant's plans, pauses, devices and adherence, as entries of the casebook."""

from collections.abc import Iterator
from itertools import groupby

from django.utils.translation import gettext as _

from exchange.documents.facts import Run, given, runs, shown
from interventions.course import Course, Tally, done_by, totals
from interventions.programmes import Programme

Entries = Iterator[tuple[object, list[Run]]]


def plan_entries(course: Course) -> Entries:
    for plan in course.plans:
        flagged = ", ".join(str(risk.domain.label) for risk in plan.risks if risk.flagged)
        facts = given(
            (_("From"), plan.starts_on),
            (_("After the visit"), plan.get_visit_display()),
            (_("Confirmed by"), plan.confirmed_by),
            (_("Domains flagged"), flagged or _("None")),
            *((label, details) for _key, label, details in plan.described()),
            (_("Note"), plan.note),
        )
        yield _("Plan %(number)s") % {"number": plan.number}, facts
    for hold in course.holds:
        yield _("Increases held"), given((_("From"), hold.began_on), (_("Resumed"), hold.ended_on))
    yield from _pause_entries(course)
    for device in course.participant.devices.order_by("pk"):
        facts = given(
            (_("Their own"), device.is_own or None),
            (_("Issued"), device.issued_on),
            (_("Returned"), device.returned_on),
            (_("Note"), device.note),
        )
        yield f"{device.get_kind_display()} {device.label}".strip(), facts


def _pause_entries(course: Course) -> Entries:
    participant = course.participant
    every = [*course.pauses, *participant.pauses.filter(voided=True)]
    for pause in sorted(every, key=lambda one: one.began_on):
        facts = given(
            (_("Entered in error"), pause.voided or None),
            (_("From"), pause.began_on),
            (_("First day back"), pause.ended_on),
            (_("Reason"), pause.get_reason_display()),
            (_("Adverse event"), pause.event and pause.event.number),
            (_("Not confirmed by the PI"), not pause.is_confirmed or None),
            (_("Note"), pause.note),
        )
        yield _("Exercise paused"), facts
    for decision in participant.exercisedecisions.select_related("event", "decided_by"):
        facts = given(
            (_("Date"), decision.decided_on),
            (_("Decided by"), decision.decided_by),
            (_("Adverse event"), decision.event and decision.event.number),
            (_("Fall, told of at the visit"), decision.get_visit_display()),
            (_("Decision"), _("Exercise is paused") if decision.paused else _("Exercise goes on")),
            (_("Note"), decision.note),
        )
        yield _("Decision on exercise"), facts


def adherence_entries(course: Course) -> Entries:
    person = course.participant
    today = person.site.today()
    tallies = course.adherence(done_by(person.sessions.all())[person.code], today)
    if tallies:
        overall = runs((Programme(key).label, _words(one)) for key, one in totals(tallies).items())
        yield _("In all, up to %(date)s") % {"date": shown(today)}, overall
    for month, rows in groupby(tallies.items(), lambda row: row[0][0]):
        facts = runs((Programme(key).label, _words(one)) for (_month, key), one in rows)
        yield _("Month %(number)s") % {"number": month}, facts


def _words(tally: Tally) -> str:
    if not tally.scheduled:
        return _("%(done)s done; %(done_minutes)s minutes") % vars(tally)
    words = _(
        "%(kept)s of %(scheduled)s kept (%(percent)s%%); %(done)s done; "
        "%(done_minutes)s of %(scheduled_minutes)s minutes"
    )
    return words % (vars(tally) | {"percent": tally.percent})
