"""Giving a participant a sign-in, and checking it."""

import re
import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.db.models import F
from django.utils.translation import gettext as _

from core import audit, clock
from core.errors import Refused
from instruments.kit.digits import plain_digits
from interventions.models import PortalAccount
from study import locks
from study.models import Participant, Status, User
from study.roles import Permission

LANGUAGES = {"en": "English", "it": "Italiano", "de": "Deutsch", "es": "Español"}
DIGITS, TRIES, PAUSE = 12, 5, timedelta(minutes=15)


def locale_of(language: str) -> str:
    """Plain `en` would put the month before the day."""
    return settings.LANGUAGE_CODE if language == "en" else language


def has_access(participant: Participant) -> bool:
    ended = (
        participant.identity_erased_on or participant.data_withdrawn_on or locks.is_closed(participant.site)
    )
    return participant.status in (Status.ENROLLED, Status.COMPLETED) and not ended


def _plain(password: str) -> str:
    return re.sub(r"\s", "", plain_digits(password))


def issue(*, by: User, participant: Participant, password: str = "") -> str:
    """Gives the password: digits, which suit any language and keypad. An earlier one stops working."""
    by.access.require(Permission.MANAGE_PLANS, participant.site_id)
    password = password or " ".join(f"{secrets.randbelow(10_000):04}" for _group in range(DIGITS // 4))
    hashed = make_password(_plain(password))
    with audit.trail(by) as trail:
        participant = participant.for_update(despite_locks=True)
        if not has_access(participant):
            raise Refused(_("Only someone who is enrolled, and has not left the study, can use the portal."))
        if account := participant.portalaccounts.first():
            trail.change(account, "portal.reissued", issued_at=trail.at, ended=False)
            PortalAccount.objects.filter(pk=account.pk).update(password=hashed, failures=0)
        else:
            language = participant.site.language.split("-")[0]
            account = PortalAccount(participant=participant, password=hashed, issued_at=trail.at)
            account.language = language if language in LANGUAGES else "en"
            trail.create(account, "portal.issued")
    return password


def end(*, by: User, participant: Participant) -> None:
    by.access.require(Permission.MANAGE_PLANS, participant.site_id)
    with audit.trail(by) as trail:
        for account in participant.for_update(despite_locks=True).portalaccounts.all():
            trail.change(account, "portal.ended", ended=True)


def find(code: str) -> PortalAccount | None:
    account = (
        PortalAccount.objects.filter(participant=code, ended=False)
        .select_related("participant__site")
        .first()
    )
    return account if account and has_access(account.participant) else None


def check(code: str, password: str) -> PortalAccount:
    """One message for every failure, so that it tells nobody who takes part."""
    typed = plain_digits(code).strip().upper()
    found = re.fullmatch(r"([A-Z][A-Z0-9]{1,4})[\s-]+(\d{1,9})|([A-Z]{2,5})(\d{1,9})", typed, re.ASCII)
    account = find(f"{found[1] or found[3]}-{int(found[2] or found[4]):03}") if found else None
    row = PortalAccount.objects.filter(pk=account.pk) if account else PortalAccount.objects.none()
    row.filter(failed_at__lte=clock.now() - PAUSE).update(failures=0)
    # The try is counted before it is judged, so that guesses sent together cannot pass the limit.
    may_try = row.filter(failures__lt=TRIES).update(failures=F("failures") + 1, failed_at=clock.now())
    if not (account and may_try):
        make_password(password)  # so that it takes as long
    else:
        is_right = check_password(_plain(password), account.password)
        with audit.trail(account) as trail:
            trail.note(account, "portal.signed_in" if is_right else "portal.sign_in_failed")
        if is_right:
            row.update(failures=0)
            return account
    raise Refused(_("The code or the password is not right. After five tries, please wait 15 minutes."))


def choose_language(account: PortalAccount, language: str) -> None:
    with audit.trail(account) as trail:
        account.participant.for_update(despite_locks=True)
        trail.change(PortalAccount.objects.get(pk=account.pk), "portal.language", language=language)
