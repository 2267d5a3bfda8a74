"""Rescoring the visits of one participant, in one transaction."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

import instruments
from assessments.actions import rules
from assessments.casefile import RULE_FORMS, Casefile
from assessments.consequences import reassess
from assessments.models import FormRecord, Visit
from assessments.queries import automatic
from assessments.rescoring import fit
from assessments.sign_off import signatures
from core import audit
from core.errors import Refused
from study import locks
from study.models import Participant, User


@dataclass
class Tally:
    forms: int = 0
    decisions: int = 0
    left: list[dict[str, str]] = field(default_factory=list)

    def leave(self, what: str, why: str, url: str) -> None:
        self.left.append({"what": what, "why": why, "url": url})


def rescore(*, by: User, participant: Participant, instrument: str, reason: str) -> Tally:
    """The caller has checked the user's rights. With an instrument, decisions keep their rules.

    A form's answers and revision stay as they are, so a save that is on its way does not become stale.
    Forms read only each other's answers, so rescoring one visit cannot reach into a locked one.
    """
    tally = Tally()
    with audit.trail(by) as trail:
        participant = participant.for_update(despite_locks=True)
        if participant.data_withdrawn_on:
            raise Refused(_("They have withdrawn their data."))
        if lock := next(iter(locks.on_participant(participant)), None):
            raise Refused(f"{lock.title}.")
        casefile = Casefile.of(participant)
        for visit in casefile.visits.values():
            records = _earlier_forms(casefile, visit, instrument)
            decisions = [] if instrument else rules.earlier_decisions(visit)
            if not records and not decisions:
                continue
            if locks.on_participant(participant, visit.key):
                tally.leave(visit.get_key_display(), _("The visit is locked."), visit.get_absolute_url())
                continue
            moved = [record for record in records if _rescore_form(trail, casefile, record, reason, tally)]
            if decisions:
                rules.apply_current_rules(trail, casefile, visit, by=by, reason=reason)
            elif any(record.instrument in RULE_FORMS for record in moved):
                reassess(trail, casefile, [visit], by=by)
            for record in moved:
                automatic.review(trail, casefile, record, rescored=True)
            tally.forms += len(moved)
            tally.decisions += len(decisions)
    return tally


def _earlier_forms(casefile: Casefile, visit: Visit, instrument: str) -> list[FormRecord]:
    current = instruments.catalogue()
    return [
        record
        for key, record in casefile.records[visit.key].items()
        if instrument in ("", key) and record.declaration.version < current[key].version
    ]


def _rescore_form(
    trail: audit.Trail, casefile: Casefile, record: FormRecord, reason: str, tally: Tally
) -> bool:
    """False if its answers do not fit. The visit's signature stands unless a score changes."""
    visit = record.visit
    current = instruments.catalogue()[record.instrument]
    context = casefile.context(visit)
    found = fit.check(record, current, context)
    if found.obstacles:
        what = f"{visit.get_key_display()} · {current.title}"
        tally.leave(what, " ".join(found.obstacles), visit.form_url(record.instrument))
        return False
    moved = FormRecord(
        instrument=record.instrument,
        instrument_version=current.version,
        answers=record.answers,
        missing=record.missing,
        parameters_id=record.parameters_id,
    )
    scores = moved.scores_given(context)
    if scores != record.scores:
        signatures.changed(trail, casefile, visit)
    trail.change(
        record,
        "form.rescored",
        reason=reason,
        instrument_version=current.version,
        skipped=found.skipped,
        scores=scores,
    )
    return True
