"""Handing the tablet to a participant, their screens, and taking it back."""

from contextlib import suppress

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.actions.adaptive import Run
from assessments.hand_over.lock import TabletLock, while_locked
from assessments.hand_over.sitting import Sitting, require_open
from assessments.models import WordingPack
from assessments.progress import Progress, Slot, as_stored
from assessments.views import adaptive
from assessments.views.entry import locate, wording_of
from core import outbox
from core.errors import Refused
from core.pages import Link, posted, whole_number, with_link
from instruments.kit.wording import phrases
from study import sign_ins
from study.access import Access
from study.forms.accounts import BothStepsForm
from study.guards import StaffRequest, for_participant, signed_in
from study.models import Participant, User
from study.roles import Permission


@for_participant(Permission.ENTER_DATA)
def hand_over(request: StaffRequest, participant: Participant, visit: str, instrument: str) -> HttpResponse:
    _progress, slot, casefile = locate(participant, visit, instrument, request.user.access)
    try:
        require_open(slot)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(slot.url)
    pack, packs = wording_of(request, slot, participant.site.language)
    if request.method == "POST":
        Sitting(request.user, casefile, slot, pack, as_stored(casefile, slot)).begin()
        TabletLock(request.user.pk, participant.code, visit, instrument, pack.pk if pack else None).close(
            request
        )
        return redirect("questionnaire")
    asked = [key for key, phrase in phrases(slot.instrument).items() if phrase.kind == "item"]
    words = pack.words_in(slot.instrument) if pack else {}
    page = {
        "back": slot.visit,
        "slot": slot,
        "pack": pack,
        "packs": packs,
        "own_labels": sum(key not in words for key in asked) if pack else 0,
    }
    return render(request, "hand_over/begin.html", page)


def _sitting(lock: TabletLock) -> Sitting:
    participant = Participant.objects.select_related("site").get(code=lock.participant)
    # Whatever has become of their rights, the tablet must still unlock. Saving checks them.
    _progress, slot, casefile = locate(participant, lock.visit, lock.instrument, None)
    pack = WordingPack.objects.get(pk=lock.wording) if lock.wording else None
    return Sitting(User.objects.get(pk=lock.user), casefile, slot, pack, as_stored(casefile, slot))


@while_locked
def questionnaire(request: HttpRequest, lock: TabletLock) -> HttpResponse:
    if lock.finished:
        return render(request, "hand_over/thanks.html", {"lock": lock})
    sitting = _sitting(lock)
    if sitting.slot.instrument.adaptive:
        return _adaptive(request, lock, sitting)
    paper, number = sitting.paper, whole_number(request.GET.get("screen"), digits=15)
    if not number:  # a reload or a stray address comes back to where they had got to
        unanswered = paper.first_with(set(paper.entry.gaps)) if lock.answered else paper.screens[0]
        number = (unanswered or paper.screens[-1]).number
    screen = paper.at(number)
    if request.method != "POST":
        page = paper.page(screen, checked="check" in request.GET)
        return render(request, "hand_over/screen.html", {"pack": sitting.pack, "lock": lock, **page})

    # A page left open from another hand-over must not answer for this one.
    if screen.number != number or request.POST.get("sitting") != lock.token:
        return redirect("questionnaire")
    paper.take(screen, request.POST)
    sitting.keep(whole_number(request.POST.get("typed_at"), digits=15))
    lock.answered |= any(item.name in paper.typed.answers for item in screen.items)
    lock.keep(request)
    if request.POST.get("go") == "stay":
        return HttpResponse(status=204)
    following, check = paper.turn(screen, request.POST)
    if following:
        query = {"screen": following.number} | ({"check": 1} if check else {})
        return redirect(reverse("questionnaire", query=query))
    lock.finished = True
    lock.saved = _save(sitting, lock)
    lock.keep(request)
    return redirect("questionnaire")


def _adaptive(request: HttpRequest, lock: TabletLock, sitting: Sitting) -> HttpResponse:
    if request.POST.get("go") == "stay":
        return HttpResponse(status=204)
    try:
        run = Run(sitting.by, sitting.casefile, sitting.slot, sitting.pack, self_completed=True)
    except Refused:  # it was closed meanwhile
        return render(request, "hand_over/thanks.html", {"lock": lock})
    number = adaptive.screen_asked_for(request)
    if request.method != "POST":
        page = {"lock": lock, "problem": request.session.pop("problem", ""), **adaptive.screen(run, number)}
        return render(request, "adaptive/participant.html", page)
    # Only staff may end a test before its rule does.
    may_turn = request.POST.get("item") or run.end
    if request.POST.get("sitting") != lock.token or not may_turn:
        return redirect("questionnaire")
    try:
        turn = adaptive.take_turn(run, number, request.POST)
    except PermissionDenied:
        turn = adaptive.Turn(number, _("This answer could not be saved. Please ask for help."))
    if turn.answered or turn.finished:
        lock.answered, lock.finished, lock.saved = True, bool(turn.finished), str(sitting.key)
        lock.keep(request)
    if turn.problem:
        request.session["problem"] = turn.problem
    return redirect(reverse("questionnaire", query={"screen": turn.screen}))


def _save(sitting: Sitting, lock: TabletLock) -> str:
    """The save's key, if it was accepted. A refusal is for staff to settle, on the form's own page."""
    key = str(sitting.key)
    with suppress(Refused, PermissionDenied):
        if lock.answered:
            sitting.save(finished=lock.finished)
            return key
    return ""


@while_locked
def unlock(request: HttpRequest, lock: TabletLock) -> HttpResponse:
    sitting, user, code_at = _sitting(lock), None, 0.0
    form = BothStepsForm(posted(request), initial={"username": sitting.by.username})
    if form.is_valid():
        try:
            earlier = (lock.user, lock.code_at)
            user, code_at = sign_ins.prove(**form.cleaned_data, at="hand-over", earlier=earlier)
        except Refused as refusal:
            form.add_error(refusal.field, str(refusal))
    if user is None:
        # A password that the browser filled in would open the tablet to whoever holds it.
        form.fields["password"].widget.attrs |= {"autocomplete": "new-password", "autofocus": True}
        form.fields["username"].widget.attrs |= {"autocomplete": "off", "autofocus": False}
        if "code" not in form.errors and "code" not in request.POST:
            del form.fields["code"]
        return render(request, "hand_over/unlock.html", {"form": form})

    saved = lock.saved if lock.finished or sitting.slot.instrument.adaptive else _save(sitting, lock)
    if not lock.answered and sitting.paper.typed == sitting.start:
        sitting.discard()
    lock.open(request, user, code_at)
    if not user.access.can(Permission.VIEW_PARTICIPANTS, sitting.casefile.participant.site_id):
        return redirect("home")
    if lock.instrument not in sitting.slot.visit.forms_for(user.access):
        return redirect("home")
    _tell(request, _sitting(lock), lock, user.access, saved=bool(saved))
    wording = "" if saved else f"?wording={lock.wording or ''}"
    response = redirect(sitting.slot.url + wording)
    if saved and not sitting.slot.instrument.adaptive:
        outbox.confirm(response, saved)
    return response


def _onward(slot: Slot, access: Access) -> Link:
    visit = slot.visit
    if following := Progress(visit, visit.records.all(), access).next_after(slot.instrument.key):
        return Link(_("Next: %(form)s") % {"form": following.instrument.title}, following.url)
    return Link(_("Back to the visit"), visit.get_absolute_url())


def _tell(request: HttpRequest, sitting: Sitting, lock: TabletLock, access: Access, *, saved: bool) -> None:
    if not lock.answered:
        messages.info(request, _("The participant gave no answers."))
    elif not saved:
        text = _("The participant's answers could not be saved. They are kept for %(name)s: save the form.")
        messages.warning(request, text % {"name": sitting.by})
    elif sitting.slot.is_finished:
        text = _("The participant answered everything, and the form is saved.")
        messages.success(request, with_link(text, _onward(sitting.slot, access)))
    else:
        text = _("The participant's answers are saved as a draft. Go through what is left with them.")
        messages.warning(request, text)


@signed_in
def tablet_open(request: HttpRequest) -> HttpResponse:
    """Only a signed-in, unlocked tablet gets this answer, on which the browser lifts its own lock."""
    return JsonResponse({"open": True})
