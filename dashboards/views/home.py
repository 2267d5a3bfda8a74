"""Each role's to-do list."""

from collections.abc import Iterable

from django.db.models import Case, Count, Exists, OuterRef, Q, When
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.queries import panels
from core.models import Notice
from dashboards import candidates
from dashboards.next_step import (
    Step,
    form_counts,
    medication_step,
    next_step,
    with_unsaved_changes,
    with_what_steps_need,
)
from dashboards.reconciliation import tasks as restore_tasks
from interventions import decisions
from interventions.review import plan_due
from randomization.models import BalanceReview
from safety.views.events import waiting_for
from screening.actions import current_screening
from study import account_notices, expiry, protocol
from study.access import Access
from study.guards import StaffRequest, signed_in
from study.models import Participant, Reconciliation, SettingsVersion, Site, Status, User
from study.roles import Permission
from study.vacancies import vacancies

MAX_LISTED = 50
NOTICES = 3
URGENCY = {"warn": 0, "bad": 1}


def _is_being_assessed(participant: Participant) -> bool:
    """A plan waits for the visit's forms, but only on its day: one left open must not hold the plan up."""
    visit = list(participant.visits.all())[-1]
    finished, total = form_counts(visit, blind=False)
    return finished < total and visit.date == participant.site.today()


def _open_work(
    access: Access,
) -> tuple[list[tuple[Participant, Step]], list[Participant], list[decisions.Task]]:
    """At the sites where this person works with participants: open steps, plans due and exercise tasks."""
    supervises = access.can(Permission.REVIEW_MEDICALLY)
    in_force = SettingsVersion.by_site()
    at_a_site = candidates.at_the_site(in_force.newest.values)
    for code, held in in_force.held.items():
        at_a_site |= Q(site=code) & candidates.at_the_site(held.values)
    wanted = access.scope(Permission.ENTER_DATA, "site") & at_a_site
    if supervises:
        wanted |= candidates.with_the_supervisor()
    unplanned = access.scope(Permission.MANAGE_PLANS, "site") & plan_due() & Q(locks={}, site__locks={})
    concerned = decisions.may_wait_for(access)
    found = Participant.objects.filter(wanted | unplanned | concerned).annotate(
        unplanned=Case(When(unplanned, then=True), default=False),
        concerned=Case(When(concerned, then=True), default=False),
    )
    steps, to_plan, to_decide = [], [], []
    newest_first = with_what_steps_need(found.order_by("-registered_at", "-number"))
    for participant in with_unsaved_changes(newest_first):
        if vars(participant)["unplanned"] and not _is_being_assessed(participant):
            to_plan.append(participant)
        if vars(participant)["concerned"]:
            to_decide.append(participant)
        step = next_step(participant, in_force[participant.site_id].values, access)
        screening = current_screening(participant)
        if supervises and screening and screening.awaits_medication_review:
            step = medication_step(participant.code)
        if step.permission and not step.optional:
            steps.append((participant, step))
    steps.sort(key=lambda pair: URGENCY.get(pair[1].tone, len(URGENCY)))
    return steps, to_plan, decisions.tasks_of(to_decide)


def _notices(user: User) -> tuple[list[Notice], list[Notice]]:
    """Changes to their account, and the first few other unread notices, in one query."""
    history = account_notices.for_home(user).values("pk")
    unread = user.notices.filter(read_at=None).exclude(pk__in=history).order_by("-urgent", "-pk")
    wanted = Q(pk__in=history) | Q(pk__in=unread.values("pk")[:NOTICES])
    found = Notice.objects.filter(wanted).annotate(is_history=Exists(history.filter(pk=OuterRef("pk"))))
    changes: list[Notice] = []
    others: list[Notice] = []
    for notice in found.order_by("-urgent", "-pk"):
        if notice.is_history:
            changes.append(notice)
        else:
            others.append(notice)
    return changes, others


def _approval_tasks(access: Access, sites: Iterable[Site]) -> list[tuple[Site, str]]:
    tasks = []
    for site in sites:
        if not access.can(Permission.RECORD_APPROVALS, site.code):
            continue
        if protocol.is_awaiting_approval(site):
            tasks.append((site, _("An amendment awaits approval at %(site)s.") % {"site": site.code}))
        if warning := expiry.warning(site):
            tasks.append((site, warning))
    return tasks


@signed_in
def home(request: StaffRequest) -> HttpResponse:
    access = request.user.access
    works_with_people = access.anywhere(Permission.ENTER_DATA) or access.anywhere(Permission.REVIEW_MEDICALLY)
    steps, to_plan, exercise_tasks = _open_work(access) if works_with_people else ([], [], [])
    mine = [(one, step) for one, step in steps if step.is_for(access, one)]
    waiting = [
        (one, step)
        for one, step in steps
        if not step.is_for(access, one) and access.can(Permission.ENTER_DATA, one.site_id)
    ]
    counts = {status.value: Count("participants", filter=Q(participants__status=status)) for status in Status}
    counted = Site.objects.annotate(**counts, restored=Exists(Reconciliation.objects.all()))
    sites = protocol.with_expiry(counted).order_by("code")
    was_restored = any(vars(site)["restored"] for site in sites)
    account_history, unread = _notices(request.user)
    page = {
        "account_history": account_history,
        "after_restore": restore_tasks.waiting_for(access) if was_restored else [],
        "works_with_people": works_with_people,
        "mine": mine[:MAX_LISTED],
        "more": max(0, len(mine) - MAX_LISTED),
        "events": waiting_for(access)[:MAX_LISTED],
        "queries": panels.waiting_for(access),
        "to_plan": to_plan[:MAX_LISTED],
        "exercise_tasks": exercise_tasks,
        "waiting": waiting[:MAX_LISTED],
        "notices": unread,
        "balance_reviews": BalanceReview.objects.filter(reviewed_at=None)
        .select_related("site")
        .order_by("pk")
        if access.can(Permission.CHANGE_SETTINGS)
        else [],
        "unapproved": [
            site
            for site in sites
            if not site.ethics_approved_on and access.can(Permission.RECORD_APPROVALS, site.code)
        ],
        "approval_tasks": _approval_tasks(access, sites),
        "vacancies": vacancies(sites) if access.can(Permission.MANAGE_ACCOUNTS) else [],
        "statuses": Status.labels,
        "sites": [
            (site, [(status, getattr(site, status)) for status in counts])
            for site in sites
            if access.can(Permission.VIEW_PARTICIPANTS, site.code)
        ],
    }
    with timezone.override(access.own_zone(sites)):
        return render(request, "dashboards/home.html", page)
