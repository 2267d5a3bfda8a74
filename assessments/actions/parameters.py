"""Uploading licensed scoring parameters, and scoring earlier forms by them."""

from collections.abc import Iterator
from typing import IO

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

import instruments
from assessments.casefile import Casefile
from assessments.models import FormRecord, ParameterSet
from assessments.models.parameters import kinds
from assessments.queries import automatic
from assessments.sign_off import signatures
from core import audit, db, jobs
from core.errors import Refused
from core.tables import read_table
from instruments.kit.parameters import ParameterKind, Parameters, Rows
from instruments.kit.values import BadValue
from study import locks
from study.models import Participant, User
from study.roles import Permission

MAX_ROWS = 5_000


def read_file(kind: ParameterKind, file: IO[bytes]) -> tuple[Rows, Parameters]:
    table = read_table(file, known=kind.columns, wanted=kind.columns[:1])
    try:
        if kind.columns[0] not in table.columns:
            raise BadValue(_("The file has no column called %(name)s.") % {"name": kind.columns[0]})
        if not 0 < len(table.rows) <= MAX_ROWS:
            raise BadValue(_("The file needs 1 to %(limit)s rows under its header.") % {"limit": MAX_ROWS})
        for row in (row for row in table.rows if row.problem):
            raise BadValue(_("Row %(row)s: %(text)s") % {"row": row.number, "text": row.problem})
        blank = dict.fromkeys(kind.columns, "")
        rows = [(number, blank | cells) for number, cells, _problem in table.named_rows(kind.columns)]
        return rows, Parameters.read(kind, rows)
    except BadValue as bad:
        raise Refused(str(bad), field="file") from None


def upload(*, by: User, kind: ParameterKind, file: IO[bytes], source: str) -> ParameterSet:
    """It scores forms begun from now on. A faulty file is refused whole."""
    by.access.require(Permission.CHANGE_SETTINGS)
    rows, read = read_file(kind, file)
    with audit.trail(by) as trail:
        db.lock("parameters")
        row = ParameterSet.objects.filter(pk=read.digest).first() or trail.create(
            ParameterSet(
                read.digest, kind=kind.key, rows=rows, source=source, uploaded_by=by, uploaded_at=trail.at
            ),
            "parameters.uploaded",
        )
        _put_in_force(trail, kind, row)
        return row


def use(*, by: User, kind: ParameterKind, chosen: ParameterSet | None) -> None:
    """Go back to an earlier upload or, with None, to what is built in."""
    by.access.require(Permission.CHANGE_SETTINGS)
    with audit.trail(by) as trail:
        db.lock("parameters")
        _put_in_force(trail, kind, chosen and ParameterSet.objects.get(pk=chosen.pk, kind=kind.key))


def _put_in_force(trail: audit.Trail, kind: ParameterKind, row: ParameterSet | None) -> None:
    for other in ParameterSet.objects.filter(kind=kind.key, in_force=True).exclude(pk=row and row.pk):
        trail.change(other, "parameters.replaced", in_force=False)
    if row:
        trail.change(row, "parameters.in_force", in_force=True)


def in_force(kind: ParameterKind) -> str | None:
    return ParameterSet.objects.filter(kind=kind.key, in_force=True).values_list("pk", flat=True).first()


def scored_otherwise(kind: ParameterKind) -> QuerySet[FormRecord]:
    using = Q(pk__in=[])
    for current in instruments.catalogue().values():
        for one in current.versions:
            if one.parameters is kind:
                using |= Q(instrument=one.key, instrument_version=one.version)
    forms = FormRecord.objects.filter(using, visit__participant__data_withdrawn_on=None)
    return forms.exclude(parameters=in_force(kind))


@transaction.atomic
def order_rescoring(*, by: User, kind: ParameterKind, reason: str) -> None:
    by.access.require(Permission.CHANGE_SETTINGS)
    audit.require_reason(reason)
    jobs.enqueue(f"{__name__}.rescore", kind=kind.key, user=by.pk, reason=reason)


def rescore(kind: str, user: int, reason: str) -> None:
    """Locked forms and withdrawn data keep their scores. A signature on any other that changes is void."""
    by, outdated, wanted = User.objects.get(pk=user), scored_otherwise(kinds()[kind]), in_force(kinds()[kind])
    for participant in Participant.objects.filter(code__in=outdated.values("visit__participant")):
        with audit.trail(by) as trail:
            casefile = Casefile.of(participant.for_update(despite_locks=True))
            for visit in casefile.visits.values():
                if locks.on_participant(casefile.participant, visit.key):
                    continue
                for record in casefile.records[visit.key].values():
                    if record.declaration.parameters is kinds()[kind] and record.parameters_id != wanted:
                        after = FormRecord(
                            instrument=record.instrument,
                            instrument_version=record.instrument_version,
                            answers=record.answers,
                            missing=record.missing,
                            parameters_id=wanted,
                        )
                        scores = after.scores_given(casefile.context(visit))
                        trail.change(
                            record, "form.rescored", reason=reason, parameters_id=wanted, scores=scores
                        )
                        signatures.changed(trail, casefile, visit)
                        automatic.review(trail, casefile, record, rescored=True)


def faults() -> Iterator[str]:
    for row in ParameterSet.objects.all():
        try:
            sound = Parameters.read(kinds()[row.kind], row.rows).digest == row.digest
        except (BadValue, KeyError, TypeError, ValueError):
            sound = False
        if not sound:
            yield f"The scoring parameters {row} are not those that were uploaded."
