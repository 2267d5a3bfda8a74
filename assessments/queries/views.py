"""The list of queries, and the pages that act on one or verify a form."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.history import shown_answer
from assessments.models import FormRecord, Query
from assessments.queries import actions, verification
from assessments.queries.forms import FilterForm, MessageForm, RaiseForm
from assessments.queries.threads import threads_of
from core.errors import Refused
from core.forms import ReasonForm
from core.pages import Link, action_page, page_of, posted, with_link
from study import alerts
from study.access import holders
from study.guards import StaffRequest, for_participant, needs
from study.models import Participant
from study.roles import Permission, RoleName


@needs(Permission.VIEW_PARTICIPANTS)
def query_list(request: StaffRequest) -> HttpResponse:
    access, filters = request.user.access, FilterForm(request.GET)
    sites = list(access.sites(Permission.VIEW_PARTICIPANTS))
    filters.offer(sites)
    found = filters.narrow(Query.objects.seen_by(access))
    shown = page_of(request, found.select_related("visit").order_by("raised_at", "pk"))
    page = {"page": shown, "filters": filters, "sites": sites}
    return render(request, "queries/list.html", page)


def _record(participant: Participant, visit: str, instrument: str) -> FormRecord:
    records = FormRecord.objects.select_related("visit")
    return get_object_or_404(records, visit__participant=participant, visit__key=visit, instrument=instrument)


def _back(record: FormRecord, anchor: str = "") -> Link:
    url = record.visit.form_url(record.instrument) + anchor
    return Link(f"{record.visit} · {record.declaration.title}", url)


def _who_is_told(participant: Participant, record: FormRecord) -> str:
    assessors = []
    if record.instrument not in record.visit.arm_forms:
        assessors = holders(RoleName.ASSESSOR, site=participant.site_id)
    told = _("The site's staff are told, and see it on the form.")
    return alerts.if_held(told, RoleName.PI, site=participant.site_id, deputies=assessors)


@for_participant(Permission.RAISE_QUERIES)
def raise_query(request: StaffRequest, participant: Participant, visit: str, instrument: str) -> HttpResponse:
    record, form = _record(participant, visit, instrument), RaiseForm(posted(request))
    form.offer(record, request.GET.get("item", ""))

    def act(**fields: Any) -> HttpResponse:
        where: dict[str, Any] = {"participant": participant, "visit": visit, "instrument": instrument}
        return redirect(actions.raise_query(by=request.user, **where, **fields))

    return action_page(
        request,
        form,
        act,
        back=_back(record),
        title=_("Raise a query"),
        lead=_who_is_told(participant, record),
        submit=_("Raise query"),
        done=_("The query is raised."),
    )


def _message_page(
    request: StaffRequest, pk: int, act: Callable[..., Query], *, required: bool = True, **words: Any
) -> HttpResponse:
    queries = Query.objects.seen_by(request.user.access).select_related("visit")
    query = get_object_or_404(queries, participant=request.participant, pk=pk)
    record = _record(request.participant, query.visit.key, query.instrument)
    item = record.declaration.items.get(query.item)
    form = MessageForm(posted(request))
    form.fields["text"].required = required or query.state == Query.State.OPEN
    return action_page(
        request,
        form,
        partial(act, by=request.user, query=query),
        back=_back(record, f"#query-{pk}"),
        template="queries/message.html",
        thread=next(thread for thread in threads_of(record) if thread.query == query),
        value=item and (shown_answer(item, vars(record)) or "—"),
        **words,
    )


@for_participant(Permission.ENTER_DATA)
def answer_query(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    return _message_page(
        request,
        pk,
        actions.answer_query,
        title=_("Answer the query"),
        lead=_("If the value is wrong, correct it on the form too."),
        submit=_("Send answer"),
        done=_("The query is answered."),
    )


@for_participant(Permission.RAISE_QUERIES)
def close_query(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    return _message_page(
        request,
        pk,
        actions.close_query,
        required=False,
        title=_("Close the query"),
        lead=_("This accepts the data as it stands."),
        submit=_("Close query"),
        done=_("The query is closed."),
    )


@for_participant(Permission.RAISE_QUERIES)
def reopen_query(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    return _message_page(
        request,
        pk,
        actions.reopen_query,
        title=_("Reopen the query"),
        lead=_("It goes back to the site. Say what is still needed."),
        submit=_("Reopen query"),
        done=_("The query is open again."),
    )


@for_participant(Permission.VERIFY_SOURCE)
@require_POST
def verify_source(
    request: StaffRequest, participant: Participant, visit: str, instrument: str
) -> HttpResponse:
    record, typed = _record(participant, visit, instrument), request.POST.get("revision", "")
    try:
        verification.verify_source(
            by=request.user,
            participant=participant,
            visit=visit,
            instrument=instrument,
            revision=int(typed[:10]) if typed.isdecimal() else 0,
        )
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(record.visit.form_url(instrument))
    done = _("%(form)s is verified.") % {"form": record.declaration.title}
    # A link, since on the next form itself a double tap would verify it unseen.
    if following := verification.next_to_verify(record):
        onward = _("Next: %(form)s") % {"form": following.declaration.title}
        done = with_link(done, Link(onward, record.visit.form_url(following.instrument)))
    messages.success(request, done)
    return redirect(record.visit)


@for_participant(Permission.VERIFY_SOURCE)
def withdraw_verification(
    request: StaffRequest, participant: Participant, visit: str, instrument: str
) -> HttpResponse:
    where: dict[str, Any] = {"participant": participant, "visit": visit, "instrument": instrument}
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(verification.withdraw_verification, by=request.user, **where),
        back=_back(_record(participant, visit, instrument)),
        title=_("Withdraw the verification"),
        submit=_("Withdraw verification"),
        done=_("The form is no longer marked as verified."),
    )
