"""A measure that is far from the visit before or after needs confirming: it is often a typing error."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from assessments.models import FormRecord, Visit
from core.prepared import prepared
from instruments import grip, mmse, sppb_expanded
from instruments.kit import Finding, Unlikely, Values
from instruments.kit.numbers import write_number


class _Reading(NamedTuple):
    value: Decimal
    item: str  # where the confirmation is asked for


@dataclass(frozen=True)
class _Measure:
    limit: str  # the name of its setting
    message: str


_WEIGHT = _Measure(
    "weight_change_kg", gettext_noop("The weight is %(now)s kg here, but %(other)s kg at “%(visit)s”.")
)
_GRIP = _Measure(
    "grip_change_kg", gettext_noop("The best grip is %(now)s kg here, but %(other)s kg at “%(visit)s”.")
)
_SPEED = _Measure(
    "walk_change_m_s",
    gettext_noop("The walking speed is %(now)s m/s here, but %(other)s m/s at “%(visit)s”."),
)
_MMSE = _Measure(
    "mmse_change_points", gettext_noop("The MMSE total is %(now)s here, but %(other)s at “%(visit)s”.")
)
_MEASURES = {
    "body": _WEIGHT,
    "grip": _GRIP,
    "walk": _SPEED,
    "sppb": _SPEED,
    sppb_expanded.KEY: _SPEED,
    "mmse": _MMSE,
}
# The course's length, then the two single-task walks.
_WALKS = {
    "walk": ("walk_course_m", "walk_1_s", "walk_2_s"),
    "sppb": ("sppb_course_m", "sppb_walk_1_s", "sppb_walk_2_s"),
}
_WALKS[sppb_expanded.KEY] = (
    sppb_expanded.CLASSIC["sppb_course_m"],
    sppb_expanded.CLASSIC["sppb_walk_1_s"],
    sppb_expanded.CLASSIC["sppb_walk_2_s"],
)


def _answered(values: Values, *names: str) -> list[_Reading]:
    return [_Reading(Decimal(values[name]), name) for name in names if values.has(name)]


def _speed(values: Values, course: str, *walks: str) -> _Reading | None:
    faster = min(_answered(values, *walks), default=None)
    if faster is None:
        return None
    return _Reading((values[course] or 4) / faster.value, faster.item)


def _mmse_total(values: Values) -> _Reading | None:
    points = _answered(values, *(item.name for item in mmse.ITEMS))
    if len(points) < len(mmse.ITEMS):
        return None
    return _Reading(Decimal(sum(one.value for one in points)), points[-1].item)


def _reading(instrument: str, values: Values) -> _Reading | None:
    if instrument == "body":
        return max(_answered(values, "weight_kg"), default=None)
    if instrument == "grip":
        return max(_answered(values, *(item.name for item in grip.TRIES)), default=None)
    if instrument == "mmse":
        return _mmse_total(values)
    if instrument in _WALKS:
        return _speed(values, *_WALKS[instrument])
    return None


def _stored_reading(record: FormRecord, answers: Mapping[str, Any]) -> _Reading | None:
    return _reading(record.instrument, Values(record.declaration.load_answers(answers)))


@prepared
def _records(instruments: frozenset[str], *, code: str) -> QuerySet[FormRecord]:
    return FormRecord.objects.filter(visit__participant=code, instrument__in=instruments).order_by("pk")


class VisitComparison:
    """The check of one visit's forms against the other visits. It reads those only when it is called."""

    def __init__(self, visit: Visit, visits: Sequence[Visit]) -> None:
        self._visit, self._visits = visit, visits

    def __repr__(self) -> str:
        """The same in every process, since a form's context decides when a tablet's copy is out of date."""
        return f"VisitComparison({self._visit.key!r})"

    def __call__(self, instrument: str, values: Values) -> Iterator[Finding]:
        now = _reading(instrument, values)
        if now is None or len(self._visits) == 1:
            return
        measure = _MEASURES[instrument]
        limit = Decimal(getattr(self._visit.settings.values, measure.limit))
        for visit, other in self._neighbours(measure):
            if abs(now.value - other) >= limit:
                words = {"now": write_number(now.value, 2), "other": write_number(other, 2)}
                yield Unlikely(now.item, _(measure.message) % (words | {"visit": visit.get_key_display()}))

    def _neighbours(self, measure: _Measure) -> list[tuple[Visit, Decimal]]:
        """The nearest visit before, and the nearest after, that have this measure."""
        instruments = frozenset(key for key, one in _MEASURES.items() if one is measure)
        by_visit: dict[int, Decimal] = {}
        for record in _records(instruments, code=self._visit.participant_id):
            if reading := _stored_reading(record, record.answers):
                by_visit.setdefault(record.visit_id, reading.value)
        measured = [(visit, by_visit[visit.pk]) for visit in self._visits if visit.pk in by_visit]
        before = [pair for pair in measured if pair[0].pk < self._visit.pk]
        after = [pair for pair in measured if pair[0].pk > self._visit.pk]
        return before[-1:] + after[:1]


def lapsed_confirmations(record: FormRecord, answers: Mapping[str, Any]) -> set[str]:
    """A total or a speed is confirmed beside one item, but the answer to another can change it."""
    if record.instrument not in _MEASURES:
        return set()
    now = _stored_reading(record, answers)
    if now is None or now == _stored_reading(record, record.answers):
        return set()
    return {now.item}
