"""The one save path. Pages, the demo and anything else that stores a form come through `save_form`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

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
    staff = None if isinstance(by, Participant) else by
    if staff:
        staff.access.require(Permission.ENTER_DATA, participant.site_id)
    with audit.trail(by) as trail:
        casefile = Casefile.for_saving(participant.for_update(despite_locks=True), visit, instrument)
        casefile.participant.require_research_data()
        at = casefile.visits.get(visit)
        if at is None or instrument not in (at.forms_for(staff.access) if staff else at.forms):
            raise Refused(_("This form is not part of a visit that has begun."))
        if wording and wording.instrument != instrument:
            raise Refused(_("That wording pack belongs to another instrument."))
        record = casefile.records[visit].get(instrument) or FormRecord(visit=at, instrument=instrument)
        declaration = record.declaration
        if not staff:
            _require_own(by, record, not_done)
        context = record.scoring_context(casefile.context(at))
        entry = Entry() if not_done else read_entry(declaration, answers, missing or {}, context)
        paths.measure(record, entry)
        status = FormStatus.COMPLETE if complete else FormStatus.DRAFT
        fields: dict[str, Any] = {
            "status": FormStatus.NOT_DONE if not_done else status,
            "not_done_reason": NotDoneReason(not_done) if not_done else "",
            "date": None if date == at.date else date,
            "answers": stored(entry.answers),
            "missing": entry.missing,
            "wording": wording,
        }

        known = _known_revisions(record, base_revision, key)
        own = [r for r in known if r.key == key and r.saved_by == staff and r.number > base_revision]
        stale = _is_stale(content_of(FormRecord(**fields)), base_revision, known, own)
        if not stale and record.status == FormStatus.COMPLETE and not not_done:
            fields["status"] = FormStatus.COMPLETE  # a completed form never goes back to being a draft
        proposed = FormRecord(**fields)
        content = content_of(proposed)
        if not entry.errors and (content == content_of(record) or (own and content == own[-1].content)):
            return record
        locks.require_open(casefile.participant, visit)  # only now, so that a retry still succeeds

        problems = _problems(casefile, record, proposed, entry, confirmed, at_home=not staff)
        if not stale and needs_reason(at, record) and not reason.strip():
            problems.reason = _("Say why this form is being changed.")
        if problems:
            raise FormInvalid(problems)

        if not stale:
            fields |= {
                "instrument_version": declaration.version,
                "revision": record.revision + 1,
                "language": wording.language if wording else "en",
                "self_completed": self_completed or record.self_completed or not staff,
                "at_home": record.at_home or not staff,
                "parameters_id": record.parameters_id,
                "skipped": entry.skipped,
                "confirmed": list(entry.doubts),
                "scores": stored(declaration.score(entry.answers, entry.missing, context)),
            }
            if record.pk:
                trail.change(record, "form.saved", reason=reason.strip(), **fields)
            else:
                record = FormRecord(visit=at, instrument=instrument, **fields)
                casefile.records[visit][instrument] = trail.create(
                    record, "form.saved", reason=reason.strip()
                )
            record.revisions.create(
                number=record.revision,
                key=key,
                content=content,
                saved_by=staff,
                saved_at=trail.at,
                entered_at=entered_at,
            )
            if entered_at:
                trail.note(record, "form.queued", entered_at=entered_at.isoformat())
            signatures.changed(trail, casefile, at)
            after_save(trail, casefile, record, by=staff)
            return record
        _note_conflict(trail, record, content | {"base_revision": base_revision}, reason.strip(), entered_at)

    # Raised after the commit, so that the version which lost the race stays in the form's history.
    base = next((revision.content for revision in known if revision.number == base_revision), None)
    raise StaleSave(known[-1], base=base or content_of(FormRecord()), mine=content)


def _require_own(by: User | Participant, record: FormRecord, not_done: str) -> None:
    is_theirs = by == record.visit.participant and record.declaration.self_completed
    if not is_theirs or not_done or record.visit.screening_id or record.is_finished:
        raise Refused(_("Only staff can save this form."))


def _note_conflict(
    trail: audit.Trail, record: FormRecord, lost: dict[str, Any], reason: str, entered_at: datetime | None
) -> None:
    """Once, however often the same version is sent."""
    noted = AuditEntry.objects.filter(subject=record.audit_subject, action="form.conflict", actor=trail.actor)
    if not any(lost.items() <= details.items() for details in noted.values_list("details", flat=True)):
        waited = {"entered_at": entered_at.isoformat()} if entered_at else {}
        trail.note(record, "form.conflict", reason=reason, **lost, **waited)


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


def _problems(
    casefile: Casefile,
    record: FormRecord,
    proposed: FormRecord,
    entry: Entry,
    confirmed: Collection[str],
    *,
    at_home: bool,
) -> Problems:
    settled = {*confirmed, *still_confirmed(record, proposed.answers), *entry.errors}
    problems = Problems(
        errors=entry.errors,
        doubts={name: doubt for name, doubt in entry.doubts.items() if name not in settled},
        gaps=entry.gaps if proposed.status == FormStatus.COMPLETE else [],
    )
    if proposed.date and proposed.date != record.date:
        try:
            Consents(casefile.participant).require_covers(proposed.date, ConsentKind.SCREENING)
            if not at_home:  # they may answer as soon as the visit is due
                refuse_before(proposed.date, record.visit.date, _("the visit began"))
        except Refused as refusal:
            problems.date = str(refusal)
    return problems
