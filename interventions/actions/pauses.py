"""Pausing a participant's exercise, resuming it, and the PI's decision after an adverse event."""

from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from interventions import decisions
from interventions.actions.plans import require_receiving
from interventions.models import ExerciseDecision, Pause
from study.consents import refuse_before, refuse_future
from study.models import Participant, User
from study.roles import Permission


def pause_exercise(
    *,
    by: User,
    participant: Participant,
    reason: str,
    began_on: date,
    ended_on: date | None = None,
    note: str = "",
) -> Pause:
    """`reason` is a `Pause.Reason`, and `ended_on` the first day back. Either date may lie ahead."""
    by.access.require(_needed_for(reason), participant.site_id)
    if reason == Pause.Reason.OTHER and not note.strip():
        raise Refused(_("Say what the reason is."), field="note")
    with audit.trail(by) as trail:
        participant = participant.for_update()
        require_receiving(participant)
        fields = {"reason": Pause.Reason(reason), "began_on": began_on, "ended_on": ended_on, "note": note}
        if same := participant.pauses.filter(voided=False, **fields).first():
            return same
        pause = Pause(participant=participant, **fields)
        _check_dates(participant, began_on, ended_on)
        _refuse_overlap(pause, began_on, ended_on)
        return trail.create(pause, "pause.recorded")


def resume_exercise(*, by: User, pause: Pause, ended_on: date, reason: str = "") -> None:
    """`ended_on` is the first day back. A pause can be shortened so, but not made longer."""
    with audit.trail(by) as trail:
        current = _changeable(by, pause)
        if current.ended_on and current.ended_on < ended_on:
            message = _("This pause already has a first day back: %(date)s.")
            raise Refused(message % {"date": date_format(current.ended_on)}, field="ended_on")
        _check_dates(current.participant, current.began_on, ended_on)
        trail.change(current, "pause.ended", reason=reason, ended_on=ended_on)


def change_pause(*, by: User, pause: Pause, began_on: date, ended_on: date | None, reason: str) -> None:
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        current = _changeable(by, pause)
        _check_dates(current.participant, began_on, ended_on)
        _refuse_overlap(current, began_on, ended_on)
        trail.change(current, "pause.changed", reason=reason, began_on=began_on, ended_on=ended_on)


def void_pause(*, by: User, pause: Pause, reason: str) -> None:
    """Its days are scheduled again."""
    by.access.require(_needed_for(pause.reason), pause.participant.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        current = pause.participant.for_update().pauses.get(pk=pause.pk)
        trail.change(current, "pause.voided", reason=reason, voided=True)


def decide_on_exercise(
    *,
    by: User,
    participant: Participant,
    seen: str,
    paused: bool,
    began_on: date | None = None,
    ended_on: date | None = None,
    note: str = "",
) -> None:
    """Answer the PI's task. `seen` is its `version` when the page was opened."""
    by.access.require(decisions.DECIDES, participant.site_id)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        task = decisions.task_of(participant)
        if task is None:
            raise Refused(_("Nothing waits for a decision."))
        if task.version != seen:
            raise Refused(_("The events changed while you had this open. Read them again, then decide."))
        pause = None
        if paused or task.pauses or began_on or ended_on:
            pause = _store_pause(trail, task, paused=paused, began_on=began_on, ended_on=ended_on, note=note)
        for concern in task.concerns:
            decision = ExerciseDecision(
                participant=participant,
                grounds=concern.grounds,
                paused=paused,
                pause=pause,
                decided_on=participant.site.today(),
                decided_by=by,
                note=note,
            )
            about = concern.title
            if concern.event:
                decision.event, decision.event_revision = concern.event, concern.event.revision
                about = str(concern.event)
            if concern.visit:
                decision.visit = concern.visit.key
            trail.create(decision, "pause.decided", reason=about)


def _store_pause(
    trail: Trail,
    task: decisions.Task,
    *,
    paused: bool,
    began_on: date | None,
    ended_on: date | None,
    note: str,
) -> Pause:
    participant, today = task.participant, task.participant.site.today()
    began_on = began_on or task.paused_since or today
    refuse_future(began_on, participant.site, field="began_on")
    if not paused:
        ended_on = ended_on or today
        if ended_on > today:
            raise Refused(
                _("This day is still to come. Choose the pause, and it ends then."), field="ended_on"
            )
    elif ended_on and ended_on <= today:
        raise Refused(
            _("With this date the pause is over. Clear it, or let them exercise."), field="ended_on"
        )
    _check_dates(participant, began_on, ended_on)
    if task.pause:
        action = "pause.changed" if paused else "pause.ended"
        trail.change(task.pause, action, reason=note, began_on=began_on, ended_on=ended_on)
        return task.pause
    causes = [one.event for one in task.pauses] or [one.event for one in task.concerns]
    pause = Pause(
        participant=participant,
        reason=Pause.Reason.EVENT,
        event=causes[0],
        began_on=began_on,
        ended_on=ended_on,
        note=note,
    )
    return trail.create(pause, "pause.recorded")


def _needed_for(reason: str) -> Permission:
    """Nobody else may undo what the PI decided after an event."""
    if reason == Pause.Reason.EVENT:
        return decisions.DECIDES
    return Permission.MANAGE_PLANS


def _changeable(by: User, pause: Pause) -> Pause:
    by.access.require(_needed_for(pause.reason), pause.participant.site_id)
    participant = pause.participant.for_update()
    participant.require_research_data()
    current = participant.pauses.get(pk=pause.pk)
    if current.voided:
        raise Refused(_("This pause was entered in error."))
    return current


def _check_dates(participant: Participant, began_on: date, ended_on: date | None) -> None:
    first = participant.intervention_from or began_on
    refuse_before(began_on, first, _("the intervention began"), field="began_on")
    if ended_on:
        refuse_before(ended_on, began_on, _("the pause began"), field="ended_on")


def _refuse_overlap(pause: Pause, began_on: date, ended_on: date | None) -> None:
    """Pauses for different reasons may overlap, as when someone falls ill on holiday."""
    others = pause.participant.pauses.filter(voided=False, reason=pause.reason).exclude(pk=pause.pk)
    for other in others:
        if began_on < (other.ended_on or date.max) and other.began_on < (ended_on or date.max):
            message = _(
                "The pause from %(date)s has the same reason and some of these days. Change that one."
            )
            raise Refused(message % {"date": date_format(other.began_on)}, field="began_on")
