"""Who an amendment would affect. Decisions come from the preview; visits to come are only ever derived."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from assessments import preview
from assessments.amendments import actions, approvals
from assessments.models import Visit
from assessments.sign_off.unlocking import open_screenings
from assessments.timetable import Planned, State, timetable
from study import locks, protocol
from study.models import Amendment, Approval, Participant, SettingsVersion, Site, User
from study.roles import Permission
from study.schedule import STUDY_VISITS, Schedule
from study.settings import Settings


def on_decisions(amendment: Amendment, sites: list[Site], *, by: User) -> preview.Consequences:
    """What would follow if these sites recorded their approvals now."""

    def approve() -> None:
        issued = amendment
        if amendment.state == Amendment.State.DRAFT:
            issued = actions.issue_amendment(
                by=by,
                amendment=amendment,
                protocol_version=f"(draft {amendment.pk})",
                protocol_date=max(site.today() for site in Site.objects.all()),
                summary="Preview",
            )
        for site in sites:
            approvals.record_approval(by=by, site=site, amendment=issued, not_needed_because="Preview")

    return preview.of(approve, by=by)


def sites_without(amendment: Amendment, *, by: User) -> list[Site]:
    """The open sites that do not have it yet, among those whose approval the user may record."""
    sites = by.access.sites(Permission.RECORD_APPROVALS).exclude(ethics_approved_on=None)
    open_sites = [site for site in sites if not locks.is_closed(site)]
    if amendment.state == Amendment.State.DRAFT:
        return open_sites
    return [site for site in open_sites if amendment in protocol.pending_at(site)]


def locked_screenings(sites: list[Site], *, by: User) -> list[str]:
    """The codes of those whom the preview cannot reach. They are decided again when they are unlocked."""
    visits = open_screenings(by.access.participants().filter(site__in=sites)).order_by("participant")
    return [visit.participant_id for visit in visits if locks.on_participant(visit.participant, visit.key)]


def on_visits(after: Settings, sites: list[Site], *, by: User) -> list[tuple[str, list[str]]]:
    """Each change to the visits that have not begun, with the codes of those whom it would reach."""
    in_force = SettingsVersion.by_site()
    changed = [site for site in sites if in_force[site.code].values.schedule != after.schedule]
    people = by.access.participants().filter(site__in=changed).exclude(arm="").order_by("code")
    reached: dict[tuple[int, str], list[str]] = {}
    for participant in people.select_related("site").prefetch_related("visits"):
        before = in_force[participant.site_id].values.schedule
        for key, line in _visit_changes(participant, before, after.schedule):
            reached.setdefault((STUDY_VISITS.index(key), line), []).append(participant.code)
    return [(line, codes) for (_place, line), codes in sorted(reached.items())]


def _visit_changes(participant: Participant, before: Schedule, after: Schedule) -> Iterator[tuple[str, str]]:
    visits = participant.visits.all()
    then = timetable(participant, visits, after.window_days)
    for key, now in timetable(participant, visits, before.window_days).items():
        if not _is_to_come(now):
            continue
        words = {"visit": now.label, "old": now.state.label.lower(), "new": then[key].state.label.lower()}
        if now.state != then[key].state:
            yield key, _("%(visit)s: %(old)s now, and would be %(new)s") % words
        elif now.window != then[key].window:
            yield key, _("%(visit)s: the window would change") % words
        has_it = bool(participant.intervention_from and not participant.left_intervention_on)
        if before.battery(key, with_intervention=has_it) != after.battery(key, with_intervention=has_it):
            yield key, _("%(visit)s: the forms would change") % words
        if before.presets(key) != after.presets(key):
            yield key, _("%(visit)s: the word list would change") % words


def _is_to_come(planned: Planned) -> bool:
    return planned.is_open or planned.state == State.WAITING


def visits_held_under(approval: Approval) -> list[Visit]:
    """Those that would keep the amendment, were the approval taken back. An open screening would not."""
    under_it = Visit.objects.filter(
        participant__site=approval.site_id,
        settings__stored__protocol_version=approval.amendment.protocol_version,
        settings__created_at__gte=approval.amendment.issued_at,
    )
    return list(
        under_it.exclude(screening__isnull=False, screening__ended_on=None).order_by("participant", "pk")
    )
