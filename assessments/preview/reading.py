"""Audit entries read as consequences, in words, and only those that this user may see.

The words hold no identity, no typed text and no row's number, so they are the same on each run.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

import instruments
from assessments.consequences import frail_follow_ups
from assessments.models import FormRecord, Query, Visit
from assessments.preview.changes import Changes, by_participant
from assessments.preview.summary import Consequence, Consequences, Kind
from core.models import AuditEntry
from instruments.kit import Instrument, Score
from randomization.models import Offer
from screening.rules.eligibility import Outcome
from screening.rules.verdict import Verdict
from study.access import Access
from study.models import Deviation, Participant
from study.roles import Permission

_Lines = Iterator[tuple[Kind, str]]


def read(written: list[AuditEntry], access: Access) -> Consequences:
    """Call it before the rollback, while the rows are as the entries left them."""
    lines = []
    for chain, changes in by_participant(written):
        participant, visits = _load(chain)
        if participant and access.can(Permission.VIEW_PARTICIPANTS, participant.site_id):
            found = _about(participant, visits, changes, access)
            lines += [Consequence(chain, kind, text) for kind, text in found]
    return Consequences(lines)


def _load(chain: str) -> tuple[Participant | None, list[Visit]]:
    """The study's own chain has no participant."""
    visits = list(
        Visit.objects.filter(participant=chain).select_related("participant", "screening", "frailty")
    )
    if visits:
        return visits[0].participant, visits
    return Participant.objects.filter(code=chain).first(), []


def _about(participant: Participant, visits: list[Visit], changes: Changes, access: Access) -> _Lines:
    yield from _endpoint(visits, changes)
    for visit in visits:
        for kind, text in (
            *_eligibility(visit, changes),
            *_frailty(visit, changes),
            *_signature(visit, changes),
        ):
            yield kind, f"{visit.get_key_display()} · {text}"
    yield from _deviations(changes, access)
    if access.sees_arm(participant.site_id):
        yield from _offers(changes)
        yield from _crossover(participant, changes)
    yield from _status(participant, changes)
    yield from _scores(visits, changes, access)
    yield from _queries(changes, access)


def _from_to(what: object, old: object, new: object) -> str:
    return _("%(what)s changes from %(old)s to %(new)s.") % {"what": what, "old": old, "new": new}


def _endpoint(visits: list[Visit], changes: Changes) -> _Lines:
    def first_frail(among: list[Visit]) -> str:
        frail = frail_follow_ups(among)
        if not frail:
            return ""
        return f"{frail[0].get_key_display()} ({date_format(frail[0].date)})"

    earlier = [changes.before(visit, "date") for visit in visits]
    for visit in earlier:
        visit.frailty = changes.before(visit.frailty, "frailty")
    words = {"old": first_frail(earlier), "new": first_frail(visits)}
    if words["old"] == words["new"]:
        return
    if not words["old"]:
        yield Kind.ENDPOINT, _("The trial's endpoint is reached: frail at %(new)s.") % words
    elif not words["new"]:
        yield Kind.ENDPOINT, _("The trial's endpoint is removed: no longer frail at %(old)s.") % words
    else:
        yield Kind.ENDPOINT, _("The trial's endpoint moves from %(old)s to %(new)s.") % words


def _eligibility(visit: Visit, changes: Changes) -> _Lines:
    screening = visit.screening
    if screening is None:
        return
    before = changes.before(screening, "outcome", "failed")
    was = Outcome(before.outcome or Outcome.PENDING)
    if was != screening.outcome:
        yield Kind.ELIGIBILITY, _from_to(_("Eligibility"), was.label, screening.get_outcome_display())
    if set(before.failed) == set(screening.failed):
        return
    for verdict in screening.explain().verdicts:
        if verdict.key in screening.failed and verdict.key not in before.failed:
            text = _("This criterion now fails: %(label)s. It is “%(value)s”, and must be “%(threshold)s”.")
            yield Kind.ELIGIBILITY, text % vars(verdict)
        elif verdict.key in before.failed and verdict.key not in screening.failed:
            yield Kind.ELIGIBILITY, _("This criterion no longer fails: %(label)s.") % vars(verdict)


def _frailty(visit: Visit, changes: Changes) -> _Lines:
    frailty = visit.frailty
    before = changes.before(frailty, "frailty")
    if before.frailty != frailty.frailty:
        yield (
            Kind.FRAILTY,
            _from_to(_("Frailty"), before.get_frailty_display(), frailty.get_frailty_display()),
        )
    if changed := changes.to(frailty):
        for verdict in frailty.explain().verdicts:
            yield from _criterion(verdict, changed)


def _criterion(verdict: Verdict, changed: dict[str, tuple[Any, Any]]) -> _Lines:
    words = {1: _("met"), 0: _("not met"), None: _("unknown")}
    old, new = changed.get(f"criteria.{verdict.key}", (None, None))
    is_first_found_normal = old is None and new == 0  # as most are at any new visit
    if old != new and not is_first_found_normal:
        yield Kind.CRITERION, _from_to(verdict.label, words[old], words[new])


def _signature(visit: Visit, changes: Changes) -> _Lines:
    if "signature" in changes.to(visit) and visit.signature_id is None:
        yield Kind.SIGNATURE, _("The PI's signature becomes void. The visit must be signed again.")


def _deviations(changes: Changes, access: Access) -> _Lines:
    for deviation in access.deviations().filter(pk__in=changes.keys(Deviation)).order_by("pk"):
        changed = changes.to(deviation)
        if deviation.voided and "voided" in changed:
            text = _("A protocol deviation becomes void: %(kind)s.")
        elif not deviation.voided and ("kind" in changed or "voided" in changed):
            text = _("A protocol deviation is logged: %(kind)s.")
        else:
            continue
        text %= {"kind": deviation.get_kind_display()}
        if deviation.visit:
            text = f"{deviation.get_visit_display()} · {text}"
        yield Kind.DEVIATION, text


def _offers(changes: Changes) -> _Lines:
    words: dict[str, str] = {
        Offer.State.DUE: _("The intervention must be offered."),
        Offer.State.VOID: _("The intervention is no longer to be offered."),
    }
    for offer in Offer.objects.filter(pk__in=changes.keys(Offer)).order_by("pk"):
        if "state" in changes.to(offer) and offer.state in words:
            yield Kind.CROSSOVER, f"{offer.get_visit_display()} · {words[offer.state]}"


def _crossover(participant: Participant, changes: Changes) -> _Lines:
    def shown(day: date | None) -> str:
        return date_format(day) if day else _("blank")

    old, new = changes.before(participant, "crossover_on").crossover_on, participant.crossover_on
    if old != new:
        yield Kind.CROSSOVER, _from_to(_("The first day of the intervention"), shown(old), shown(new))


def _status(participant: Participant, changes: Changes) -> _Lines:
    before = changes.before(participant, "status")
    if before.status != participant.status:
        yield (
            Kind.STATUS,
            _from_to(_("Status"), before.get_status_display(), participant.get_status_display()),
        )


def _scores(visits: list[Visit], changes: Changes, access: Access) -> _Lines:
    records = list(FormRecord.objects.filter(pk__in=changes.keys(FormRecord)).order_by("pk"))
    for visit in visits:
        for record in records:
            if record.visit_id == visit.pk and record.instrument in visit.forms_for(access):
                for kind, text in _scores_of(record, changes):
                    yield kind, f"{visit.get_key_display()} · {record.declaration.title} · {text}"


def _scores_of(record: FormRecord, changes: Changes) -> _Lines:
    """A score may belong to only one of the two versions of its instrument."""

    def results(instrument: Instrument) -> dict[str, Score]:
        return {score.name: score for score in instrument.results}

    def shown(score: Score | None, value: Any) -> str:
        if score is None or value is None:
            return _("blank")
        return score.show(score.load(value))

    changed = changes.to(record)
    kind = Kind.SCORE if "revision" in changed else Kind.RESCORE
    earlier = later = results(record.declaration)
    if "instrument" not in changed:  # otherwise the form is new
        earlier = results(changes.before(record, "instrument_version").declaration)
    for name, score in (earlier | later).items():
        old, new = changed.get(f"scores.{name}", (None, None))
        was, becomes = shown(earlier.get(name), old), shown(later.get(name), new)
        if was != becomes:
            yield kind, _from_to(score.title(uploaded=bool(record.parameters_id)), was, becomes)


def _queries(changes: Changes, access: Access) -> _Lines:
    words: dict[str, str] = {
        Query.State.OPEN: _("A query is raised."),
        Query.State.CLOSED: _("A query is closed."),
    }
    for query in Query.objects.seen_by(access).filter(pk__in=changes.keys(Query)).select_related("visit"):
        if "state" in changes.to(query) and query.state in words:
            form = instruments.catalogue()[query.instrument].title
            yield Kind.QUERY, f"{query.visit.get_key_display()} · {form} · {words[query.state]}"
