"""How more walking, a faster walk or a stronger grip would change a participant's own Fried criteria.

It changes the facts and asks the study's rule again. It predicts nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from assessments.casefile import Casefile
from assessments.results import plain_words
from core.pages import whole_number
from instruments import ipaq
from instruments.kit.numbers import write_number
from instruments.kit.values import Values
from interventions import pauses
from interventions.portal.guards import PortalRequest, for_portal
from interventions.portal.results import last_measured
from screening.rules import facts, fried
from screening.rules.verdict import Verdict
from study.models import Participant

# How far the sliders go, and in what steps. These are no clinical limits.
MINUTES_A_STEP, MAX_MINUTES = 10, 300
SECONDS_A_STEP, BRISK_SECONDS = Decimal("0.2"), 3
MORE_KG = 10


@dataclass(frozen=True)
class Lever:
    key: str
    title: str
    rule: Callable[[Values], Verdict]
    steps: int
    change: Callable[[int], dict[str, Any]]  # the facts that this many steps alter
    words: Callable[[int], str]

    def turning_point(self, known: Values) -> int | None:
        """The fewest steps with which its sign is not found."""
        tries = range(self.steps + 1)
        return next((n for n in tries if self.rule(Values(known | self.change(n))).result is False), None)


def _shown(amount: Decimal) -> str:
    return number_format(write_number(amount, 2))


def _activity(known: Values) -> Lever:
    def change(steps: int) -> dict[str, Any]:
        return {"ipaq_met_minutes": known["ipaq_met_minutes"] + steps * MINUTES_A_STEP * ipaq.METS["walk"]}

    def words(steps: int) -> str:
        return _("%(amount)s more minutes of walking a week") % {"amount": steps * MINUTES_A_STEP}

    steps = MAX_MINUTES // MINUTES_A_STEP
    return Lever("activity", _("If I were more active"), fried.low_activity, steps, change, words)


def _walk(seconds: Decimal) -> Lever:
    def change(steps: int) -> dict[str, Any]:
        return {"walk_s": seconds - steps * SECONDS_A_STEP, "walk_course_m": 4}

    def words(steps: int) -> str:
        return _("4 metres in %(amount)s seconds") % {"amount": _shown(change(steps)["walk_s"])}

    steps = int(max(seconds - BRISK_SECONDS, seconds / 4) / SECONDS_A_STEP)
    return Lever("walk", _("If I walked faster"), fried.slowness, steps, change, words)


def _grip(known: Values) -> Lever:
    def change(steps: int) -> dict[str, Any]:
        return {"grip_kg": known["grip_kg"] + steps}

    def words(steps: int) -> str:
        return _("%(amount)s kilograms") % {"amount": _shown(known["grip_kg"] + steps)}

    steps = MORE_KG + max(0, int((fried.grip_cut_off(known) or 0) - known["grip_kg"]))
    return Lever("grip", _("If my grip were stronger"), fried.weakness, steps, change, words)


def levers(known: Values) -> list[Lever]:
    """There is none for what was not measured."""
    seconds = fried.seconds_for_4_m(known)
    every = [
        _activity(known) if known.has("ipaq_met_minutes") else None,
        _walk(seconds) if seconds else None,
        _grip(known) if known.has("grip_kg") else None,
    ]
    return [lever for lever in every if lever and lever.rule(known).result is not None]


@for_portal(intervention=True)
def what_if(request: PortalRequest, participant: Participant) -> HttpResponse:
    if pauses.on(participant.site.today(), pauses.of(participant)):  # it would suggest more exercise
        return redirect("portal")
    visit, words = last_measured(Casefile.of(participant)), plain_words.signs()
    known = facts.load(visit.frailty.facts)
    imagined, sliders = Values(known), []
    for lever in sorted(levers(known), key=lambda one: not one.rule(known).result):  # their own signs first
        steps = min(whole_number(request.GET.get(lever.key), digits=4), lever.steps)
        imagined.update(lever.change(steps))
        verdict, turning = lever.rule(imagined), lever.turning_point(known)
        sliders.append(
            {
                "lever": lever,
                "steps": steps,
                "words": lever.words(steps),
                "sign": words[verdict.key],
                "result": verdict.result,
                "needed": lever.words(turning) if turning else "",
            }
        )
    now, then = fried.assess(known), fried.assess(imagined)
    moved = {words[lever.rule(known).key] for lever in levers(known)}
    page = {
        "visit": visit,
        "sliders": sliders,
        "now": now,
        "then": then,
        "others": [words[v.key] for v in now.verdicts if v.result and words[v.key] not in moved],
    }
    return render(request, "portal/what_if.html", page)
