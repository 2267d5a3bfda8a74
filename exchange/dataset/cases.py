"""A participant's rows."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Count, Prefetch, Q, prefetch_related_objects

from assessments.casefile import CONTEXT_FORMS, Casefile
from assessments.consequences import frail_follow_ups
from assessments.models import FINISHED, FormRecord, Visit
from assessments.timetable import Planned, timetable
from exchange.columns import Column
from exchange.dataset import courses, events
from exchange.dataset.forms import FormTables, Stored, decoded, stored_forms
from exchange.dataset.tables import OLDEST_AGE_SHOWN
from instruments.kit import Instrument
from randomization.crossover import current_offer
from safety.models import AdverseEvent
from screening.actions import current_screening
from study.consents import Consents
from study.models import ConsentKind, Deviation, Participant, Withdrawal
from study.schedule import VisitKey

Row = dict[str, Any]


class Layout:
    """What is worked out once for a whole export."""

    def __init__(
        self,
        tables: dict[str, list[Column]],
        instruments: list[Instrument],
        visits: list[str],
        *,
        real_ages: bool,
    ) -> None:
        self.names = {table: [column.name for column in columns] for table, columns in tables.items()}
        self.forms = {one.key: FormTables(one, tables[one.key]) for one in instruments}
        self.read_age = [one.key for one in instruments if any("age" in each.reads for each in one.versions)]
        self.visits, self.oldest = visits, 999 if real_ages else OLDEST_AGE_SHOWN

    def row(self, table: str, values: Row) -> tuple[str, list[Any]]:
        return table, list(map(values.get, self.names[table]))


def load(batch: list[Participant], layout: Layout) -> Iterator["Case"]:
    visits = Visit.objects.select_related("frailty").defer("presets", "frailty__facts").order_by("pk")
    prefetch_related_objects(
        batch,
        "consents",
        "screenings",
        Prefetch("allocations", to_attr="allocated"),
        "offers",
        Prefetch("visits", visits, to_attr="held"),
        Prefetch("adverseevents", AdverseEvent.objects.real(), to_attr="real_events"),
        Prefetch("withdrawals", Withdrawal.objects.filter(cancelled=False).order_by("pk"), to_attr="left"),
        Prefetch("deviations", Deviation.objects.order_by("pk"), to_attr="deviated"),
    )
    records = FormRecord.objects.filter(visit__in=[visit.pk for one in batch for visit in vars(one)["held"]])
    wanted = Q(instrument__in={*layout.forms, *CONTEXT_FORMS})
    forms = stored_forms(records.filter(wanted))
    # The status is tested in the count: in the filter, SQLite would walk its index of the whole study.
    others = records.exclude(wanted).values_list("visit")
    finished = dict(others.annotate(finished=Count("pk", filter=Q(status__in=FINISHED))))
    sessions = courses.load(batch)
    return (Case(one, forms, finished, sessions[one.code], layout) for one in batch)


class Case:
    def __init__(
        self,
        participant: Participant,
        forms: dict[int, list[Stored]],
        finished: dict[int, int],  # by visit, of the forms that are not read
        sessions: list[Any],
        layout: Layout,
    ) -> None:
        self.participant, self.finished, self.layout = participant, finished, layout
        self.sessions = sessions
        self.visits: list[Visit] = vars(participant)["held"]
        self.forms = {visit.pk: decoded(forms[visit.pk]) for visit in self.visits}
        self.consents = Consents(participant)
        self.zero = participant.allocated_on or self.consents.given[0].date
        self.who = {"participant": participant.code, "site": participant.site_id, "sex": participant.sex}
        self.planned = timetable(participant, self.visits, window_days=0)

    def dated(self, prefix: str, when: date | None) -> Row:
        """The two cells of `columns.dated`."""
        return {f"{prefix}day": (when - self.zero).days, f"{prefix}date": when.isoformat()} if when else {}

    def rows(self) -> Iterator[tuple[str, list[Any]]]:
        layout, education = self.layout, None
        yield layout.row("participants", self.participant_row())
        for visit in self.visits:
            if visit.screening_id:
                education = self.answer(visit, "checklist", "education_years")
            if visit.key in layout.visits:
                summary = self.visit_row(visit) | {"education_years": education}
                yield from self.form_rows(visit, summary)
                yield layout.row("visits", summary)
        for planned in self.planned.values():
            if planned.missed and planned.key in layout.visits:
                why = {"missed_reason": planned.missed["reason"], "missed_note": planned.missed.get("note")}
                yield layout.row("visits", self.planned_cells(planned) | why | {"visit_status": "missed"})
        for event in vars(self.participant)["real_events"]:
            cells = events.cells(event, self.dated) | events.emergence(event, self.participant.allocated_on)
            yield layout.row("adverse_events", self.who | cells)
        for one in vars(self.participant)["deviated"]:
            cells = {name: getattr(one, name) for name in ("kind", "visit", "description", "action_taken")}
            yield layout.row(
                "deviations", self.who | cells | self.dated("", one.date) | {"voided": int(one.voided)}
            )
        last = next((visit.date for visit in self.visits if visit.key == VisitKey.MONTH_18), None)
        for table, row in courses.rows(self.participant, self.sessions, last, self.dated):
            yield layout.row(table, self.who | row)

    def answer(self, visit: Visit, instrument: str, name: str) -> Any:
        form = self.forms[visit.pk].get(instrument)
        return form and form.answers.get(name)

    def form_rows(self, visit: Visit, summary: Row) -> Iterator[tuple[str, list[Any]]]:
        """Adds their scores to the visit's `summary`."""
        tables, code = self.layout.forms, self.participant.code
        rescored = self.with_capped_age(visit) if visit.age > self.layout.oldest else {}
        for key, form in self.forms[visit.pk].items():
            if key in tables:
                table = tables[key][form.instrument_version]
                scores = table.scores(rescored.get(key, form.scores))
                summary |= scores
                summary[table.status] = form.status
                summary[table.version] = form.instrument_version
                when = self.dated("", form.date) if form.date else summary
                yield key, table.cells(form, scores, code, visit.key, when["day"], when["date"])

    def with_capped_age(self, visit: Visit) -> dict[str, Row]:
        """An age-corrected score would give away the very age that is being withheld."""
        casefile = Casefile.of_visit(self.participant, visit.key)
        context = casefile.context(casefile.visits[visit.key]) | {"age": OLDEST_AGE_SHOWN}
        records = casefile.records[visit.key]
        return {key: records[key].scores_given(context) for key in self.layout.read_age if key in records}

    def planned_cells(self, planned: Planned) -> Row:
        due = self.dated("due_", planned.window.due if planned.window else None)
        return self.who | due | {"visit": planned.key, "arm": self.participant.arm}

    def participant_row(self) -> Row:
        participant = self.participant
        row: Row = self.who | {
            "status": participant.status,
            "arm": participant.arm,
            "day_zero": "allocation" if participant.allocated_on else "consent",
            "screenings": 0,
            **self.dated("allocation_", participant.allocated_on),
            **self.dated("crossover_", participant.crossover_on),
            **self.dated("left_intervention_", participant.left_intervention_on),
            **self.dated("left_study_", participant.left_study_on),
        }
        for visit in frail_follow_ups(self.visits)[:1]:
            row |= self.dated("endpoint_", visit.date)
        if offer := current_offer(participant):
            row["offer"] = offer.state
        for withdrawal in vars(participant)["left"]:
            row |= {"withdrawal_reason": withdrawal.reason, "withdrawal_note": withdrawal.note}
            row["supervisor_consulted"] = int(withdrawal.supervisor_consulted)
        for allocation in vars(participant)["allocated"]:
            row |= {"allocation_position": allocation.position, "allocation_method": allocation.method}
        for prefix, kind in (("consent_", ConsentKind.SCREENING), ("arm_consent_", participant.arm)):
            if consent := self.consents.first(kind):
                row |= self.dated(prefix, consent.date) | {f"{prefix}version": consent.version.label}
        if screening := current_screening(participant):
            age = screening.facts.get("age")
            row |= decision_cells(screening.outcome, screening.failed, screening.unknown) | {
                "age": age and min(age, self.layout.oldest),
                "education_years": screening.facts.get("education_years"),
                "screenings": screening.attempt,
                "medication_review": screening.medication_review,
                "failure_reason": screening.failure_reason,
                "failure_note": screening.failure_note,
            }
        return row

    def visit_row(self, visit: Visit) -> Row:
        finished = self.finished.get(visit.pk, 0)
        finished += sum([form.status in FINISHED for form in self.forms[visit.pk].values()])
        row: Row = self.who | visit.frailty.criteria | self.dated("", visit.date)
        row |= {
            "visit": visit.key,
            "arm": self.participant.arm,
            "visit_status": "complete" if finished == len(visit.forms) else "open",
            "signed": int(bool(visit.signature_id)),
            "age": min(visit.age, self.layout.oldest),
            "height_cm": self.answer(visit, "body", "height_cm"),
            "weight_kg": self.answer(visit, "body", "weight_kg"),
            "fried_count": visit.frailty.count,
            "frailty": visit.frailty.frailty,
            "settings_version": visit.settings_id,
            "rules_version": visit.frailty.rules.version,
            "with_intervention": int(self.participant.has_intervention(visit.date)),
        }
        if planned := self.planned.get(visit.key):
            row |= self.planned_cells(planned)
            row |= {"early": int(visit.early), "out_of_window": int(planned.was_outside_window)}
        for screening in self.participant.screenings.all() if visit.screening_id else ():
            if screening.pk == visit.screening_id:
                row |= decision_cells(screening.outcome, screening.failed, screening.unknown)
        return row


def decision_cells(outcome: str, failed: list[str], unknown: list[str]) -> Row:
    return {"eligibility": outcome, "failed": " ".join(failed), "unknown": " ".join(unknown)}
