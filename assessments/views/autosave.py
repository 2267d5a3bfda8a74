"""Keeping an author's inputs as they tap. An autosave is no part of the record, and is not audited."""

from contextlib import suppress

from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.autosaves import actions, inputs
from assessments.casefile import Casefile
from assessments.entry.earlier_pages import slot_for
from assessments.entry.questions import Typed
from assessments.models import FormRecord
from assessments.progress import Slot, shown_scores
from assessments.recordings import paths
from assessments.views.entry import locate
from core import outbox
from core.errors import Refused
from instruments.kit.entry import read_entry
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


class AutosaveForm(forms.Form):
    save_key = forms.UUIDField()
    typed_at = forms.IntegerField(min_value=0, max_value=10**15)
    seen_revision = forms.IntegerField(min_value=0, required=False)


@for_participant(Permission.ENTER_DATA)
@require_POST
def autosave(request: StaffRequest, participant: Participant, visit: str, instrument: str) -> HttpResponse:
    """Answers with the scores so far. The status is 201 if the inputs were kept.

    static/js/autosave.js reads the headers, and the problem that comes with a 409 or a 410.
    """
    if not outbox.is_by_user(request, request.headers.get(outbox.AUTOSAVE_AUTHOR, str(request.user.pk))):
        return JsonResponse({"problem": _("Someone else has signed in on this tablet.")}, status=409)
    _progress, slot, casefile = locate(participant, visit, instrument, request.user.access)
    if "discard" in request.POST:
        _discard_own(request, slot)
        return HttpResponse(status=204)

    form = AutosaveForm(request.POST)
    if not form.is_valid():
        return _scores(request, casefile, slot, status=200, headers={})
    try:
        kept = actions.keep(
            by=request.user,
            visit=slot.visit,
            instrument=instrument,
            key=form.cleaned_data["save_key"],
            inputs=inputs.from_post(request.POST),
            typed_at=form.cleaned_data["typed_at"],
            seen_revision=form.cleaned_data["seen_revision"] or 0,
        )
    except actions.Overtaken as later:
        headers = {"X-Saved-Revision": later.revision, "X-Typed-At": later.typed_at}
        return _scores(request, casefile, slot, status=200, headers=headers)
    except actions.Discarded as refusal:
        return JsonResponse({"problem": str(refusal)}, status=410)
    except Refused as refusal:
        return JsonResponse({"problem": str(refusal)}, status=409)
    return _scores(request, casefile, slot, status=201, headers={"X-Unsaved": int(bool(kept.change))})


def _discard_own(request: StaffRequest, slot: Slot) -> None:
    """The one with the key that was sent. With no key, all of them."""
    key = request.POST.get("save_key")
    for one in actions.of_form(slot):
        if one.change and one.author_id == request.user.pk and key in (None, str(one.key)):
            with suppress(Refused):  # it has gone meanwhile
                actions.discard(by=request.user, change=one.change)


def _scores(
    request: StaffRequest, casefile: Casefile, slot: Slot, *, status: int, headers: dict[str, int]
) -> HttpResponse:
    slot = slot_for(casefile, slot, request.POST)
    record = slot.record or FormRecord(visit=slot.visit, instrument=slot.instrument.key)
    context = record.scoring_context(casefile.context(slot.visit))
    typed = Typed.from_post(slot.instrument, request.POST)
    entry = read_entry(slot.instrument, typed.answers, typed.missing, context)
    paths.measure(record, entry)
    scores = {} if entry.errors else slot.instrument.score(entry.answers, entry.missing, context)
    page = {"scores": shown_scores(slot.instrument, scores, uploaded=bool(record.parameters_id))}
    response = render(request, "assessments/scores.html", page, status=status)
    for name, value in headers.items():
        response[name] = value
    return response
