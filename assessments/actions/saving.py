"""The one save path. Pages, the demo and anything else that stores a form come through `submit`,
most of them by `save_form`.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

import instruments
from assessments.casefile import Casefile
from assessments.consequences import after_save
from assessments.large_changes import lapsed_confirmations
from assessments.models import FormRecord, FormStatus, NotDoneReason, Revision, Visit, WordingPack
from assessments.recordings import paths
from assessments.sign_off import signatures
from core import audit
from core.errors import Refused
from core.models import AuditEntry
from core.prepared import prepared
from instruments.kit.entry import Entry, read_entry
from instruments.kit.values import stored
from study import locks
from study.consents import Consents, refuse_before
from study.models import ConsentKind, Participant, User
from study.roles import Permission


@dataclass
class Problems:
    errors: dict[str, str] = field(default_factory=dict)  # by item
    doubts: dict[str, str] = field(default_factory=dict)  # by item; each needs a confirmation
    gaps: list[str] = field(default_factory=list)
    date: str = ""
    reason: str = ""

    def __bool__(self) -> bool:
        return any(vars(self).values())


class FormInvalid(Refused):
    def __init__(self, problems: Problems) -> None:
        super().__init__(_("The form was not saved: %(problems)s") % {"problems": problems})
        self.problems = problems


class StaleSave(Refused):
    """Someone else saved first. Each version is given as `content_of` gives it."""

    def __init__(self, latest: Revision, *, base: dict[str, Any], mine: dict[str, Any]) -> None:
        super().__init__(_("%(name)s saved this form while you had it open.") % {"name": latest.author})
        self.latest, self.base, self.mine = latest, base, mine


@dataclass(frozen=True, kw_only=True)
class Submission:
    """A form as it was sent: the arguments of `save_form`, and the version that was asked."""

    by: User | Participant
    participant: Participant
    visit: str
    instrument: str
    answers: Mapping[str, Any]
    base_revision: int
    key: UUID
    missing: Mapping[str, str] | None = None
    complete: bool = True
    not_done: str = ""
    confirmed: Collection[str] = ()
    date: "date | None" = None
    reason: str = ""
    wording: WordingPack | None = None
    self_completed: bool = False
    entered_at: datetime | None = None
    version: int | None = None  # for a new form, in place of the current one. A stored form keeps its own

    @property
    def staff(self) -> User | None:
        """None when the participant is the author."""
        if isinstance(self.by, Participant):
            return None
        return self.by

    @property
    def status(self) -> FormStatus:
        if self.not_done:
            return FormStatus.NOT_DONE
        if self.complete:
            return FormStatus.COMPLETE
        return FormStatus.DRAFT


@dataclass(frozen=True)
class _Proposal:
    """What a save would store, and how that stands to the saves before it."""

    fields: dict[str, Any]
    content: dict[str, Any]
    known: list[Revision]
    own: list[Revision]  # the author's saves from the same page
    is_stale: bool

    def is_already_saved(self, record: FormRecord) -> bool:
        is_retry = bool(self.own) and self.content == self.own[-1].content
        return is_retry or self.content == content_of(record)


def content_of(record: FormRecord) -> dict[str, Any]:
    """What a person entered, as opposed to what was derived from it."""
    return {
        "status": record.status,
        "not_done_reason": record.not_done_reason,
        "date": record.date.isoformat() if record.date else None,
        "answers": record.answers,
        "missing": record.missing,
        "wording": record.wording_id,
    }


def needs_reason(visit: Visit, record: FormRecord | None) -> bool:
    """A finished form changes only for a reason, and so does any form of a screening that has ended."""
    return bool((record and record.is_finished) or (visit.screening and visit.screening.ended_on))


def still_confirmed(record: FormRecord, answers: Mapping[str, Any]) -> set[str]:
    """The items that nobody need confirm again when the form is saved with these stored answers."""
    unchanged = {name for name in record.confirmed if record.answers.get(name) == answers.get(name)}
    return unchanged - lapsed_confirmations(record, answers)


def save_form(
    *,
    by: User | Participant,
    participant: Participant,
    visit: str,
    instrument: str,
    answers: Mapping[str, Any],
    base_revision: int,
    key: UUID,
    missing: Mapping[str, str] | None = None,
    complete: bool = True,
    not_done: str = "",
    confirmed: Collection[str] = (),
    date: date | None = None,
    reason: str = "",
    wording: WordingPack | None = None,
    self_completed: bool = False,
    entered_at: datetime | None = None,
) -> FormRecord:
    """Check, score and store a whole form, and run the rules, in one transaction.

    `answers` are as typed. `base_revision` is the revision that the author started from (0 for a
    new form), and `key` is theirs for this sitting: a retry with it changes nothing, and a further
    save with it follows on from their last. `wording` is the pack that the questions were asked in.
    `entered_at` is when a save that waited on a tablet was made. Raises FormInvalid or StaleSave.
    A participant may be `by` for their own questionnaires.
    """
    sent = Submission(
        by=by,
        participant=participant,
        visit=visit,
        instrument=instrument,
        answers=answers,
        base_revision=base_revision,
        key=key,
        missing=missing,
        complete=complete,
        not_done=not_done,
        confirmed=confirmed,
        date=date,
        reason=reason,
        wording=wording,
        self_completed=self_completed,
        entered_at=entered_at,
    )
    return submit(sent)


def submit(sent: Submission) -> FormRecord:
    """The steps of `save_form`."""
    if sent.staff:
        sent.staff.access.require(Permission.ENTER_DATA, sent.participant.site_id)
    with audit.trail(sent.by) as trail:
        casefile, record = _open_form(sent)
        context = record.scoring_context(casefile.context(record.visit))
        entry = _read_answers(sent, record, context)
        proposal = _propose(sent, record, entry)
        if not entry.errors and proposal.is_already_saved(record):
            return record
        locks.require_open(casefile.participant, sent.visit)  # only now, so that a retry still succeeds
        _require_valid(sent, casefile, record, proposal, entry)
        if not proposal.is_stale:
            record = _store(trail, sent, record, proposal.fields | _derived(sent, record, entry, context))
            _add_revision(trail, sent, record)
            casefile.records[sent.visit][sent.instrument] = record
            signatures.changed(trail, casefile, record.visit)
            after_save(trail, casefile, record, by=sent.staff)
            return record
        _note_conflict(trail, sent, record, proposal.content)

    # Raised after the commit, so that the version which lost the race stays in the form's history.
    raise _stale_save(sent, proposal)


def _open_form(sent: Submission) -> tuple[Casefile, FormRecord]:
    """Lock the participant, and find the form. One that has not been started is an unsaved record."""
    participant = sent.participant.for_update(despite_locks=True)
    casefile = Casefile.for_saving(participant, sent.visit, sent.instrument)
    participant.require_research_data()
    visit = casefile.visits.get(sent.visit)
    if visit is None or sent.instrument not in _forms_open_to(sent.staff, visit):
        raise Refused(_("This form is not part of a visit that has begun."))
    if sent.wording and sent.wording.instrument != sent.instrument:
        raise Refused(_("That wording pack belongs to another instrument."))
    record = casefile.records[sent.visit].get(sent.instrument)
    if record is None:
        version = sent.version or instruments.catalogue()[sent.instrument].version
        record = FormRecord(visit=visit, instrument=sent.instrument, instrument_version=version)
    if not sent.staff:
        _require_own(sent.by, record, sent.not_done)
    return casefile, record


def _forms_open_to(staff: User | None, visit: Visit) -> list[str]:
    if staff:
        return visit.forms_for(staff.access)
    return list(visit.forms)


def _require_own(by: User | Participant, record: FormRecord, not_done: str) -> None:
    is_theirs = by == record.visit.participant and record.declaration.self_completed
    if not is_theirs or not_done or record.visit.screening_id or record.is_finished:
        raise Refused(_("Only staff can save this form."))


def _read_answers(sent: Submission, record: FormRecord, context: dict[str, Any]) -> Entry:
    if sent.not_done:
        return Entry()
    entry = read_entry(record.declaration, sent.answers, sent.missing or {}, context)
    paths.measure(record, entry)
    return entry


def _propose(sent: Submission, record: FormRecord, entry: Entry) -> _Proposal:
    fields: dict[str, Any] = {
        "status": sent.status,
        "not_done_reason": NotDoneReason(sent.not_done) if sent.not_done else "",
        "date": None if sent.date == record.visit.date else sent.date,
        "answers": stored(entry.answers),
        "missing": entry.missing,
        "wording": sent.wording,
    }
    known = _known_revisions(record, sent.base_revision, sent.key)
    own = [
        r for r in known if r.key == sent.key and r.saved_by == sent.staff and r.number > sent.base_revision
    ]
    is_stale = _is_stale(content_of(FormRecord(**fields)), sent.base_revision, known, own)
    if not is_stale and record.status == FormStatus.COMPLETE and not sent.not_done:
        fields["status"] = FormStatus.COMPLETE  # a completed form never goes back to being a draft
    return _Proposal(fields, content_of(FormRecord(**fields)), known, own, is_stale)


def _require_valid(
    sent: Submission, casefile: Casefile, record: FormRecord, proposal: _Proposal, entry: Entry
) -> None:
    settled = {*sent.confirmed, *still_confirmed(record, proposal.fields["answers"]), *entry.errors}
    doubts = {name: doubt for name, doubt in entry.doubts.items() if name not in settled}
    problems = Problems(errors=entry.errors, doubts=doubts)
    if proposal.fields["status"] == FormStatus.COMPLETE:
        problems.gaps = entry.gaps
    day = proposal.fields["date"]
    if day and day != record.date:
        problems.date = _problem_with_date(day, casefile.participant, record.visit, at_home=not sent.staff)
    if not proposal.is_stale and needs_reason(record.visit, record) and not sent.reason.strip():
        problems.reason = _("Say why this form is being changed.")
    if problems:
        raise FormInvalid(problems)


def _problem_with_date(day: date, participant: Participant, visit: Visit, *, at_home: bool) -> str:
    try:
        Consents(participant).require_covers(day, ConsentKind.SCREENING)
        if not at_home:  # they may answer as soon as the visit is due
            refuse_before(day, visit.date, _("the visit began"))
    except Refused as refusal:
        return str(refusal)
    return ""


def _derived(sent: Submission, record: FormRecord, entry: Entry, context: dict[str, Any]) -> dict[str, Any]:
    """The fields that nobody types, such as the scores."""
    at_home = not sent.staff
    return {
        "instrument_version": record.instrument_version,
        "revision": record.revision + 1,
        "language": sent.wording.language if sent.wording else "en",
        "self_completed": sent.self_completed or record.self_completed or at_home,
        "at_home": record.at_home or at_home,
        "parameters_id": record.parameters_id,
        "skipped": entry.skipped,
        "confirmed": list(entry.doubts),
        "scores": stored(record.declaration.score(entry.answers, entry.missing, context)),
    }


def _store(trail: audit.Trail, sent: Submission, record: FormRecord, fields: dict[str, Any]) -> FormRecord:
    if record.pk:
        trail.change(record, "form.saved", reason=sent.reason.strip(), **fields)
        return record
    first = FormRecord(visit=record.visit, instrument=record.instrument, **fields)
    return trail.create(first, "form.saved", reason=sent.reason.strip())


def _add_revision(trail: audit.Trail, sent: Submission, record: FormRecord) -> None:
    record.revisions.create(
        number=record.revision,
        key=sent.key,
        content=content_of(record),
        saved_by=sent.staff,
        saved_at=trail.at,
        entered_at=sent.entered_at,
    )
    if sent.entered_at:
        trail.note(record, "form.queued", entered_at=sent.entered_at.isoformat())


def _note_conflict(trail: audit.Trail, sent: Submission, record: FormRecord, content: dict[str, Any]) -> None:
    """Once, however often the same version is sent."""
    lost = content | {"base_revision": sent.base_revision}
    noted = AuditEntry.objects.filter(subject=record.audit_subject, action="form.conflict", actor=trail.actor)
    if any(lost.items() <= details.items() for details in noted.values_list("details", flat=True)):
        return
    if sent.entered_at:
        lost["entered_at"] = sent.entered_at.isoformat()
    trail.note(record, "form.conflict", reason=sent.reason.strip(), **lost)


def _stale_save(sent: Submission, proposal: _Proposal) -> StaleSave:
    base = next((one.content for one in proposal.known if one.number == sent.base_revision), None)
    return StaleSave(proposal.known[-1], base=base or content_of(FormRecord()), mine=proposal.content)


def _known_revisions(record: FormRecord, base_revision: int, key: UUID) -> list[Revision]:
    """The latest, the one that the author started from and those made with their key, oldest first."""
    if not record.pk:
        return []
    return _revisions(record=record.pk, key=key, base=base_revision, latest=record.revision)


@prepared
def _revisions(*, record: int, key: UUID, base: int, latest: int) -> QuerySet[Revision]:
    wanted = Q(key=key) | Q(number=base) | Q(number=latest)
    return Revision.objects.filter(wanted, record=record).select_related("saved_by").order_by("number")


def _is_stale(
    content: dict[str, Any], base_revision: int, known: list[Revision], own: list[Revision]
) -> bool:
    """`own` are the saves that the author has made in this sitting since `base_revision`."""
    if not known or base_revision == known[-1].number:
        return False
    # Going back to an earlier save of the sitting may be a change of mind or a late retry: the author says.
    return known[-1] not in own or any(content == revision.content for revision in own[:-1])
