"""Filling in a form."""

from contextlib import suppress
from functools import partial

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments import preview
from assessments.actions.saving import FormInvalid, Problems, StaleSave, Submission, needs_reason, submit
from assessments.autosaves import actions as autosaves
from assessments.autosaves import inputs, showing
from assessments.casefile import Casefile
from assessments.entry import conflicts
from assessments.entry.adaptive_steps import steps_of
from assessments.entry.earlier_pages import slot_for
from assessments.entry.form import InstrumentForm
from assessments.entry.questions import Typed
from assessments.history import history
from assessments.models import FormRecord, NotDoneReason, WordingPack
from assessments.progress import Progress, Slot, as_stored
from assessments.queries import panels
from core import outbox
from core.errors import Refused, Unconfirmed
from core.prepared import prepared
from instruments.kit.conditions import names_in
from instruments.kit.values import MISSING_REASONS, stored
from screening.rules.eligibility import Outcome
from screening.rules.fried import FrailtyClass
from study import matching
from study.access import Access
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


def locate(
    participant: Participant, visit: str, instrument: str, access: Access | None
) -> tuple[Progress, Slot, Casefile]:
    casefile = Casefile.of_visit(participant, visit)
    casefile = casefile.seen_by(access) if access else casefile
    at = casefile.visits.get(visit)
    if at is None or instrument not in (at.forms_for(access) if access else at.forms):
        raise Http404
    progress = Progress(at, casefile.records[visit].values(), access)
    return progress, progress.slots[instrument], casefile


@prepared
def _packs(*, instrument: str, own: int | None, sent: int | None) -> QuerySet[WordingPack]:
    wanted = Q(in_force=True) | Q(pk=own) | Q(pk=sent)
    return WordingPack.objects.filter(wanted, instrument=instrument).order_by("language", "pk")


def wording_of(
    request: StaffRequest, slot: Slot, language: str
) -> tuple[WordingPack | None, list[WordingPack]]:
    """The pack to show and those on offer: the one asked for, else the form's own, else the site's."""
    asked = request.POST.get("wording", request.GET.get("wording"))
    if asked is None and slot.record:
        asked = str(slot.record.wording_id)
    # The one that was sent may have been replaced while the form was open.
    sent = int(asked[:9]) if asked and asked.isdecimal() and request.method == "POST" else None
    own = slot.record.wording_id if slot.record else None
    packs = _packs(instrument=slot.instrument.key, own=own, sent=sent)
    chosen = (p for p in packs if (p.language == language if asked is None else str(p.pk) == asked))
    return next(chosen, None), packs


@for_participant()
def form_page(request: StaffRequest, participant: Participant, visit: str, instrument: str) -> HttpResponse:
    try:
        progress, slot, casefile = locate(participant, visit, instrument, request.user.access)
    except Http404:
        if matching.is_from_a_tablet(request) and not participant.visits.filter(key=visit).exists():
            raise Refused(_("This visit has not begun on the server. Begin it, then save again.")) from None
        raise
    record, context = slot.record, casefile.context(slot.visit)
    pack, packs = wording_of(request, slot, participant.site.language)
    data = conflicts.merged(request.POST) if request.method == "POST" else None
    if data is None:
        slot = autosaves.as_left_by(request.user, casefile, slot)
    else:
        slot = slot_for(casefile, slot, data)
    form = InstrumentForm(
        data,
        slot.instrument,
        as_stored(casefile, slot) if data is None else Typed.from_post(slot.instrument, data),
        context,
        revision=record.revision if record else 0,
        day=(record and record.date) or slot.visit.date,
        ask_reason=needs_reason(slot.visit, record),
        pack=pack,
    )
    if data is not None:
        request.user.access.require(Permission.ENTER_DATA, participant.site_id)
        try:
            return _save(request, casefile, progress, slot, form)
        except FormInvalid as invalid:
            _keep_refused(request, slot, form)
            form.show(invalid.problems)
        except StaleSave as stale:
            _keep_refused(request, slot, form)
            cause = str(stale)
            if matching.restore_since_opened(request):
                cause = _("The study was restored from a backup, and has another version of this form.")
            page = {
                "stale": stale,
                "cause": cause,
                "differences": conflicts.differences(slot.instrument, stale),
                "carried": conflicts.carried_inputs(data),
                "reason": data.get("reason", ""),
                "ask_reason": needs_reason(slot.visit, stale.latest.record),
            }
            page |= {"back": slot.visit, "slot": slot}
            return outbox.reject(render(request, "assessments/conflict.html", page), cause)
        except Unconfirmed as unconfirmed:
            _keep_refused(request, slot, form)
            return _ask(request, casefile, slot, data, unconfirmed)
        except Refused as refusal:
            _keep_refused(request, slot, form)
            form.add_error(None, str(refusal))

    used = {name for item in slot.instrument.items.values() if item.when for name in names_in(item.when)}
    page = {
        "participant": participant,
        "back": slot.visit,
        "slot": slot,
        "form": form,
        "position": list(progress.slots).index(instrument) + 1,
        "progress": progress,
        "scores": slot.scores,
        "skip_context": stored({n: v for n, v in context.items() if n in used - set(slot.instrument.items)}),
        "missing_reasons": [(code, _(label)) for code, label in MISSING_REASONS.items()],
        "not_done_reasons": NotDoneReason.choices,
        "packs": packs,
        **showing.on_form(slot, request.user),
        "onward": [] if slot.is_finished else [one.url for one in progress.after(instrument)],
        **casefile.to_act_on([record] if record else []),
        "history": history(record) if record else [],
        **panels.on_form(record),
    }
    if test := slot.instrument.adaptive:
        asked = test.asked(form.typed.answers)
        page |= {"order": " ".join(asked), "steps": steps_of(record, form.worded)}
        page["short_form"] = [name for name in test.short_form if name not in asked]
    if record and request.can[Permission.RAISE_QUERIES]:
        page["raise_url"] = reverse("query-raise", args=[participant.code, visit, instrument])
    response = render(request, "assessments/form.html", page)
    return outbox.reject(response, form.first_problem) if form.is_bound else response


def _ask(
    request: StaffRequest, casefile: Casefile, slot: Slot, data: QueryDict, unconfirmed: Unconfirmed
) -> HttpResponse:
    """The page sends the same inputs again. Its fingerprint is in the address, so no copy of them has it."""
    typed = inputs.from_post(data)
    page = {
        "back": slot.visit,
        "slot": slot,
        "unconfirmed": unconfirmed,
        "differences": inputs.differences(casefile, slot, typed),
        "carried": typed,
    }
    return outbox.reject(render(request, "assessments/confirm_change.html", page), str(unconfirmed))


def _keep_refused(request: StaffRequest, slot: Slot, form: InstrumentForm) -> None:
    """A refused save is an unsaved change, though it may have waited on a tablet and had no autosave."""
    if key := form.cleaned_data.get("save_key"):
        with suppress(Refused):  # such as by a lock. The tablet still has it
            autosaves.keep(
                by=request.user,
                visit=slot.visit,
                instrument=slot.instrument.key,
                key=key,
                inputs=inputs.from_post(conflicts.merged(request.POST)),
            )


def _base_revision(request: StaffRequest, slot: Slot, number: int) -> int:
    """After a restore, the number may be that of a new revision which the author never saw."""
    if not (slot.record and number):
        return number
    restored_at = matching.restore_since_opened(request)
    if restored_at and slot.record.revisions.filter(number=number, saved_at__gt=restored_at).exists():
        return 0
    return number


def _save(
    request: StaffRequest, casefile: Casefile, progress: Progress, slot: Slot, form: InstrumentForm
) -> HttpResponse:
    if not form.is_valid():
        if form.left_behind:
            autosaves.note_left_behind(by=request.user, slot=slot, answers=form.left_behind)
        raise FormInvalid(Problems(errors=form.entry.errors))
    day = form.cleaned_data["form_date"]
    if slot.record is None:  # a stored page prefills a new form's date itself
        day = outbox.corrected_day(request, day, casefile.participant.site.zone)
    entered_at = outbox.entered_at(request)
    sent = Submission(
        by=request.user,
        participant=casefile.participant,
        visit=slot.visit.key,
        instrument=slot.instrument.key,
        answers=form.typed.answers,
        missing=form.typed.missing,
        confirmed=form.typed.confirmed,
        complete=form.data.get("intent") != "draft",
        base_revision=_base_revision(request, slot, form.cleaned_data["base_revision"]),
        key=form.cleaned_data["save_key"],
        date=day,
        reason=form.cleaned_data["reason"],
        wording=form.pack,
        not_done=form.cleaned_data["not_done"],
        entered_at=entered_at,
        version=slot.instrument.version,
    )
    save = partial(submit, sent)
    # A save that waited on a tablet arrives with nobody there to ask.
    if needs_reason(slot.visit, slot.record) and not entered_at:
        record = preview.confirm(save, by=request.user, previewed=request.GET.get("previewed", ""))
    else:
        record = save()
    autosaves.settle(by=request.user, slot=slot, key=form.cleaned_data["save_key"])
    response = onward(request, progress, slot, record)
    for prompt in casefile.prompts(record):
        messages.warning(request, _(prompt.text), extra_tags=record.event_url if prompt.adverse_event else "")
    for question in record.queried:
        messages.warning(request, _("A query has been raised: %(question)s") % {"question": question})
    return outbox.confirm(response, form.cleaned_data["save_key"])


def onward(request: StaffRequest, progress: Progress, before: Slot, record: FormRecord) -> HttpResponse:
    """To the next form or, when there is none or a criterion has just failed, to the decision."""
    visit, title = record.visit, before.instrument.title
    text = _("%(form)s is saved.") if record.is_finished else _("%(form)s is saved as a draft.")
    scores = " · ".join(
        f"{label}: {value}" for label, value in Slot(visit, record.declaration, record).scores
    )
    messages.success(request, f"{text % {'form': title}} {scores}".strip())
    decision = reverse("eligibility", args=[visit.participant_id, visit.key])
    was, now = before.visit.screening, visit.screening
    if was and now and now.outcome == Outcome.INELIGIBLE and set(now.failed) - set(was.failed):
        return redirect(decision)
    if visit.frailty.frailty == FrailtyClass.FRAIL != before.visit.frailty.frailty and not now:
        messages.warning(
            request, _("The participant is frail at this visit. See their page for what follows.")
        )
    if before.is_finished:
        return redirect(visit)
    if following := progress.next_after(before.instrument.key):
        return redirect(following.url)
    return redirect(decision if now and record.is_finished else visit)
