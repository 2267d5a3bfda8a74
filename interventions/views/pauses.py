"""Pausing and resuming a participant's exercise, as staff do it."""

from datetime import date
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from core.forms import ReasonForm
from core.pages import action_page, posted, turn_back
from interventions import decisions, pauses
from interventions.actions import pauses as actions
from interventions.forms.pauses import DecisionForm, PauseChangeForm, PauseForm, ResumeForm
from interventions.models import Pause
from interventions.review import is_receiving
from interventions.views.plans import back_to_tab
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


def _pause(request: StaffRequest, participant: Participant, pk: int) -> Pause:
    pause: Pause = get_object_or_404(participant.pauses, pk=pk)
    if pause.follows_an_event:
        request.user.access.require(decisions.DECIDES, participant.site_id)
    return pause


def _in_words(pause: Pause) -> str:
    words = {"reason": pause.get_reason_display(), "date": date_format(pause.began_on)}
    return _("%(reason)s, from %(date)s.") % words


def _say_how_it_stands(request: StaffRequest, participant: Participant, day: date) -> None:
    """Ending one pause does not end another."""
    if not is_receiving(participant):
        messages.success(request, _("The pause is changed."))
    elif other := pauses.on(day, pauses.of(participant)):
        messages.warning(request, _("Another pause still holds: %(pause)s") % {"pause": _in_words(other)})
    else:
        messages.success(request, _("They can exercise from %(date)s.") % {"date": date_format(day)})


def _say_it_is_paused(request: StaffRequest) -> None:
    messages.success(
        request, _("The pause is recorded. Please tell them too: they may not look at the portal.")
    )


@for_participant(Permission.MANAGE_PLANS)
def new(request: StaffRequest, participant: Participant) -> HttpResponse:
    form = PauseForm(posted(request), initial={"began_on": participant.site.today()})
    if not request.can[decisions.DECIDES]:
        form.leave_events_to_the_pi()

    def save(reason: str, began_on: date, ended_on: date | None, note: str) -> None:
        actions.pause_exercise(
            by=request.user,
            participant=participant,
            reason=reason,
            began_on=began_on,
            ended_on=ended_on,
            note=note,
        )
        _say_it_is_paused(request)

    return action_page(
        request,
        form,
        save,
        back=back_to_tab(participant),
        title=_("Pause the exercise"),
        lead=_(
            "Otago, FAME and endurance training leave the portal, and are not scheduled. The rest goes on."
        ),
        submit=_("Pause"),
    )


@for_participant(Permission.MANAGE_PLANS)
def resume(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    pause = _pause(request, participant, pk)

    def save(ended_on: date, reason: str) -> None:
        actions.resume_exercise(by=request.user, pause=pause, ended_on=ended_on, reason=reason)
        _say_how_it_stands(request, participant, ended_on)

    return action_page(
        request,
        ResumeForm(posted(request), initial={"ended_on": participant.site.today()}),
        save,
        back=back_to_tab(participant),
        title=_("Resume the exercise"),
        lead=_in_words(pause),
        submit=_("Resume"),
    )


@for_participant(Permission.MANAGE_PLANS)
def change(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    pause = _pause(request, participant, pk)
    return action_page(
        request,
        PauseChangeForm(posted(request), initial={"began_on": pause.began_on, "ended_on": pause.ended_on}),
        partial(actions.change_pause, by=request.user, pause=pause),
        back=back_to_tab(participant),
        template="interventions/change_pause.html",
        title=_("Change the pause"),
        lead=_in_words(pause),
        submit=_("Save"),
        done=_("The pause is changed."),
        pause=pause,
    )


@for_participant(Permission.MANAGE_PLANS)
def void(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    pause = _pause(request, participant, pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(actions.void_pause, by=request.user, pause=pause),
        back=back_to_tab(participant),
        title=_("Take the pause back"),
        lead=f"{_in_words(pause)} {_('Its days will count as scheduled again.')}",
        submit=_("Mark as entered in error"),
        done=_("The pause no longer counts."),
    )


@for_participant(decisions.DECIDES)
def decide(request: StaffRequest, participant: Participant) -> HttpResponse:
    task = decisions.task_of(participant)
    if task is None:
        return turn_back(request, back_to_tab(participant), _("Nothing waits for a decision."))
    dates = {"began_on": task.paused_since, "ended_on": task.pause and task.pause.ended_on}
    form = DecisionForm(posted(request), initial=dates)
    if task.pauses:
        form.word_for_a_pause()

    def save(seen: str, paused: bool, began_on: date | None, ended_on: date | None, note: str) -> None:
        actions.decide_on_exercise(
            by=request.user,
            participant=participant,
            seen=seen,
            paused=paused,
            began_on=began_on,
            ended_on=ended_on,
            note=note,
        )
        if paused:
            _say_it_is_paused(request)
        else:
            _say_how_it_stands(request, participant, ended_on or participant.site.today())

    return action_page(
        request,
        form,
        save,
        back=back_to_tab(participant),
        template="interventions/decide.html",
        title=task.title,
        submit=_("Save the decision"),
        task=task,
    )
