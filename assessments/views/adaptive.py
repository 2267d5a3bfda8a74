"""An adaptive test, one item a screen, for staff and for a participant who holds the tablet."""

from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.actions.adaptive import Run
from assessments.actions.saving import FormInvalid
from assessments.entry.questions import Button
from assessments.models import FormRecord
from assessments.models.records import in_words
from assessments.views.entry import locate, onward, wording_of
from core.errors import Refused
from core.pages import whole_number
from instruments.kit import Choice
from instruments.kit.values import MISSING_REASONS
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


class TurnForm(forms.Form):
    base_revision = forms.IntegerField(min_value=0, max_value=10**9, widget=forms.HiddenInput)
    save_key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    item = forms.CharField(required=False, widget=forms.HiddenInput)


@dataclass
class Turn:
    """Where a posted screen leads."""

    screen: int
    problem: str = ""
    answered: bool = False
    finished: FormRecord | None = None


def screen_asked_for(request: HttpRequest) -> int:
    return whole_number(request.GET.get("screen"), digits=3)


def take_turn(run: Run, number: int, data: QueryDict) -> Turn:
    form, go = TurnForm(data), data.get("go")
    if go == "back":
        return Turn(max(1, number - 1))
    if not (number and form.is_valid()):
        return Turn(0)
    item, given = form.cleaned_data["item"], data.get("answer", "")
    sitting = {"base_revision": form.cleaned_data["base_revision"], "key": form.cleaned_data["save_key"]}
    try:
        if not item:
            return Turn(0, finished=run.finish(**sitting))
        if not given:
            return Turn(number, _("Please choose an answer."))
        run.answer(number=number, item=item, given=given, **sitting)
    except FormInvalid as invalid:
        gaps = _("Some items have no answer yet. Staff can complete them on the form's page.")
        return Turn(number, next(iter(invalid.problems.errors.values()), gaps))
    except Refused as refusal:
        return Turn(0, str(refusal))
    return Turn(number + 1, answered=True)


def screen(run: Run, number: int, *, ending: bool = False) -> dict[str, Any]:
    """For adaptive/screen.html. `ending` offers to end the test before its rule does."""
    number = run.resumes_at if ending else min(number or run.resumes_at, run.resumes_at)
    name = "" if ending or number > len(run.items) else run.items[number - 1]
    shown = in_words(run.slot.instrument, run.pack)
    page = {
        "run": run,
        "shown": shown,
        "pack": run.pack,
        "number": number,
        "form": TurnForm(initial={"base_revision": run.record.revision, "item": name}),
    }
    if not name:
        return page
    item, given = shown.items[name], run.given(name)
    assert isinstance(item, Choice)
    reasons = {code: _(label) for code, label in MISSING_REASONS.items()}
    reasons["unable"] = _("Unable to answer")  # being unable to do the activity is an answer
    if run.self_completed:
        reasons = {given if given in reasons else "refused": _("Skip this question")}
    return page | {
        "item": item,
        "section": next(one for one in shown.sections if any(other is item for other in one.items)),
        "buttons": [Button(one.code, str(one.label), str(one.code) == given) for one in item.options],
        "reasons": [Button(code, label, code == given) for code, label in reasons.items()],
        "has_later": number < len(run.asked),
    }


@for_participant(Permission.ENTER_DATA)
def adaptive_test(
    request: StaffRequest, participant: Participant, visit: str, instrument: str
) -> HttpResponse:
    progress, slot, casefile = locate(participant, visit, instrument, request.user.access)
    if not slot.instrument.adaptive:
        return redirect(slot.url)
    if request.POST.get("go") == "stay":  # the page asks whether the server can be reached
        return HttpResponse(status=204)
    pack, _packs = wording_of(request, slot, participant.site.language)
    try:
        run = Run(request.user, casefile, slot, pack)
    except Refused as refusal:
        messages.info(request, str(refusal))
        return redirect(slot.url)
    number = screen_asked_for(request)
    if request.method != "POST":
        page = screen(run, number, ending="end" in request.GET and bool(run.asked))
        return render(request, "adaptive/staff.html", {"back": slot.visit, "slot": slot, **page})
    turn = take_turn(run, number, request.POST)
    if turn.finished:
        return onward(request, progress, slot, turn.finished)
    if turn.problem:
        messages.warning(request, turn.problem)
    query = {"screen": turn.screen, "wording": pack.pk if pack else ""}
    return redirect(reverse("adaptive-test", args=[participant.code, visit, instrument], query=query))
