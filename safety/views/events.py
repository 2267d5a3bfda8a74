from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Exists, F, OuterRef, Prefetch, Q, prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from core import clock, outbox
from core.errors import Refused
from core.models import AuditEntry, Notice
from core.pages import action_page, page_of, posted, turn_back
from instruments.kit.dates import PartialDate
from safety import arrival, deaths, events, follow_ups, forms, reports
from safety.clock import who_was_alerted
from safety.models import AdverseEvent, Closure, Criterion, Events, Report
from safety.unmatched import tells_of_unmatched
from safety.views.access import for_event, visible_events
from study import alerts
from study.access import Access
from study.guards import StaffRequest, for_participant, needs
from study.models import Participant
from study.roles import Permission, RoleName


def with_acknowledgements(found: Events) -> Events:
    """A retracted report waits for nobody: see `Report.is_retracted`."""
    later = Report.objects.filter(event=OuterRef("event"), number__gt=OuterRef("number"))
    stands = Q(event__serious_known_at__isnull=False) | (Q(event__superseded_at=None) & ~Exists(later))
    waiting = Report.objects.filter(stands, event=OuterRef("pk"), acknowledgement=None)
    return found.annotate(unacknowledged=Exists(waiting))


def waiting_for(access: Access) -> Events:
    """Events on this person's to-do list, apart from running clocks. What the board waits for comes first."""
    mine = Q(pk__in=[])
    if access.can(Permission.REVIEW_MEDICALLY):
        mine |= Q(reviewed_at=None) & ~Q(closure=Closure.ERROR)
        mine |= Q(death_contested_at__gt=F("reviewed_at"))
    if access.can(Permission.ACKNOWLEDGE_SAE_REPORTS):
        mine |= Q(unacknowledged=True)
    mine |= access.scope(Permission.ENTER_DATA, "participant__site") & Q(closure="")
    mine |= access.scope(Permission.SUBMIT_SAE_REPORTS, "participant__site") & Q(superseded_at__isnull=False)
    unconfirmed = Q(supervisor_criteria__0=Criterion.DEATH, death_contested_at=None) & ~Q(outcome="fatal")
    mine |= access.scope(Permission.JUDGE_SERIOUSNESS, "participant__site") & unconfirmed
    first = [F(name).desc(nulls_last=True) for name in ("superseded_at", "death_known_at")]
    return with_acknowledgements(visible_events(access)).filter(mine).order_by(*first, "-pk")


@needs(Permission.VIEW_SAFETY)
def event_list(request: StaffRequest) -> HttpResponse:
    shown = request.GET.get("show", "")
    filters = {"open": Q(closure=""), "serious": Q(serious_known_at__isnull=False)}
    found = with_acknowledgements(visible_events(request.user.access)).filter(filters.get(shown, Q()))
    page = page_of(request, found.order_by(F("pk").desc()))
    return render(request, "safety/events.html", {"page": page, "shown": shown})


@for_participant()
def participant_events(request: StaffRequest, participant: Participant) -> HttpResponse:
    found = with_acknowledgements(AdverseEvent.objects.filter(participant=participant)).order_by("-pk")
    return render(request, "safety/participant.html", {"participant": participant, "events": found})


@tells_of_unmatched
@for_participant(Permission.ENTER_DATA)
def new_event(request: StaffRequest, participant: Participant) -> HttpResponse:
    form = forms.NewEventForm(
        posted(request), initial={"aware_at": clock.now(), "prompted_by": request.GET.get("from")}
    )

    def record(**_cleaned: Any) -> HttpResponse:
        details = arrival.read(request, form, participant.site)
        event = events.record_event(by=request.user, participant=participant, **details)
        return outbox.confirm(redirect(event), details["key"])

    if arrival.is_serious_with_errors(form):
        response = record()
        messages.success(request, _("The event is recorded."))
        return response
    told = _("The Medical Supervisor is told of every event.")
    told = alerts.if_held(told, RoleName.SUPERVISOR, site=participant.site_id)
    return action_page(
        request,
        form,
        record,
        back=participant,
        template="safety/new_event.html",
        title=_("Record an adverse event"),
        lead=_("The first three questions are enough for now.") + " " + told,
        submit=_("Record event"),
        done=_("The event is recorded."),
    )


@for_event()
def event_page(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    with_people = Report.objects.select_related("submitted_by", "acknowledgement__by")
    prefetch_related_objects([event], Prefetch("reports", with_people))
    sent = list(event.reports.all())
    deliveries = Notice.objects.filter(key__in=[report.notice_key for report in sent]).select_related(
        "recipient"
    )
    notes = AuditEntry.objects.filter(subject=event.audit_subject).exclude(reason="").order_by("sequence")
    if blind := not request.can["see_arm"]:
        notes = notes.filter(actor=request.user.username)
    page = {
        "back": event.participant if request.can["view_participants"] else None,
        "event": event,
        "values": reports.describe(event, blind=blind)[1:],
        "reports": [(report, [one for one in deliveries if one.key == report.notice_key]) for report in sent],
        "changed": follow_ups.changes(event),
        "still_out_as_dead": deaths.is_still_out_as_dead(event),
        "back_in_the_study": deaths.is_back_in_the_study(event),
        "attachments": event.attachments.filter(withdrawn=False),
        "may_read": reports.may_read(request.user, event.participant),
        "notes": notes,
        "who_was_alerted": partial(who_was_alerted, event),  # read only if the page shows it
        "visit": event.prompted_by.partition(":")[0],
    }
    return render(request, "safety/event.html", page)


@for_event(Permission.ENTER_DATA)
def follow_up(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    form = forms.FollowUpForm(
        posted(request), initial=vars(event) | {"onset_on": event.onset, "ended_on": event.end}
    )
    if not event.queried:
        del form.fields["checked"]
    if not request.can["see_arm"]:
        del form.fields["action_taken"]
    if arrival.is_worse_with_errors(form, event):
        try:
            events.update_event(by=request.user, event=event, **arrival.read_follow_up(request, form))
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, _("The event is updated."))
            return redirect(event)
    return action_page(
        request,
        form,
        partial(events.update_event, by=request.user, event=event),
        back=event,
        template="safety/event_form.html",
        title=_("Follow up or correct"),
        lead=event.term,
        submit=_("Save"),
        done=_("The event is updated."),
        queries=event.queried.values(),
    )


@for_event(Permission.REVIEW_MEDICALLY)
def judge(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    form = forms.JudgementForm(
        posted(request), initial={"criteria": event.supervisor_criteria or event.site_criteria}
    )

    def alert_first() -> None:
        """The page goes back to be corrected, but a criterion that is news does not wait for that."""
        ticked = form.cleaned_data.get("criteria", [])
        if set(ticked) - set(event.criteria) and event.closure != Closure.ERROR:
            criteria = [*event.supervisor_criteria, *ticked]
            events.judge_seriousness(by=request.user, event=event, criteria=criteria)
            told = alerts.if_held(_("The site's PI is told."), RoleName.PI, site=event.participant.site_id)
            text = _("What you ticked is recorded. %(told)s Correct the rest below.")
            messages.warning(request, text % {"told": told})

    def record(**view: Any) -> None:
        try:
            events.judge_seriousness(by=request.user, event=event, **view)
        except Refused:
            alert_first()
            raise

    if form.errors:
        alert_first()
    return action_page(
        request,
        form,
        record,
        back=event,
        template="safety/event_form.html",
        title=_("Review the event"),
        lead=_("%(term)s. It is serious if either you or the site says so.") % {"term": event.term},
        submit=_("Record your view"),
        done=_("Your view is recorded."),
    )


@for_event(Permission.JUDGE_SERIOUSNESS)
def answer_death(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    def answer(confirmed: bool, ended_on: PartialDate | None, reason: str) -> None:
        if confirmed:
            events.confirm_death(by=request.user, event=event, died_on=ended_on)
        else:
            events.contest_death(by=request.user, event=event, reason=reason)

    if not event.is_death_unconfirmed:
        return turn_back(request, event, _("This event has no death that waits for your answer."))
    return action_page(
        request,
        forms.DeathForm(posted(request)),
        answer,
        back=event,
        template="safety/event_form.html",
        title=_("Confirm or contest the death"),
        lead=_("The Medical Supervisor has ticked Death for %(event)s: %(term)s.")
        % {"event": event, "term": event.term},
        submit=_("Record your answer"),
        done=_("Your answer is recorded."),
    )


@for_event(Permission.SUBMIT_SAE_REPORTS)
def ethics_told(request: StaffRequest, event: AdverseEvent) -> HttpResponse:
    return action_page(
        request,
        forms.EthicsToldForm(posted(request), initial={"date": event.ethics_told_on}),
        partial(events.record_ethics_told, by=request.user, event=event),
        back=event,
        title=_("The ethics committee"),
        submit=_("Save"),
        done=_("The date is recorded."),
    )
