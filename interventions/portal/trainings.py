"""Playing the cognitive trainings."""

import json
from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from core.errors import Refused
from interventions.course import Course
from interventions.models import Run
from interventions.portal.guards import PortalRequest, for_portal
from interventions.programmes import ATTENTION_A_DAY, ATTENTION_IN_ALL, Programme
from interventions.trainings import attention, nback, pictures, runs, words
from study.models import Participant

PRACTICE_TRIALS = 8


def _pair(run: Run, trial: attention.Trial) -> list[str]:
    """The upper stimulus, then the lower."""
    if run.version == Run.Version.PICTURES:
        pair = [reverse("training-picture", args=[trial.pair, side]) for side in pictures.SIDES]
    else:
        pair = words.PAIRS[run.language][trial.pair]
    return pair[::-1] if trial.place else pair


def _example(n: int) -> list[tuple[str, int]]:
    """Letters and places, of which the last is that of n before."""
    between = [1 + 3 * step % 7 for step in range(n - 1)]
    return [(nback.LETTERS[one], one) for one in (0, *between, 0)]


def _next(run: Run) -> dict[str, Any]:
    """What the page needs for the coming block."""
    block, number = run.next_block(), run.score.blocks + 1
    page: dict[str, Any] = {"run": run, "number": number, "last": run.played[-1] if run.played else None}
    script: dict[str, Any] = {"number": number, "version": run.version}
    if isinstance(block, nback.Block):
        page |= {"n": block.level.n, "example": _example(block.level.n), "scored": nback.SCORED}
        script |= {"stimuli": block.stimuli, "targets": block.targets, "letters": nback.LETTERS}
        script |= {"pause_ms": block.pause_ms, **vars(block.level)}
    else:
        page["scored"] = attention.TRIALS_A_BLOCK
        trials = block.stimuli if run.pk else block.stimuli[:PRACTICE_TRIALS]
        script["trials"] = [trial._asdict() | {"pair": _pair(run, trial)} for trial in trials]
        script |= {"fixation_ms": attention.FIXATION_MS, "longest_ms": attention.MAX_ANSWER_MS}
    return page | {"script": script}


@for_portal(intervention=True)
def instructions(request: PortalRequest, participant: Participant, programme: str) -> HttpResponse:
    if (run := runs.prepare(Course.of(participant), programme, request.account.language)) is None:
        raise Http404
    if request.method == "POST":
        return redirect(runs.begin(by=request.account, programme=programme))
    if "practice" in request.GET:
        return render(request, "trainings/run.html", _next(run))
    done = participant.sessions.filter(programme=programme, voided=False, broken_off=False)
    days = list(done.values_list("date", flat=True))
    page = {
        "open": runs.open_run(participant, programme),
        "done": len(days),
        "in_all": ATTENTION_IN_ALL,
        "enough_today": days.count(run.date) >= (ATTENTION_A_DAY if programme == Programme.ATTENTION else 1),
    }
    return render(request, "trainings/instructions.html", _next(run) | page)


@for_portal(intervention=True)
def play(request: PortalRequest, participant: Participant, pk: int) -> HttpResponse:
    run = get_object_or_404(participant.runs, pk=pk)
    page = _next(run) if run.is_open and "stop" not in request.GET else {"run": run}
    return render(request, "trainings/run.html", page)


@for_portal(intervention=True)
@require_POST
def answers(request: PortalRequest, participant: Participant, pk: int) -> HttpResponse:
    """Answers with the part of the page that comes next."""
    run = get_object_or_404(participant.runs, pk=pk)
    began = str(int(run.began_at.timestamp()))
    if request.GET.get("began", began) != began:  # a restore has given the number to another run
        raise Http404
    try:
        number, given = int(request.POST["number"]), json.loads(request.POST["answers"][:2000])
    except (KeyError, ValueError, RecursionError):
        return HttpResponseBadRequest("A block needs its number, and its answers as JSON.", "text/plain")
    try:
        run = runs.record_block(by=request.account, run=run, number=number, answers=given)
    except Refused as refusal:
        if refusal.field != "answers":
            raise
        return HttpResponseBadRequest(str(refusal), "text/plain")
    return render(request, "trainings/between.html", _next(run) if run.is_open else {"run": run})


@for_portal(intervention=True)
def picture(request: PortalRequest, participant: Participant, pk: int, side: str) -> HttpResponse:
    plan = Course.of(participant).plan_on(participant.site.today())
    if not plan or Programme.ATTENTION not in plan.doses:
        raise Http404
    return pictures.response(pk, side)
