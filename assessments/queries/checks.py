"""The contradictions that raise a query by themselves. Each sees complete forms only."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from django.utils.translation import gettext_noop

import instruments
from assessments.models import FormRecord, Visit
from instruments.body import HEIGHT_SLIP_CM
from instruments.kit import Contradiction, Instrument, all_of, equals
from instruments.kit.conditions import Condition, holds, names_in

Evidence = list[tuple[FormRecord, str]]  # answers or scores, by name, that cannot all be true


def same_visit(visit: Visit, visits: Sequence[Visit]) -> list[Visit]:
    return [visit]


def earlier_visits(visit: Visit, visits: Sequence[Visit]) -> list[Visit]:
    return [other for other in visits if other.pk < visit.pk]


def last_screening(visit: Visit, visits: Sequence[Visit]) -> list[Visit]:
    return [other for other in visits if other.screening_id and other.pk <= visit.pk][-1:]


def where_expanded_counts(visit: Visit, visits: Sequence[Visit]) -> list[Visit]:
    """Beside the classic SPPB, that one is checked."""
    return [visit] if visit.sppb_form == "sppb_expanded" else []


@dataclass(frozen=True, kw_only=True)
class Check:
    rule: str  # stored with its queries, so it never changes
    instrument: str
    item: str  # where the query is shown
    text: str
    find: Callable[[FormRecord, list[FormRecord]], Evidence]  # sees this form, and the others oldest first
    against: str = ""  # the instrument that it is compared with, if any
    at: Callable[[Visit, Sequence[Visit]], list[Visit]] = same_visit


def _value(record: FormRecord, name: str) -> Any:
    return record.values().get(name)


def _having(name: str, records: list[FormRecord]) -> list[FormRecord]:
    return [record for record in records if name in record.answers]


def _together(condition: Condition, own: FormRecord, others: list[FormRecord]) -> Evidence:
    values = {name: value for record in (own, *others) for name, value in record.values().items()}
    if not holds(condition, values):
        return []
    names = dict.fromkeys(names_in(condition))
    return [(record, name) for record in (own, *others) for name in names if name in record.values()]


def _education(own: FormRecord, checklists: list[FormRecord]) -> Evidence:
    total = _value(own, "demographics_education")
    for checklist in _having("education_years", checklists):
        if total is not None and total != _value(checklist, "education_years"):
            return [(own, "demographics_education"), (checklist, "education_years")]
    return []


def _hand(own: FormRecord, earlier: list[FormRecord]) -> Evidence:
    for last in _having("grip_hand", earlier)[-1:]:
        if own.answers.get("grip_hand") not in (None, last.answers["grip_hand"]):
            return [(own, "grip_hand"), (last, "grip_hand")]
    return []


def _height(own: FormRecord, earlier: list[FormRecord]) -> Evidence:
    """Entry asks for a confirmation. This finds a gap that opened later, by a change to the earlier visit."""
    height = _value(own, "height_cm")
    if height is not None and "height_cm" not in own.confirmed:
        for last in _having("height_cm", earlier)[-1:]:
            if abs(height - _value(last, "height_cm")) >= HEIGHT_SLIP_CM:
                return [(own, "height_cm"), (last, "height_cm")]
    return []


def _no_weight_lost(own: FormRecord, earlier: list[FormRecord]) -> Evidence:
    weight, weighed = _value(own, "weight_kg"), _having("weight_kg", earlier)
    if own.answers.get("weight_loss_deliberate") != 1 or weight is None or not weighed:
        return []
    heaviest = max(weighed, key=lambda record: _value(record, "weight_kg"))
    if weight < _value(heaviest, "weight_kg"):
        return []
    return [(own, "weight_loss_deliberate"), (own, "weight_kg"), (heaviest, "weight_kg")]


_GETS_UP = gettext_noop("The participant needs help to get up, but rose from a chair without their arms.")
ACROSS_FORMS = [
    Check(
        rule="education",
        instrument="demographics",
        item="demographics_school_years",
        text=gettext_noop("The years of education differ from those at screening, which correct the MMSE."),
        find=_education,
        against="checklist",
        at=last_screening,
    ),
    Check(
        rule="hand",
        instrument="grip",
        item="grip_hand",
        text=gettext_noop("The dominant hand is not the one recorded at the visit before."),
        find=_hand,
        against="grip",
        at=earlier_visits,
    ),
    Check(
        rule="height",
        instrument="body",
        item="height_cm",
        text=gettext_noop("The height is 5 cm or more off that of the visit before."),
        find=_height,
        against="body",
        at=earlier_visits,
    ),
    Check(
        rule="no_weight_lost",
        instrument="body",
        item="weight_loss_deliberate",
        text=gettext_noop("Weight was lost on purpose, but no earlier visit has a higher weight."),
        find=_no_weight_lost,
        against="body",
        at=earlier_visits,
    ),
    Check(
        rule="gets_up",
        instrument="mna",
        item="mna_c",
        text=_GETS_UP,
        find=partial(_together, all_of(equals("mna_c", 0), equals("sppb_chair_single", 1))),
        against="sppb",
    ),
    Check(
        rule="gets_up_expanded",
        instrument="mna",
        item="mna_c",
        text=_GETS_UP,
        find=partial(_together, all_of(equals("mna_c", 0), equals("sppb_expanded_chair_single", 1))),
        against="sppb_expanded",
        at=where_expanded_counts,
    ),
    Check(
        rule="goes_out",
        instrument="mna",
        item="mna_c",
        text=gettext_noop("The participant does not go out, but drives or takes public transport alone."),
        find=partial(_together, all_of(equals("mna_c", 0, 1), equals("iadl_6", 1))),
        against="iadl",
    ),
]


def _declared(instrument: str, one: Contradiction) -> Check:
    find = partial(_together, one.when)
    return Check(rule=one.key, instrument=instrument, item=one.item, text=one.text, find=find)


def reading(instrument: str) -> list[Check]:
    """As `for_version`, for the current one."""
    return for_version(instruments.catalogue()[instrument])


@lru_cache(maxsize=256)
def for_version(declaration: Instrument) -> list[Check]:
    """The checks whose result a save of a form in this version can change."""
    within = [_declared(declaration.key, one) for one in declaration.contradictions]
    return within + [check for check in ACROSS_FORMS if declaration.key in (check.instrument, check.against)]
