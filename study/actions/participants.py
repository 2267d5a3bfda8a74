from contextlib import ExitStack
from uuid import UUID

from django.utils.translation import gettext as _

from core import audit, db
from core.errors import Refused
from study import identities, locks
from study import reconciliation as restored
from study.consents import refuse_future
from study.identities import Person
from study.models import Participant, Reconciliation, Sex, Site, User
from study.roles import Permission

OLDEST, YOUNGEST = 120, 18


class LikelyDuplicate(Refused):
    def __init__(self, codes: list[str]) -> None:
        message = _("This may be the same person as %(codes)s: the name and birth date are alike.")
        super().__init__(message % {"codes": ", ".join(codes)})
        self.codes = codes


def check_birth_date(person: Person, site: Site) -> None:
    refuse_future(person.birth_date, site, field="birth_date")
    age = person.age_on(site.today())
    if not YOUNGEST <= age <= OLDEST:
        raise Refused(_("That is an age of %(age)s. Check the year.") % {"age": age}, field="birth_date")


def register(
    *,
    by: User,
    site: Site,
    person: Person,
    sex: str,
    key: UUID,
    distinct_from: tuple[str, ...] = (),
    lost_code: str = "",
) -> Participant:
    """Raises LikelyDuplicate until every likely match is named in `distinct_from`.

    `lost_code` is the code that this person had before a restore lost their registration.
    """
    by.access.require(Permission.REGISTER, site.code)
    check_birth_date(person, site)
    with ExitStack() as identity_store, audit.trail(by) as trail:
        db.lock(locks.GATE, shared=True)
        locks.require_site_open(Site.objects.get(pk=site.pk))
        db.lock(f"site:{site.code}")
        reconciliation = restored.of_site(site)
        restored.require_not_held(reconciliation)
        matches = identities.likely_duplicates(trail, person, site)
        if repeated := Participant.objects.filter(registration_key=key).first():
            # Only the very same details are a repeat; anything else would be dropped without a word.
            same = repeated.code in matches and repeated.sex == sex and lost_code in ("", repeated.code)
            if same and identities.read(trail, repeated, purpose="repeated") == person:
                return repeated
        elif set(matches) <= set(distinct_from):
            number = _number(site, reconciliation, lost_code)
            code = restored.code_of(site.code, number)
            participant = Participant(
                code=code,
                site=site,
                number=number,
                sex=Sex(sex),
                registered_at=trail.at,
                registration_key=key,
                identity_reference=identity_store.enter_context(
                    identities.storing(person, site=site, code=code)
                ),
            )
            reason = _("Not the same person as %(codes)s") % {"codes": ", ".join(matches)} if matches else ""
            trail.create(participant, "participant.registered", reason=reason)
            if lost_code:
                trail.note(participant, "participant.lost_code_given_back")
            return participant
    # Refused outside the transaction, so that the search stays audited.
    if repeated:
        raise Refused(_("This page already registered %(code)s. Open it afresh.") % {"code": repeated})
    raise LikelyDuplicate(matches)


def _number(site: Site, reconciliation: Reconciliation | None, lost_code: str) -> int:
    if not lost_code:
        return restored.next_number(site, reconciliation)
    lost = restored.lost_codes(reconciliation)
    if lost_code not in lost:
        message = _("%(code)s is not a lost code of this site, or someone is already registered under it.")
        raise Refused(message % {"code": lost_code}, field="lost_code")
    return lost[lost_code]


def view_identity(*, by: User, participant: Participant) -> Person:
    by.access.require(Permission.SEE_IDENTITY, participant.site_id)
    with audit.trail(by) as trail:
        return identities.read(trail, participant, purpose="viewed")
