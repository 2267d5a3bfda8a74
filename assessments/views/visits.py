from datetime import date
from functools import partial
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from assessments import forms, preview
from assessments.actions import save_form, visits
from assessments.actions.rules import fried_by_current_rules
from assessments.autosaves import showing
from assessments.casefile import Casefile
from assessments.models import VisitSignature
from assessments.progress import Progress
from assessments.queries import panels
from assessments.timetable import Planned, timetable
from core.forms import ReasonForm
from core.pages import action_page, posted
from core.prepared import prepared
from study.guards import StaffRequest, for_participant
from study.models import Participant, SettingsVersion
from study.roles import Permission


@for_participant(Permission.ENTER_DATA)
def begin_screening(request: StaffRequest, participant: Participant) -> HttpResponse:
    def begin(date: date) -> HttpResponse:
        return redirect(visits.begin_screening(by=request.user, participant=participant, date=date))

    return action_page(
        request,
        forms.BeginScreeningForm(posted(request), initial={"date": participant.site.today()}),
        begin,
        back=participant,
        title=_("Begin the screening"),
        lead=_("Age is counted on this date."),
        submit=_("Begin"),
    )


def _planned(request: StaffRequest, visit: str) -> Planned:
    participant = request.participant
    window_days = SettingsVersion.at_site(participant.site_id).values.schedule.window_days
    planned = timetable(participant, participant.visits.all(), window_days, blind=not request.can["see_arm"])
    if visit not in planned:
        raise Http404
    return planned[visit]


def _has_answered_at_home(request: StaffRequest, visit: str) -> bool:
    hidden = []
    if not request.can["see_arm"]:
        hidden = SettingsVersion.at_site(request.participant.site_id).values.schedule.intervention_only
    return request.participant.home_answers.filter(visit=visit).exclude(instrument__in=hidden).exists()


@for_participant(Permission.ENTER_DATA)
def begin_visit(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    planned, today = _planned(request, visit), participant.site.today()
    if planned.visit:
        return redirect(planned.visit)
    form = forms.BeginVisitForm(posted(request), initial={"date": today})
    if planned.window is None:
        del form.fields["reason"]

    def begin(**fields: Any) -> HttpResponse:
        return redirect(visits.begin_visit(by=request.user, participant=participant, visit=visit, **fields))

    return action_page(
        request,
        form,
        begin,
        back=participant,
        template="assessments/begin.html",
        title=_("Begin the visit: %(visit)s") % {"visit": planned.label.lower()},
        submit=_("Begin"),
        participant=participant,
        planned=planned,
        at_home=_has_answered_at_home(request, visit),
        outside=planned.is_outside_window(today),
    )


@for_participant(Permission.ENTER_DATA)
def miss_visit(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    return action_page(
        request,
        forms.MissedVisitForm(posted(request)),
        partial(visits.miss_visit, by=request.user, participant=participant, visit=visit),
        back=participant,
        title=_("Missed visit: %(visit)s") % {"visit": _planned(request, visit).label.lower()},
        lead=_("It can still be held late, until the next visit has begun."),
        submit=_("Mark as missed"),
        done=_("The visit is marked as missed."),
    )


@prepared
def _last_signature(*, code: str, visit: str) -> QuerySet[VisitSignature]:
    return VisitSignature.objects.filter(participant=code, visit_key=visit).order_by("-pk")[:1]


@for_participant()
def visit_page(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    casefile = Casefile.of_visit(participant, visit)
    if visit not in casefile.visits:
        raise Http404
    at, records = casefile.visits[visit], casefile.seen_by(request.user.access).records[visit].values()
    changes = showing.at_visit(at, request.user.access)
    progress = Progress(at, records, request.user.access, unsaved=changes)
    page = {
        "back": participant,
        "participant": participant,
        "visit": at,
        "signature": next(iter(_last_signature(code=participant.code, visit=visit)), None),
        "progress": progress,
        "unsaved": changes,
        "next": progress.next_after(),
        **casefile.to_act_on(records),
        "frailty": at.frailty.explain(),
        "by_current_rules": fried_by_current_rules(at),
        "links": progress.links,
        **panels.on_visit(at, request.user.access),
    }
    return render(request, "assessments/visit.html", page)


@for_participant(Permission.ENTER_DATA)
def rest_not_done(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    at = get_object_or_404(participant.visits, key=visit)
    changes = showing.at_visit(at, request.user.access)
    progress = Progress(at, at.records.all(), request.user.access, unsaved=changes)
    untouched = [
        slot.instrument for slot in progress.unfinished if not (slot.record or slot.has_unsaved_change)
    ]

    @transaction.atomic
    def mark(not_done: str) -> None:
        for instrument in untouched:
            save_form(
                by=request.user,
                participant=participant,
                visit=visit,
                instrument=instrument.key,
                answers={},
                base_revision=0,
                key=uuid4(),
                not_done=not_done,
                reason=_("The visit was cut short."),
            )

    return action_page(
        request,
        forms.WhyNotDoneForm(posted(request)),
        preview.asking(request, mark),
        back=at,
        title=_("Mark the rest as not done"),
        lead=_("Drafts and unsaved changes are left as they are. This applies to: %(forms)s.")
        % {"forms": ", ".join(one.title for one in untouched)},
        submit=_("Mark as not done"),
        done=_("The forms are marked as not done."),
    )


@for_participant(Permission.ENTER_DATA)
def change_date(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    at = get_object_or_404(participant.visits, key=visit)
    change = partial(visits.change_visit_date, by=request.user, participant=participant, visit=visit)
    return action_page(
        request,
        forms.DateCorrectionForm(posted(request), initial={"date": at.date}),
        preview.asking(request, change),
        back=at,
        title=_("Correct the visit's date"),
        lead=_("The age at this visit, and everything that depends on it, is worked out again."),
        submit=_("Save"),
        done=_("The date is corrected."),
    )


@for_participant(Permission.REOPEN_SCREENING)
def reopen_screening(request: StaffRequest, participant: Participant) -> HttpResponse:
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(visits.reopen_screening, by=request.user, participant=participant),
        back=participant,
        title=_("Reopen the screening"),
        lead=_("For a screen failure caused by a wrong entry. New measurements need a second screening."),
        submit=_("Reopen"),
        done=_("The screening is open again."),
    )
