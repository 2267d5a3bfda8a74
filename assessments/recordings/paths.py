"""Path lengths from recordings. They are stored as answers, so that scoring and exports need no samples."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from assessments.models import FormRecord, Recording, Visit
from core.audit import checking
from instruments.balance import AXIS, BALANCE, FILTER, POSES
from instruments.kit.entry import Entry
from instruments.kit.numbers import round_half_up
from instruments.kit.values import BadValue, to_json

PLACES = 6


class Method(NamedTuple):
    """How a recording is read."""

    axis: str
    cutoff_hz: float
    start: float

    @classmethod
    def of(cls, answers: Mapping[str, Any], pose: int) -> "Method":
        start = answers.get(f"balance_{pose}_from_s", 0)
        return cls(answers[AXIS.name], float(answers[FILTER.name]), float(start))


def rounded(path: float) -> Decimal:
    return round_half_up(Decimal(path), PLACES)


def cutoff_at(visit: Visit) -> Decimal:
    return Decimal(visit.settings.values.balance_filter_hz)


def named(record: FormRecord, answers: Mapping[str, Any]) -> dict[int, Recording | None]:
    """By pose. None where this visit has no recording of that name."""
    keys = {pose: key for pose in POSES if (key := answers.get(f"balance_{pose}_recording"))}
    found = Recording.objects.filter(visit=record.visit).in_bulk(keys.values()) if keys else {}
    return {pose: found.get(key) for pose, key in keys.items()}


def measure(record: FormRecord, entry: Entry) -> None:
    """Add to `entry` what its recordings give, or why they give nothing. `record` is as last saved."""
    if not (recordings := named(record, entry.answers)):
        return

    def fill(name: str, value: Decimal) -> None:
        # A page sends back what was last saved, which a new axis or start has since outdated.
        given = entry.answers.get(name, value)
        if name in entry.missing or (given != value and to_json(given) != record.answers.get(name)):
            message = _("With a recording this is %(value)s. Leave it blank, or remove the recording.")
            entry.errors[name] = message % {"value": to_json(value)}
        entry.answers[name] = value

    entry.answers.setdefault(AXIS.name, AXIS.default)
    fill(FILTER.name, Decimal(record.answers.get(FILTER.name) or cutoff_at(record.visit)))
    first_use: dict[str, int] = {}
    for pose, recording in recordings.items():
        path = f"balance_{pose}_path"
        try:
            if recording is None:
                raise BadValue(_("This recording has not reached the server. Send it, or remove it."))
            if (other := first_use.setdefault(recording.digest, pose)) != pose:
                raise BadValue(_("This is the same recording as that of pose %(pose)s.") % {"pose": other})
            trace = recording.motion().pose(*Method.of(entry.answers, pose))
            fill(path, Decimal(BALANCE.items[path].read(rounded(trace.path_length))))
        except BadValue as bad:
            entry.errors[f"balance_{pose}_recording"] = str(bad)


def faults() -> Iterator[str]:
    for row in Recording.objects.select_related("visit").iterator(20):
        if not row.is_intact:
            yield f"The samples of {row} are not those that were recorded."
    for record in FormRecord.objects.filter(instrument=BALANCE.key).select_related("visit"):
        yield from checking.or_failure(f"The paths of {record}", partial(_faults_of, record))


def _faults_of(record: FormRecord) -> Iterator[str]:
    for pose, recording in named(record, record.answers).items():
        if recording is None:
            yield f"{record}: the recording of pose {pose} is gone."
        elif recording.is_intact:
            kept = float(record.answers[f"balance_{pose}_path"])
            path = recording.motion().pose(*Method.of(record.answers, pose)).path_length
            if abs(path - kept) > 10**-PLACES:  # another processor may round the last digit otherwise
                yield f"{record}: pose {pose} is stored as {kept}, but its recording gives {rounded(path)}."
