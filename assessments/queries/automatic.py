"""Opens and closes the queries that checks raise, inside a save's transaction."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.models import FormRecord, FormStatus, Query, QueryStep, Visit
from assessments.queries import checks
from core.audit import Trail
from core.prepared import prepared

Place = tuple[str, str]  # a visit's key and an instrument
Found = list[list[Any]]  # visit, instrument, name and stored value


class Due(NamedTuple):
    """A check of one visit's form."""

    check: checks.Check
    visit: Visit
    others: list[Place]

    @property
    def own(self) -> Place:
        return self.visit.key, self.check.instrument


@prepared
def _raised_by_checks(*, code: str) -> QuerySet[Query]:
    return Query.objects.filter(participant=code).exclude(rule="")


@prepared
def _forms(instruments: frozenset[str], *, code: str) -> QuerySet[FormRecord]:
    return FormRecord.objects.filter(visit__participant=code, instrument__in=instruments)


def review(trail: Trail, casefile: Casefile, saved: FormRecord, *, rescored: bool = False) -> list[Query]:
    """Run the checks that read this form. Gives the queries that now ask something new."""
    due = _due(casefile, saved)
    forms = _load(casefile, {place for one in due for place in (one.own, *one.others)})
    due = [one for one in due if one.own in forms]
    # A form on its first save has no queries yet.
    older = [one for one in due if forms[one.own] is not saved or saved.revision > 1 or rescored]
    stored = _raised_by_checks(code=casefile.participant.code) if older else []
    known = {(query.visit_id, query.instrument, query.item, query.rule): query for query in stored}
    asked = []
    for one in due:
        check, found = one.check, _found(one, forms)
        query = known.get((one.visit.pk, check.instrument, check.item, check.rule))
        # With the same values as last time, a person's answer or confirmation stands.
        if found == (query.found if query else []):
            continue
        if found:
            text = f"{_(check.text)}\n{_listed(found, forms)}"
            asked.append(_ask(trail, query, check, forms[one.own], found, text))
        elif query:
            _settle(trail, query, forms[one.own], _listed(query.found, forms))
    return asked


def _due(casefile: Casefile, saved: FormRecord) -> list[Due]:
    visits, due = list(casefile.visits.values()), []
    for check in checks.for_version(saved.declaration):
        for visit in (visit for visit in visits if check.instrument in visit.forms):
            others = [
                (other.key, check.against)
                for other in check.at(visit, visits)
                if check.against in other.forms and visit.may_draw_on(check.instrument, other, check.against)
            ]
            one = Due(check, visit, others)
            if (others or not check.against) and (saved.visit.key, saved.instrument) in (one.own, *others):
                due.append(one)
    return due


def _load(casefile: Casefile, places: set[Place]) -> dict[Place, FormRecord]:
    """The casefile of a save holds only some forms. The rest take one query."""
    forms = {(v, key): casefile.records[v][key] for v, key in places if key in casefile.records[v]}
    lacking = places - forms.keys()
    visits = {casefile.visits[key].pk: casefile.visits[key] for key, _instrument in lacking}
    for record in _forms(frozenset(key for _visit, key in lacking), code=casefile.participant.code):
        if record.visit_id in visits:
            record.visit = visits[record.visit_id]
            forms.setdefault((record.visit.key, record.instrument), record)
    return forms


def _found(due: Due, forms: dict[Place, FormRecord]) -> Found:
    complete = {place: record for place, record in forms.items() if record.status == FormStatus.COMPLETE}
    if due.own not in complete:
        return []
    evidence = due.check.find(complete[due.own], [complete[p] for p in due.others if p in complete])
    return [[one.visit.key, one.instrument, name, (one.answers | one.scores)[name]] for one, name in evidence]


def _listed(found: Found, forms: dict[Place, FormRecord]) -> str:
    """These values as they stand now, a line each."""
    lines = []
    for visit, key, name, _then in found:
        record = forms[visit, key]
        # The form may have been rescored by a version that no longer has the name.
        instrument = record.declaration.last_with(name) or record.declaration
        value = record.values().get(name)
        if item := instrument.items.get(name):
            label = instrument.label_of(item, record.answers)
            shown = "—" if value is None else item.show(value, record.answers)
        else:
            score = next(score for score in instrument.scores if score.name == name)
            label, shown = score.title(), "—" if value is None else score.show(value)
        lines.append(f"{record.visit.get_key_display()} · {instrument.title} · {label}: {shown}")
    return "\n".join(lines)


def _ask(
    trail: Trail, query: Query | None, check: checks.Check, record: FormRecord, found: Found, text: str
) -> Query:
    if query is None:
        query = Query(
            participant_id=record.visit.participant_id,
            visit=record.visit,
            instrument=check.instrument,
            item=check.item,
            rule=check.rule,
            state=Query.State.OPEN,
            raised_at=trail.at,
            text=text,
            found=found,
            arm_only=check.instrument in record.visit.arm_forms,
        )
        trail.create(query, "query.raised")
        kind = QueryStep.Kind.RAISED
    else:
        kind = QueryStep.Kind.RAISED if query.state == Query.State.OPEN else QueryStep.Kind.REOPENED
        trail.change(query, f"query.{kind}", state=Query.State.OPEN, found=found, text=text)
    trail.create(query.step(kind, None, trail.at, text, record.revision), "query.message")
    return query


def _settle(trail: Trail, query: Query, record: FormRecord, values: str) -> None:
    if query.state != Query.State.CLOSED:
        text = _("The contradiction is gone.") + f"\n{values}"
        step = query.step(QueryStep.Kind.CLOSED, None, trail.at, text, record.revision)
        trail.create(step, "query.message")
    trail.change(query, "query.resolved", state=Query.State.CLOSED, found=[])
