"""Changes to what lies under the forms (identity, consent, settings), carried through to them."""

from contextlib import ExitStack
from dataclasses import asdict
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from assessments.actions.visits import apply_site_settings
from assessments.casefile import Casefile
from assessments.consequences import reassess
from assessments.sign_off import signatures
from core import audit
from core.errors import Refused
from study import identities
from study.actions.consent import check_consent_date
from study.actions.participants import check_birth_date
from study.actions.settings import add_settings_version
from study.consents import Consents, refuse_before
from study.identities import Person
from study.models import Consent, ConsentKind, Participant, SettingsVersion, Sex, Site, User
from study.roles import Permission
from study.settings import Settings


def correct_registration(
    *, by: User, participant: Participant, person: Person, sex: str, reason: str
) -> None:
    """The audit trail gets the names of the changed fields; their values stay in the identity store."""
    by.access.require(Permission.SEE_IDENTITY, participant.site_id)
    audit.require_reason(reason)
    check_birth_date(person, participant.site)
    with ExitStack() as identity_store, audit.trail(by) as trail:
        participant = participant.for_update()
        before = {}
        if not participant.identity_is_lost:
            before = asdict(identities.read(trail, participant, purpose="corrected"))
        reference = participant.identity_reference
        if changed := [name for name, value in asdict(person).items() if value != before.get(name)]:
            storing = identities.storing(person, site=participant.site, code=participant.code)
            reference = identity_store.enter_context(storing)
            trail.note(participant, "identity.corrected", fields=changed)
        trail.change(
            participant, "participant.corrected", reason=reason, sex=Sex(sex), identity_reference=reference
        )
        casefile = Casefile.of(participant)
        for visit in casefile.visits.values():
            if trail.change(visit, "visit.corrected", reason=reason, age=person.age_on(visit.date)):
                signatures.changed(trail, casefile, visit)
        reassess(trail, casefile, by=by)


def correct_sex(*, by: User, participant: Participant, sex: str, reason: str) -> None:
    """All that is left of a registration to correct, once the identity is erased."""
    by.access.require(Permission.SEE_IDENTITY, participant.site_id)
    audit.require_reason(reason)
    with audit.trail(by) as trail:
        participant = participant.for_update()
        trail.change(participant, "participant.corrected", reason=reason, sex=Sex(sex))
        reassess(trail, Casefile.of(participant), by=by)


def correct_consent_date(*, by: User, consent: Consent, date: date, reason: str) -> None:
    by.access.require(Permission.TAKE_CONSENT, consent.participant.site_id)
    if consent.version.kind != ConsentKind.SCREENING:
        by.access.require(Permission.SEE_ARM, consent.participant.site_id)
    audit.require_reason(reason)
    if consent.signatures:
        raise Refused(_("The date is part of what was signed on the tablet, and cannot change."))
    with audit.trail(by) as trail:
        participant = consent.participant.for_update()
        consents = Consents(participant)
        place = consents.given.index(consent)
        check_consent_date(participant, consent.version, date)
        if place:
            refuse_before(date, consents.given[place - 1].date, _("the consent before it"))
        later: list[Any] = [other.date for other in consents.given[place + 1 :]]
        if consent == consents.first(ConsentKind.SCREENING):
            later += participant.visits.values_list("date", flat=True)
            later += participant.screenings.values_list("ended_on", flat=True)
        if consent == consents.first(participant.arm):
            later += participant.visits.filter(screening=None).values_list("date", flat=True)
        if any(day and day < date for day in later):
            raise Refused(_("A visit or a later consent is dated before that."), field="date")
        trail.change(consents.given[place], "consent.corrected", reason=reason, date=date)
        if participant.crossover_on and consent == consents.first(ConsentKind.INTERVENTION):
            trail.change(participant, "participant.crossover", reason=reason, crossover_on=date)


def change_settings(*, by: User, values: Settings, based_on: int, reason: str) -> SettingsVersion:
    """Store a new version for every site at once, and decide the open screenings again by it.

    It waits for no approval. Pages call `amendments.actions.propose_settings`, which knows what must.
    """
    with audit.trail(by) as trail:
        version = add_settings_version(trail, by=by, values=values, based_on=based_on, reason=reason)
        apply_site_settings(trail, by=by, sites=list(Site.objects.values_list("code", flat=True)))
        return version
