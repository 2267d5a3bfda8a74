"""What the portal says of a pause. It never shows the event, or what staff wrote."""

from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from interventions import pauses
from interventions.models import Pause
from study.models import Participant

_TOLD_AHEAD = timedelta(7)


def notice(participant: Participant, paused: list[Pause]) -> dict[str, Any]:
    """For portal/pause.html: today's pause or else one that is about to begin."""
    today = participant.site.today()
    current = pauses.on(today, paused)
    coming = (
        one for one in paused if today < one.began_on <= today + _TOLD_AHEAD and one.covers(one.began_on)
    )
    shown = current or next(coming, None)
    if shown:
        shown = _with_those_that_follow(shown, paused)
    return {"pause": shown, "is_paused": current is not None, "today": today}


def not_saved(request: HttpRequest, participant: Participant) -> HttpResponse:
    return render(request, "portal/paused.html", notice(participant, pauses.of(participant)), status=409)


def _with_those_that_follow(first: Pause, paused: list[Pause]) -> Pause:
    """So that the first day back is never a day of another pause."""
    back_on = first.ended_on
    while back_on and (following := pauses.on(back_on, paused)):
        back_on = following.ended_on
    return Pause(reason=first.reason, began_on=first.began_on, ended_on=back_on)
