"""A participant's one next step, worked out from where they stand."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import (
    Count,
    Exists,
    OuterRef,
    Prefetch,
    Q,
    QuerySet,
    TextField,
    Value,
    prefetch_related_objects,
)
from django.db.models.functions import Cast, Concat, StrIndex
from django.db.models.lookups import GreaterThan
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.autosaves.showing import to_show, without_the_arm
from assessments.models import FINISHED, Visit
from assessments.timetable import Planned, State, next_open, timetable
from randomization.crossover import current_offer
from randomization.models import Offer
from screening.actions import current_screening
from screening.models import Review, Screening
from screening.rules.eligibility import Outcome
from study import locks
from study.access import Access
from study.consents import Consents
from study.models import Arm, Participant, Status, UnsavedChange
from study.roles import Permission
from study.schedule import VisitKey
from study.settings import Settings


@dataclass(frozen=True)
class Step:
    tone: str
    title: str
    text: str = ""
    button: str = ""
    url: str = ""
    permission: Permission | None = None  # whose step it is
    optional: bool = False  # offered on the participant's page, but on nobody's to-do list
    # For the step that tells of unsaved changes: those changes, and the step that need not wait for them.
    unsaved: tuple[UnsavedChange, ...] = ()
    also: "Step | None" = None

    def is_for(self, access: Access, participant: Participant) -> bool:
        return self.permission is not None and access.can(self.permission, participant.site_id)


def what_steps_need() -> list[Any]:
    """With these prefetched, and the site selected, `next_step` makes a query only for unsaved changes."""
    changes = UnsavedChange.objects.filter(participant=OuterRef("participant"), visit=OuterRef("key"))
    changed = changes.filter(instrument=OuterRef("records__instrument"))
    finished = Q(~Exists(changed), records__status__in=FINISHED)
    # SQLite cannot look inside a JSON list, so its text is searched.
    place = StrIndex(Cast("arm_forms", TextField()), Concat(Value('"'), "records__instrument", Value('"')))
    visits = Visit.objects.annotate(
        finished=Count("records", filter=finished),
        arm_finished=Count("records", filter=finished & Q(GreaterThan(place, 0))),
        has_unsaved=Exists(changes),
    ).order_by("pk")
    return ["screenings", "consents", "site__consent_versions", "offers", Prefetch("visits", visits)]


def with_what_steps_need(participants: QuerySet[Participant]) -> QuerySet[Participant]:
    return participants.select_related("site").prefetch_related(*what_steps_need())


def with_unsaved_changes(participants: Iterable[Participant]) -> list[Participant]:
    """Load the changes of participants from `with_what_steps_need`: one query, or none if nobody has any."""
    everyone = list(participants)
    concerned = [participant for participant in everyone if _has_unsaved(participant)]
    prefetch_related_objects(concerned, Prefetch("unsaved_changes", to_show(), to_attr="_shown_changes"))
    return everyone


def _has_unsaved(participant: Participant) -> bool:
    return any(getattr(visit, "has_unsaved", True) for visit in participant.visits.all())


def form_counts(visit: Visit, *, blind: bool) -> tuple[int, int]:
    """Finished forms and all forms, of a visit from `what_steps_need`."""
    finished, total = vars(visit)["finished"], len(visit.forms)
    return (
        (finished - vars(visit)["arm_finished"], total - len(visit.arm_forms)) if blind else (finished, total)
    )


def _unfinished(visit: Visit, *, blind: bool = False) -> str:
    finished, total = form_counts(visit, blind=blind)
    words = {"finished": finished, "total": total}
    return _("%(finished)s of %(total)s forms are finished.") % words if finished < total else ""


def next_step(participant: Participant, settings: Settings, access: Access | None = None) -> Step:
    """As the holder of `access` may see it. Without one, as any assessor may."""
    blind = not access.sees_arm(participant.site_id) if access else settings.blind_assessors
    step = _protocol_step(participant, settings, blind=blind)
    if not _has_unsaved(participant):
        return step
    changes = _unsaved_changes(participant)
    if blind:
        changes = without_the_arm(changes, participant.visits.all())
    if changes:
        return _unsaved_step(participant, changes, step, access)
    return step


def _unsaved_changes(participant: Participant) -> list[UnsavedChange]:
    if "_shown_changes" in vars(participant):
        return list(vars(participant)["_shown_changes"])
    return list(to_show().filter(participant=participant).select_related("participant__site"))


def _unsaved_step(
    participant: Participant, changes: list[UnsavedChange], step: Step, access: Access | None
) -> Step:
    """It is the author's step and the PI's. It stays on the list of anyone who has `step` to do, too."""
    also = None if step.permission == Permission.ALLOCATE else step
    permission = Permission.DISCARD_OTHERS_CHANGES
    if access:
        me = {role.user_id for role in access.roles}
        if any(change.author_id in me for change in changes):
            permission = Permission.ENTER_DATA
        elif also and also.permission and not also.optional and also.is_for(access, participant):
            permission = also.permission
    left = [change for change in changes if not change.is_being_filled_in]
    first = (left or changes)[0]
    words = {"count": len(left), "change": first}
    if not left:
        tone, title = "info", _("Being filled in, not saved yet: %(change)s") % words
    elif len(left) == 1:
        tone, title = "warn", _("Unsaved change: %(change)s") % words
    else:
        tone, title = "warn", _("%(count)s unsaved changes. The first: %(change)s") % words
    return Step(
        tone,
        title,
        "",
        _("See the change"),
        first.get_absolute_url(),
        permission,
        unsaved=tuple(changes),
        also=also,
    )


def _has_visits_ahead(participant: Participant) -> bool:
    before_allocation = participant.status in (Status.REGISTERED, Status.SCREENING)
    return before_allocation or participant.is_taking_part or participant.final_battery_from is not None


def _protocol_step(participant: Participant, settings: Settings, *, blind: bool) -> Step:
    def url(name: str) -> str:
        return reverse(name, args=[participant.code])

    def consent(title: str, text: str) -> Step:
        if blind and participant.arm:
            text = _("The site's PI or an unblinded delegate takes it.")
            return Step("wait", title, text, permission=Permission.SEE_ARM)
        return Step("info", title, text, _("Record consent"), url("consent"), Permission.TAKE_CONSENT)

    if participant.data_withdrawn_on:
        text = _("Their identity is erased, and their research data is left out of exports and outcomes.")
        return Step("none", _("Their data is withdrawn"), text)
    if participant.identity_erased_on:
        return Step("none", _("Their identity is erased"), _("Their research data stays, under the code."))
    for lock in locks.on_participant(participant):
        return Step("none", lock.title)
    if participant.identity_is_lost and _has_visits_ahead(participant):
        return Step(
            "warn",
            _("Their identity was lost"),
            _("The site's PI enters it again from the site's records. No visit can begin before that."),
            _("Enter again"),
            url("correct-registration"),
            Permission.SEE_IDENTITY,
        )
    if not participant.site.ethics_approved_on:
        return Step(
            "warn",
            _("The site's ethics approval is not recorded"),
            _("The site's PI records it. Consent can be taken after that."),
            _("Record approval"),
            reverse("site-ethics", args=[participant.site_id]),
            Permission.RECORD_APPROVALS,
        )
    if participant.status == Status.REGISTERED:
        return consent(_("Take the screening consent"), _("No study data can be entered before it."))
    if participant.status == Status.ALLOCATED:
        arm = str(Arm(participant.arm).label).lower()
        title = _("Allocated to the %(arm)s group: the second consent is due") % {"arm": arm}
        title = _("Allocated: the second consent is due") if blind else title
        return consent(title, _("Tell the participant, and take the consent for that group."))
    screening, consents = current_screening(participant), Consents(participant)
    planned = timetable(participant, participant.visits.all(), settings.schedule.window_days, blind=blind)
    may_begin = screening is None or screening.rescreen == Review.APPROVED or next_open(planned)
    if consents.reconsent_due or (may_begin and consents.outdated):
        return consent(_("A new consent form needs signing"), _("The form has changed since they signed."))
    if participant.status == Status.ENROLLED and not participant.crossover_on and not blind:
        if participant.crossover_agreed_on:
            return consent(
                _("Accepted the intervention"), _("They cross over on signing that group's consent.")
            )
        if (offer := current_offer(participant)) and offer.state in (Offer.State.DUE, Offer.State.OFFERED):
            title = (
                _("Offer the intervention")
                if offer.state == Offer.State.DUE
                else _("The offer needs an answer")
            )
            text = _("Frail at %(visit)s, in the control group.") % {"visit": offer.get_visit_display()}
            return Step("warn", title, text, _("Record the offer"), url("offer"), Permission.TAKE_CONSENT)
    if participant.arm:
        return _in_the_trial(participant, planned, blind=blind)

    if screening is None or screening.rescreen == Review.APPROVED:
        title = _("A second screening is approved") if screening else _("Ready for screening")
        return Step("info", title, "", _("Begin screening"), url("begin-screening"), Permission.ENTER_DATA)
    if screening.failure_reason:
        return _after_failure(screening)
    visit = next(visit for visit in participant.visits.all() if visit.screening_id == screening.pk)
    return _during_screening(screening, visit)


def _in_the_trial(participant: Participant, planned: dict[str, Planned], *, blind: bool) -> Step:
    following, enter = next_open(planned), Permission.ENTER_DATA
    if following and following.state != State.UPCOMING:
        return _visit_step(participant, following)
    latest = next((one.visit for one in reversed(planned.values()) if one.visit), None)
    if (
        latest
        and (latest.early or not participant.left_study_on)
        and (text := _unfinished(latest, blind=blind))
    ):
        title = _("%(visit)s: the visit is under way") % {"visit": latest.get_key_display()}
        return Step("info", title, text, _("Continue"), latest.get_absolute_url(), enter)
    if following:
        return _visit_step(participant, following)
    if participant.left_study_on:
        return Step(
            "none", _("Left the study on %(date)s") % {"date": date_format(participant.left_study_on)}
        )
    if planned[VisitKey.MONTH_18].missed:
        text = _("Hold it late if you can. Otherwise record why they have left.")
        url = reverse("withdraw", args=[participant.code])
        return Step(
            "warn", _("The last visit was missed"), text, _("Record a withdrawal"), url, Permission.WITHDRAW
        )
    return Step("good", _("Completed the trial"))


def plan_step(code: str) -> Step:
    text = _("One is proposed from the latest visit.")
    url = reverse("plan-confirm", args=[code])
    return Step("info", _("Confirm their plan"), text, _("Adjust and confirm"), url, Permission.MANAGE_PLANS)


def _visit_step(participant: Participant, planned: Planned) -> Step:
    begin = (
        _("Begin visit"),
        reverse("begin-visit", args=[participant.code, planned.key]),
        Permission.ENTER_DATA,
    )
    words = {"visit": planned.label}
    if planned.early:
        text = _("After the withdrawal, this visit's battery is due at once.")
        return Step("warn", _("%(visit)s: final assessments are due") % words, text, *begin)
    if planned.window is None:
        return Step("info", _("The baseline visit is due"), "", *begin)
    words |= {name: date_format(getattr(planned.window, name)) for name in ("due", "opens", "closes")}
    text = _("The window is %(opens)s to %(closes)s.") % words
    if planned.state == State.OVERDUE:
        return Step("bad", _("%(visit)s: overdue since %(closes)s") % words, text, *begin)
    if planned.state == State.DUE:
        return Step("info", _("%(visit)s: due on %(due)s") % words, text, *begin)
    return Step("wait", _("Next visit on %(due)s") % words, text, *begin, optional=True)


def _during_screening(screening: Screening, visit: Visit) -> Step:
    code, enter = screening.participant_id, Permission.ENTER_DATA
    end = _("End the screening"), reverse("end-screening", args=[code]), enter
    if screening.outcome == Outcome.INELIGIBLE:
        return Step(
            "bad", _("Ineligible"), _("Check the entries. If they are right, you can stop here."), *end
        )
    if screening.medication_review == Review.REFUSED:
        return Step("bad", _("The medication was not cleared"), screening.medication_note, *end)
    if text := _unfinished(visit):
        return Step("info", _("Screening is under way"), text, _("Continue"), visit.get_absolute_url(), enter)
    if screening.outcome == Outcome.PENDING:
        decision = reverse("eligibility", args=[code, visit.key])
        text = _("The forms are finished, but some answers that the rules need are missing.")
        return Step(
            "warn", _("Eligibility cannot be decided"), text, _("See what is missing"), decision, enter
        )
    if screening.outcome == Outcome.NEEDS_REVIEW:
        return medication_step(code)
    return Step(
        "good",
        _("Eligible, and ready for allocation"),
        _("The site's PI, or an assessor with that delegation, allocates."),
        _("Allocate"),
        reverse("allocate", args=[code]),
        Permission.ALLOCATE,
    )


def medication_step(code: str) -> Step:
    return Step(
        "wait",
        _("Medication needs the Medical Supervisor's review"),
        _("Every criterion passes."),
        _("Review medication"),
        reverse("review-medication", args=[code]),
        Permission.REVIEW_MEDICALLY,
    )


def _after_failure(screening: Screening) -> Step:
    code = screening.participant_id
    title = _("Screen failure: %(reason)s") % {"reason": screening.get_failure_reason_display().lower()}
    if screening.rescreen == Review.REQUESTED:
        return Step(
            "wait",
            _("A second screening needs the Medical Supervisor's approval"),
            screening.rescreen_request,
            _("Decide"),
            reverse("decide-rescreen", args=[code]),
            Permission.REVIEW_MEDICALLY,
        )
    if not screening.may_be_repeated:
        return Step("bad", title, _("There can be no further screening."))
    refused = _("The Medical Supervisor refused a second screening: %(rescreen_note)s") % vars(screening)
    return Step(
        "bad",
        title,
        refused if screening.rescreen == Review.REFUSED else screening.failure_note,
        _("Ask for a second screening"),
        reverse("request-rescreen", args=[code]),
        Permission.ENTER_DATA,
        optional=True,
    )
