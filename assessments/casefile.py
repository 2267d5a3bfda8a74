"""A participant's visits and forms in memory, and what each form may read from the others."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q, QuerySet

import instruments
from assessments.large_changes import VisitComparison
from assessments.models import FormRecord, FormStatus, Visit
from core.prepared import prepared
from instruments import sppb_expanded
from instruments.kit import Instrument, Prompt
from instruments.kit.values import Values
from safety.models import AdverseEvent
from screening.rules import facts
from study.access import Access
from study.models import Participant
from study.schedule import FOLLOW_UP_MONTHS, VisitKey

Forms = frozenset[str] | None  # these instruments, or all
CONTEXT_FORMS = frozenset({"checklist", "body"})
RULE_FORMS = frozenset({*facts.ELIGIBILITY_SOURCES, *facts.LATER_FRIED_SOURCES, sppb_expanded.KEY})


def _every_version() -> list[Instrument]:
    return [one for current in instruments.catalogue().values() for one in current.versions]


@instruments.cache_with_catalogue
def _sources_of(instrument: Instrument) -> frozenset[str]:
    """The instruments whose answers a new form of this one starts from."""
    names = {name for sources in instrument.starts_from.values() for name in sources}
    return frozenset(other.key for other in _every_version() if names & other.items.keys())


@instruments.cache_with_catalogue
def _read_by_others() -> frozenset[str]:
    return CONTEXT_FORMS.union(*map(_sources_of, _every_version()))


@prepared
def _visits(*, code: str) -> QuerySet[Visit]:
    return Visit.objects.filter(participant=code).select_related("settings", "screening", "frailty")


@prepared
def _records(everywhere: Forms, here: Forms, *, code: str, visit: str) -> QuerySet[FormRecord]:
    found = FormRecord.objects.filter(visit__participant=code).order_by("pk")
    if everywhere is None:
        return found
    at_visit = Q(visit__key=visit) if here is None else Q(visit__key=visit, instrument__in=here)
    return found.filter(at_visit | Q(instrument__in=everywhere))


@prepared
def _events(*, code: str) -> QuerySet[AdverseEvent]:
    return AdverseEvent.objects.real().filter(participant=code)


class Casefile:
    """To change anything, load it after locking the participant."""

    def __init__(self, participant: Participant, visits: list[Visit], records: list[FormRecord]) -> None:
        self.participant = participant
        self.visits = {visit.key: visit for visit in visits}
        for visit in visits:
            visit.participant = participant
        self.records: dict[str, dict[str, FormRecord]] = {key: {} for key in self.visits}
        for record in records:
            self.records[record.visit.key][record.instrument] = record

    @classmethod
    def of(cls, participant: Participant, forms: Forms = None) -> "Casefile":
        """Every visit, with these instruments' forms or with all."""
        return cls._load(participant, forms)

    @classmethod
    def of_visit(cls, participant: Participant, visit: str) -> "Casefile":
        """One visit's forms, and those of other visits that they read or start from."""
        return cls._load(participant, _read_by_others(), visit, None)

    @classmethod
    def for_saving(cls, participant: Participant, visit: str, instrument: str) -> "Casefile":
        """Just the forms that this one reads, and those whose scores or decisions it can change."""
        catalogue = instruments.catalogue()
        if instrument in CONTEXT_FORMS:
            return cls._load(participant, RULE_FORMS | {one.key for one in _every_version() if one.reads})
        here = RULE_FORMS if instrument in RULE_FORMS else frozenset(catalogue.keys() & {instrument})
        return cls._load(participant, CONTEXT_FORMS, visit, here)

    @classmethod
    def _load(
        cls, participant: Participant, everywhere: Forms, visit: str = "", here: Forms = frozenset()
    ) -> "Casefile":
        """In two queries."""
        by_id = {one.pk: one for one in _visits(code=participant.code)}
        for one in by_id.values():
            if one.screening and one.screening.settings_id == one.settings_id:
                one.screening.settings = one.settings
        found = _records(everywhere, here, code=participant.code, visit=visit)
        records = [record for record in found if record.visit_id in by_id]  # a visit may have begun since
        for record in records:
            record.visit = by_id[record.visit_id]
        return cls(participant, list(by_id.values()), records)

    def seen_by(self, access: Access) -> "Casefile":
        """For showing only: without the records that would tell a blinded assessor the arm."""
        visits = list(self.visits.values())
        shown = {visit.key: visit.forms_for(access) for visit in visits}
        records = [one for key in shown for one in self.records[key].values() if one.instrument in shown[key]]
        return Casefile(self.participant, visits, records)

    def _value(self, visit: str, instrument: str, name: str) -> Any:
        record = self.records.get(visit, {}).get(instrument)
        if record is None or name not in record.answers:
            return None
        return record.declaration.items[name].load(record.answers[name])

    def _before(self, visit: Visit) -> list[str]:
        """Earlier visits, the latest first."""
        return [key for key, other in reversed(self.visits.items()) if other.pk < visit.pk]

    def context(self, visit: Visit) -> dict[str, Any]:
        """What a form's skips, checks and scores may read from outside it."""
        earlier = self._before(visit)
        heights = (self._value(other, "body", "height_cm") for other in earlier)
        screening = next(key for key in (visit.key, *earlier) if self.visits[key].screening_id)
        return {
            "sex": self.participant.sex,
            "age": visit.age,
            "education_years": self._value(screening, "checklist", "education_years"),
            "height_cm": self._value(visit.key, "body", "height_cm"),
            "weight_kg": self._value(visit.key, "body", "weight_kg"),
            "last_height_cm": next(filter(None, heights), None),
            "follow_up": int(visit.key in FOLLOW_UP_MONTHS),
            "replaces_sppb": int(visit.sppb_form == sppb_expanded.KEY and not visit.screening_id),
            "mmse_method": visit.settings.values.mmse_method,
            "compare_visits": VisitComparison(visit, list(self.visits.values())),
        }

    def previous(self, visit: Visit, instrument: Instrument) -> dict[str, Any]:
        """The stored answers that a new form starts from, under its own names."""
        for key in self._before(visit):
            for record in self.records[key].values():
                if (
                    record.instrument in _sources_of(instrument)
                    and record.status != FormStatus.NOT_DONE
                    and visit.may_draw_on(instrument.key, self.visits[key], record.instrument)
                ):
                    sources = instrument.starts_from.items()
                    return {
                        own: record.answers[name]
                        for own, names in sources
                        for name in names
                        if name in record.answers
                    }
        return {}

    def prompts(self, record: FormRecord) -> list[Prompt]:
        instrument = record.declaration
        if not instrument.prompts:
            return []
        previous = instrument.load_answers(self.previous(record.visit, instrument))
        return instrument.prompted(
            record.values(), self.context(record.visit) | {"previous": previous or None}
        )

    def to_act_on(self, records: Iterable[FormRecord]) -> dict[str, Any]:
        """For a page: what these forms prompt, which of that is recorded, and the events still open."""
        events = _events(code=self.participant.code)
        return {
            "prompts": [(record, prompt) for record in records for prompt in self.prompts(record)],
            "prompted": {event.prompted_by for event in events},
            "open_events": [event for event in events if not event.closure],
        }

    def _forms(self, visit: Visit) -> dict[str, dict[str, Any]]:
        forms = {key: record.values() for key, record in self.records[visit.key].items() if key in RULE_FORMS}
        if grip := self.records[visit.key].get("grip"):
            forms["grip"] = facts.with_grip_unable(forms["grip"], grip.missing, grip.not_done_reason)
        if visit.sppb_form == sppb_expanded.KEY:
            forms["sppb"] = sppb_expanded.as_classic(forms.get(sppb_expanded.KEY, {}))
        return forms

    def fried_facts(self, visit: Visit) -> Values:
        forms, sex = self._forms(visit), self.participant.sex
        if visit.screening_id:
            return facts.gather(forms, facts.FRIED_SOURCES, sex=sex)
        if visit.key == VisitKey.BASELINE:
            return facts.gather_later(forms, sex=sex)
        references = [VisitKey.MONTH_6] * (visit.key == VisitKey.MONTH_18) + [VisitKey.BASELINE]
        weight = next(filter(None, (self._value(key, "body", "weight_kg") for key in references)), None)
        return facts.gather_later(forms, sex=sex, follow_up=1, reference_weight_kg=weight)

    def eligibility_facts(self, visit: Visit) -> Values:
        return facts.gather(
            self._forms(visit), facts.ELIGIBILITY_SOURCES, sex=self.participant.sex, age=visit.age
        )
