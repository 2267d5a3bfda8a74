from contextlib import ExitStack
from datetime import date

from django.utils.translation import gettext as _

from core import audit
from core.audit import Trail
from core.errors import Refused
from study import alerts, identities, names, strokes, vault
from study.consents import Consents, refuse_before, refuse_future
from study.models import Arm, Consent, ConsentKind, ConsentVersion, Participant, SettingsVersion, Status, User
from study.roles import Permission, RoleName
from study.signatures import Signature, Signer, packed

_STATUS_AFTER = {Status.REGISTERED.value: Status.SCREENING, Status.ALLOCATED.value: Status.ENROLLED}


def _is_crossover(participant: Participant, version: ConsentVersion) -> bool:
    return participant.arm == Arm.CONTROL and version.kind == ConsentKind.INTERVENTION


def check_consent_date(participant: Participant, version: ConsentVersion, day: date) -> None:
    refuse_future(day, participant.site)
    refuse_before(day, version.effective_on, _("this version came into force"))
    if version.kind != ConsentKind.SCREENING and participant.allocated_on:
        refuse_before(day, participant.allocated_on, _("the allocation"))
    if _is_crossover(participant, version) and participant.crossover_agreed_on:
        refuse_before(day, participant.crossover_agreed_on, _("they accepted the offer"))
    versions = list(participant.site.consent_versions.filter(kind=version.kind))
    for later in versions[versions.index(version) + 1 :]:
        if later.effective_on < day:
            message = _("By that date, version %(label)s had replaced this one.")
            raise Refused(message % {"label": later.label}, field="date")


def _open_to(by: User, participant: Participant) -> Consents:
    """Every consent after the allocation names the arm."""
    participant = participant.for_update()
    if participant.arm:
        by.access.require(Permission.SEE_ARM, participant.site_id)
    return Consents(participant)


def _already_given(consents: Consents, consent: Consent) -> Consent | None:
    return next((c for c in consents.given if (c.version, c.date) == (consent.version, consent.date)), None)


def _check(consents: Consents, consent: Consent) -> None:
    participant = consents.participant
    participant.require_identity()
    if participant.left_study_on and not consents.outdated:
        raise Refused(_("The participant has left the study."))
    if consent.version not in consents.open_versions:
        raise Refused(_("This is not a consent form that the participant can sign now."), field="version")
    check_consent_date(participant, consent.version, consent.date)
    if consents.given:
        refuse_before(consent.date, consents.given[-1].date, _("the last consent"))
    site_settings = SettingsVersion.current().values.at(participant.site_id)
    if site_settings.representative_signs and not consent.representative_signed:
        raise Refused(_("At this site a representative signs too."), field="representative_signed")
    consent.version.lock()


def _record(trail: Trail, consent: Consent) -> Consent:
    participant = consent.participant
    trail.create(consent, "consent.recorded")
    if participant.status in _STATUS_AFTER:
        trail.change(participant, "participant.status", status=_STATUS_AFTER[participant.status])
    if _is_crossover(participant, consent.version) and not participant.crossover_on:
        trail.change(participant, "participant.crossover", crossover_on=consent.date)
    return consent


def record_consent(
    *,
    by: User,
    participant: Participant,
    version: ConsentVersion,
    date: date,
    taken_by: User | None = None,
    representative_signed: bool = False,
) -> Consent:
    """Record a consent signed on paper. Recording the same one again changes nothing."""
    by.access.require(Permission.TAKE_CONSENT, participant.site_id)
    with audit.trail(by) as trail:
        consents = _open_to(by, participant)
        consent = Consent(
            participant=consents.participant,
            version=version,
            date=date,
            taken_by=taken_by or by,
            signed_on_paper=True,
            representative_signed=representative_signed,
        )
        if given := _already_given(consents, consent):
            return given
        _check(consents, consent)
        return _record(trail, consent)


def _check_signatures(signatures: list[Signature]) -> None:
    signers = sorted(one.signer for one in signatures if one.signer != Signer.REPRESENTATIVE)
    if signers != [Signer.INVESTIGATOR, Signer.PARTICIPANT] or len(signatures) > len(Signer):
        raise Refused(_("The participant and the investigator each sign once."))
    for one in signatures:
        strokes.checked(one.strokes)
        if not one.name.strip():
            raise Refused(_("Each signature needs a printed name."))


def is_registered_name(*, by: User, participant: Participant, name: str) -> bool:
    """Whether a printed name could be this participant's. The registered one is not given away."""
    by.access.require(Permission.TAKE_CONSENT, participant.site_id)
    with audit.trail(by) as trail:
        person = identities.read(trail, participant, purpose="compared with a consent")
    return names.could_be_signed_by(name, given_name=person.given_name, family_name=person.family_name)


def _tell_of_other_name(trail: Trail, consent: Consent) -> None:
    """Whoever took the consent may be unable to see the registration, or to correct it."""
    participant = consent.participant
    trail.note(consent, "consent.signed_under_other_name")
    text = _("%(code)s signed a consent under a name that is not the registered one. Check both names.")
    alerts.send(
        RoleName.PI,
        site=participant.site_id,
        text=text % {"code": participant.code},
        url=participant.get_absolute_url(),
    )


def sign_consent(
    *,
    by: User,
    participant: Participant,
    version: ConsentVersion,
    document: str,
    signatures: list[Signature],
    under_other_name: bool = False,
) -> Consent:
    """Record signatures drawn just now, under the document with that hash. A repeat changes nothing.

    `under_other_name` says that the name failed `is_registered_name`, and that the person was checked.
    """
    by.access.require(Permission.TAKE_CONSENT, participant.site_id)
    _check_signatures(signatures)
    # The stack is outermost, so that the signatures go again if the transaction fails to commit.
    with ExitStack() as stack, audit.trail(by) as trail:
        consents = _open_to(by, participant)
        consent = Consent(
            participant=consents.participant,
            version=version,
            date=participant.site.today(),
            taken_by=by,
            signed_on_paper=False,
            representative_signed=any(one.signer == Signer.REPRESENTATIVE for one in signatures),
            drawn_at=trail.at,
        )
        if given := _already_given(consents, consent):
            return given
        _check(consents, consent)
        if version.document_id is None:
            raise Refused(_("The site has not uploaded this document, so it can be signed only on paper."))
        if version.document_id != document:
            raise Refused(_("The site has replaced the document. Read the new one together, and sign again."))
        consent.signatures = stack.enter_context(vault.storing(packed(consent, signatures), participant))
        _record(trail, consent)
        if under_other_name:
            _tell_of_other_name(trail, consent)
        return consent
