"""Previewing a rescoring, and carrying it out.

Each participant has a transaction of their own, so nobody's save waits long and any run can be repeated.
"""

from collections.abc import Iterator
from functools import partial

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

import instruments
from assessments import preview
from assessments.models import Rescoring, RescoringResult
from assessments.preview import Consequences, Kind
from assessments.rescoring import behind, visits
from core import audit, clock, db, jobs
from core.errors import Refused
from core.jobs import OnProgress
from core.models import STUDY_CHAIN
from instruments.kit import UnknownVersion
from instruments.kit.text import quoted
from study import alerts
from study.models import Participant, User
from study.roles import Permission, RoleName


def order_preview(*, by: User, instrument: str = "") -> Rescoring:
    """A job works it out. It takes the place of this user's earlier preview."""
    rescoring = _new(by, instrument)
    with transaction.atomic():
        Rescoring.objects.filter(asked_by=by, confirmed_at=None).delete()
        rescoring.save()
        rescoring.job = jobs.enqueue(f"{__name__}.make_preview", pk=rescoring.pk)
        rescoring.save(update_fields=["job"])
    return rescoring


def make_preview(pk: int) -> None:
    waiting = Rescoring.objects.filter(pk=pk, previewed_at=None)
    if (rescoring := waiting.first()) is None:
        return
    results = dry_run(by=rescoring.asked_by, instrument=rescoring.instrument)
    with transaction.atomic():
        if waiting.update(previewed_at=clock.now()):
            for result in results:
                result.rescoring = rescoring
            RescoringResult.objects.bulk_create(results)


def dry_run(
    *, by: User, instrument: str = "", progress: OnProgress = jobs.report_progress
) -> list[RescoringResult]:
    """What a rescoring would do. Nothing is stored or sent."""
    rescoring = _new(by, instrument)
    return [
        _result(rescoring, participant, keep=False)
        for participant in _in_turn(behind.participants(instrument), progress)
    ]


def confirm(*, by: User, rescoring: Rescoring, reason: str = "") -> None:
    """A job does what was previewed. A second confirmation changes nothing."""
    _require_rights(by)
    with transaction.atomic():
        found = Rescoring.objects.select_for_update().filter(pk=rescoring.pk, asked_by=by).first()
        if found is None or not found.previewed_at:
            raise Refused(_("Make a preview of your own first."))
        if not found.confirmed_at:
            found.confirmed_at = clock.now()
            found.reason = reason.strip()
            found.job = jobs.enqueue(f"{__name__}.carry_out", pk=found.pk)
            found.save(update_fields=["confirmed_at", "reason", "job"])


def rescore(
    *, by: User, instrument: str = "", reason: str = "", progress: OnProgress = jobs.report_progress
) -> list[RescoringResult]:
    """At once, with no preview. A run that changed nothing leaves no report."""
    rescoring = _new(by, instrument)
    rescoring.reason = reason.strip()
    rescoring.confirmed_at = rescoring.asked_at
    rescoring.save()
    carry_out(rescoring.pk, progress)
    results = list(rescoring.results.order_by("pk"))
    if not any(result.forms or result.decisions for result in results):
        rescoring.delete()
    return results


def carry_out(pk: int, progress: OnProgress = jobs.report_progress) -> None:
    """After a preview, it touches only those who were in it, and only if the same still follows for them."""
    rescoring = Rescoring.objects.get(pk=pk)
    _require_rights(rescoring.asked_by)
    waiting: QuerySet[Participant]
    if rescoring.previewed_at:
        waiting = Participant.objects.filter(
            pk__in=rescoring.results.filter(done=False).values("participant")
        )
    else:
        waiting = behind.participants(rescoring.instrument)
    for participant in _in_turn(waiting, progress):
        _carry_out_for(rescoring, participant)
    _finish(rescoring)


def _require_rights(by: User) -> None:
    if not (by.is_active and by.access.can(Permission.CHANGE_SETTINGS)):
        raise PermissionDenied(_("Only the study coordinator may rescore."))


def _new(by: User, instrument: str) -> Rescoring:
    _require_rights(by)
    if instrument and instrument not in instruments.catalogue():
        words = {"key": quoted(instrument), "known": ", ".join(instruments.catalogue())}
        raise Refused(
            _("There is no instrument %(key)s. Choose from: %(known)s.") % words, field="instrument"
        )
    return Rescoring(asked_by=by, asked_at=clock.now(), instrument=instrument)


def _in_turn(participants: QuerySet[Participant], progress: OnProgress) -> Iterator[Participant]:
    found = list(participants)
    for done, participant in enumerate(db.giving_way(found), 1):
        yield participant
        progress(done, len(found))


def _result(rescoring: Rescoring, participant: Participant, *, keep: bool) -> RescoringResult:
    action = partial(
        visits.rescore,
        by=rescoring.asked_by,
        participant=participant,
        instrument=rescoring.instrument,
        reason=rescoring.reason or _("Brought to the current version"),
    )
    try:
        outcome = preview.run(action, by=rescoring.asked_by, keep=keep)
    except (Refused, UnknownVersion) as refusal:
        return _left_whole(participant, str(refusal))
    return RescoringResult(
        participant=participant,
        forms=outcome.result.forms,
        decisions=outcome.result.decisions,
        left=outcome.result.left,
        consequences=outcome.consequences.to_json(),
    )


def _left_whole(participant: Participant, why: str) -> RescoringResult:
    left = {"what": _("Every visit"), "why": why, "url": participant.get_absolute_url()}
    return RescoringResult(participant=participant, left=[left])


@transaction.atomic
def _carry_out_for(rescoring: Rescoring, participant: Participant) -> None:
    """The change, its line in the report and the notices about it commit together."""
    participant = participant.for_update(despite_locks=True)
    previewed = rescoring.results.filter(participant=participant).first()
    if previewed and previewed.done:
        return
    with transaction.atomic():
        result = _result(rescoring, participant, keep=True)
        changed_anything = result.forms or result.decisions
        if previewed and changed_anything and _fingerprint(result) != _fingerprint(previewed):
            transaction.set_rollback(True)
            why = _("Their records have changed since the preview. Make a new preview.")
            result = _left_whole(participant, why)
    _tell_site(rescoring, participant, Consequences.from_json(result.consequences))
    if previewed:
        result.pk = previewed.pk
    result.rescoring = rescoring
    result.done = True
    result.save()


def _fingerprint(result: RescoringResult) -> str:
    return Consequences.from_json(result.consequences).fingerprint


def _tell_site(rescoring: Rescoring, participant: Participant, consequences: Consequences) -> None:
    """Endpoints, offers, deviations and signatures send their own notices, as they do after a save."""
    site = participant.site_id
    earlier = rescoring.results.filter(done=True, participant__site=site).exclude(consequences=[])
    if consequences and not earlier.exists():
        text = _("Rescoring by a new version changes results at %(site)s. See what changes.") % {"site": site}
        alerts.send(RoleName.PI, site=site, text=text, url=rescoring.get_absolute_url())
    if eligibility := [line.text for line in consequences if line.kind == Kind.ELIGIBILITY]:
        text = _("%(code)s was rescored. %(change)s") % {"code": participant, "change": eligibility[0]}
        alerts.send(RoleName.PI, site=site, text=text, url=participant.get_absolute_url())


def _finish(rescoring: Rescoring) -> None:
    with audit.trail(rescoring.asked_by) as trail:
        counts = rescoring.results.aggregate(forms=Sum("forms"), decisions=Sum("decisions"))
        is_first = Rescoring.objects.filter(pk=rescoring.pk, done_at=None).update(done_at=trail.at)
        if is_first and any(counts.values()):
            trail.note(STUDY_CHAIN, "rescoring.done", reason=rescoring.reason, **counts)
