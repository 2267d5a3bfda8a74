"""The parts of a casebook. Each turns a casefile into HTML; add one to `PARTS` to have it printed."""

from collections.abc import Callable, Iterable
from datetime import date

from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.timetable import timetable
from exchange.documents.changes import changes
from exchange.documents.courses import adherence_entries, plan_entries
from exchange.documents.facts import Run, given, runs, shown
from exchange.documents.queries import query_entries, verification_entries
from exchange.documents.visits import visit_html
from interventions.course import Course
from safety import reports
from study.models import SettingsVersion

Entry = tuple[object, list[Run]]


def chapter(title: str, entries: Iterable[Entry]) -> str:
    """Entries, each a heading with its facts. A chapter with none says so."""
    page = {"title": title, "entries": list(entries)}
    return render_to_string("pdf/parts/chapter.html", page)


def summary(casefile: Casefile) -> str:
    participant, visits = casefile.participant, casefile.visits.values()
    standing = given(
        (_("Site"), participant.site),
        (_("Sex"), participant.get_sex_display()),
        (_("Status"), participant.get_status_display()),
        (_("Group"), participant.get_arm_display()),
        (_("Registered"), participant.registered_at),
    )
    held = {
        visit.get_key_display(): f"{shown(visit.date)} · {visit.frailty.get_frailty_display()}"
        for visit in visits
    }
    order = [visit.get_key_display() for visit in visits if visit.screening_id]
    window = SettingsVersion.at_site(participant.site_id).values.schedule.window_days
    for planned in timetable(participant, visits, window).values() if participant.arm else ():
        order.append(planned.label)
        words: list[object] = [planned.state.label]
        if planned.missed:
            noted = shown(date.fromisoformat(planned.missed["date"]))
            words += [noted, planned.missed_reason, planned.missed.get("note", "")]
        held.setdefault(planned.label, " · ".join(map(str, filter(None, words))))
    listed = [(_("Visits and frailty"), runs((label, held[label]) for label in order))] if order else []
    return chapter(_("Summary"), [("", standing), *listed])


def consent(casefile: Casefile) -> str:
    entries = (
        (
            one.version,
            given(
                (_("Signed"), one.date),
                (_("Taken by"), one.taken_by),
                (_("Signatures"), _("On paper") if one.signed_on_paper else _("Drawn on the tablet")),
                (_("A representative signed too"), one.representative_signed or None),
            ),
        )
        for one in casefile.participant.consents.all()
    )
    return chapter(_("Consent"), entries)


def allocation(casefile: Casefile) -> str:
    participant = casefile.participant
    entries: list[Entry] = [
        (
            "",
            given(
                (_("Group"), one.get_arm_display()),
                (_("Allocated"), one.first_made_on or one.allocated_at),
                (_("Entered again after a restore"), one.first_made_on and one.allocated_at),
                (_("By"), one.allocated_by),
                (_("Method"), one.get_method_display()),
                (_("Number at this site"), one.position),
                (_("Crossed over to the intervention"), participant.crossover_on),
            ),
        )
        for one in participant.allocations.all()
    ]
    entries += [
        (
            _("Offer of the intervention, frail at %(visit)s") % {"visit": offer.get_visit_display()},
            given(
                (_("Status"), offer.get_state_display()),
                (_("Offered"), offer.offered_on),
                (_("Answered"), offer.answered_on),
                (_("Note"), offer.note),
            ),
        )
        for offer in participant.offers.order_by("pk")
    ]
    return chapter(_("Allocation"), entries)


def intervention(casefile: Casefile) -> str:
    if not casefile.participant.intervention_from:
        return ""
    course = Course.of(casefile.participant)
    plans = chapter(_("Plans and devices"), plan_entries(course))
    return mark_safe(plans + chapter(_("Adherence"), adherence_entries(course)))


def withdrawal(casefile: Casefile) -> str:
    entries = (
        (
            one.get_extent_display(),
            given(
                (_("Cancelled as entered in error"), one.cancelled or None),
                (_("Date"), one.date),
                (_("Reason"), one.get_reason_display()),
                (_("Medical Supervisor consulted"), one.supervisor_consulted),
                (_("Note"), one.note),
            ),
        )
        for one in casefile.participant.withdrawals.order_by("pk")
    )
    return chapter(_("Withdrawal"), entries)


def deviations(casefile: Casefile) -> str:
    entries = (
        (
            one.get_kind_display(),
            given(
                (_("Void"), one.voided or None),
                (_("Date"), one.date),
                (_("Description"), one.description),
                (_("What was done"), one.action_taken),
            ),
        )
        for one in casefile.participant.deviations.order_by("pk")
    )
    return chapter(_("Protocol deviations"), entries)


def adverse_events(casefile: Casefile) -> str:
    """That a report was sent is told; what it said is not, since that can identify the participant."""
    entries = (
        (
            _("Event %(number)s") % {"number": event.number},
            given(
                *reports.describe(event),
                *((report.title, report.submitted_at) for report in event.reports.all()),
            ),
        )
        for event in casefile.participant.adverseevents.order_by("number")
    )
    return chapter(_("Adverse events"), entries)


def signatures(casefile: Casefile) -> str:
    standing = {visit.signature_id for visit in casefile.visits.values()}
    entries = (
        (
            one.get_visit_key_display(),
            given(
                (_("Void after a change"), one.pk not in standing or None),
                (_("Signed by"), one.name),
                (_("Signed"), one.signed_at),
                (_("Meaning"), one.meaning),
                (_("SHA-256 of the content"), one.digest),
            ),
        )
        for one in casefile.participant.visitsignatures.order_by("pk")
    )
    return chapter(_("Signatures"), entries)


def visits(casefile: Casefile) -> str:
    return mark_safe("".join(visit_html(casefile, visit) for visit in casefile.visits.values()))


def queries(casefile: Casefile) -> str:
    return chapter(_("Queries"), query_entries(casefile))


def source_verification(casefile: Casefile) -> str:
    return chapter(_("Source verification"), verification_entries(casefile))


def corrections(casefile: Casefile) -> str:
    return render_to_string("pdf/parts/changes.html", {"events": changes(casefile)})


PARTS: list[Callable[[Casefile], str]] = [
    summary,
    consent,
    allocation,
    intervention,
    withdrawal,
    deviations,
    adverse_events,
    signatures,
    visits,
    queries,
    source_verification,
    corrections,
]
