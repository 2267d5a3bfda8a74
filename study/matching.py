"""Telling whether what a tablet or an open page holds was entered for the participant who has its code now.

A restore takes away whatever came after the backup, and codes and row numbers can then be given again.
"""

from datetime import UTC, datetime

from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest
from django.utils.translation import gettext as _

from core import outbox
from core.models import STUDY_CHAIN, AuditEntry
from study import sign_ins
from study.models import Participant, User

PARTICIPANT_KEY = "participant_key"  # an input of each page whose answers a tablet keeps
SIGNED_IN_AT = "signed_in_at"  # an input: when the sign-in that opened the page began
_FIRST_MIGRATION_WITH_KEYS = {"app": "study", "name": "0002_unsaved_changes"}


def site_of(code: str) -> str:
    """The site's code, also for a participant who no longer exists."""
    return code.rpartition("-")[0]


def _restores() -> list[datetime]:
    entries = AuditEntry.objects.filter(action="backup.restored", chain=STUDY_CHAIN)
    return list(entries.order_by("at").values_list("at", flat=True))


def lost_periods() -> list[tuple[datetime, datetime]]:
    """From each restored backup to its restore. What reached the server in between is gone."""
    entries = AuditEntry.objects.filter(action="backup.restored", chain=STUDY_CHAIN)
    return [
        (datetime.fromisoformat(entry.details["made_at"]), entry.at)
        for entry in entries
        if "made_at" in entry.details
    ]


def restore_since_opened(request: HttpRequest) -> datetime | None:
    """The time of the first restore since the page that is being sent was opened.

    A restore ends every sign-in, so a page of the present sign-in needs no query.
    """
    try:
        began = datetime.fromtimestamp(float(request.POST.get(SIGNED_IN_AT, "")), UTC)
    except (ValueError, OverflowError, OSError):
        return None
    if began == datetime.fromtimestamp(request.session.get(sign_ins.BEGAN, 0), UTC):
        return None
    return next((at for at in _restores() if at > began), None)


def _is_too_new(created_at: datetime, entered_at: datetime | None, restores: list[datetime]) -> bool:
    """For work with no key, from a page of release 0.1.0: it cannot concern a row that was made then.

    That needs a restore before the row, so that a tablet's wrong clock alone holds nothing up.
    """
    if not restores or created_at < restores[0]:
        return False
    if entered_at and entered_at < created_at:
        return True
    # Every page about a row that was made since the upgrade has a key.
    upgrade = MigrationRecorder.Migration.objects.filter(**_FIRST_MIGRATION_WITH_KEYS)
    return upgrade.filter(applied__lt=created_at).exists()


def is_match(participant: Participant | None, *, key: str, entered_at: datetime | None) -> bool:
    if participant is None:
        return False
    if key:
        return key == participant.permanent_key
    return not _is_too_new(participant.registered_at, entered_at, _restores())


def is_from_a_tablet(request: HttpRequest) -> bool:
    if request.method != "POST":
        return False
    has_author = outbox.AUTHOR in request.headers or outbox.AUTOSAVE_AUTHOR in request.headers
    return has_author or bool(request.POST.get(PARTICIPANT_KEY))


def require_match(request: HttpRequest, code: str, participant: Participant | None) -> None:
    key = request.POST.get(PARTICIPANT_KEY, "")
    if not is_match(participant, key=key, entered_at=outbox.entered_at(request)):
        raise _refusal(code, participant)
    is_author_named = outbox.AUTHOR_NAME in request.headers
    if not key and not is_author_named and _has_a_reused_number(request):
        raise outbox.OtherAuthor(_("Someone else has signed in on this tablet."))


def _has_a_reused_number(request: HttpRequest) -> bool:
    """A page of release 0.1.0 names its author by the account's number alone."""
    restores = _restores()
    if not restores or not isinstance(request.user, User):
        return False
    created = AuditEntry.objects.filter(subject=request.user.audit_subject).earliest("sequence")
    return _is_too_new(created.at, outbox.entered_at(request), restores)


def _refusal(code: str, participant: Participant | None) -> outbox.Unmatched:
    """Even under a code that was given back, only a person can tell that it went to the right one."""
    given_back = AuditEntry.objects.filter(chain=code, action="participant.lost_code_given_back")
    if participant is None or not given_back.exists():
        return outbox.Unmatched(_explanation(code))
    text = _("Not saved yet: %(code)s was lost in a restore, and has been registered again.")
    refusal = outbox.Unmatched(text % {"code": code})
    refusal.new_key = participant.permanent_key
    return refusal


def _explanation(code: str) -> str:
    text = _(
        "Not saved: the server no longer has the %(code)s that this was entered for. "
        "That happens when the study is restored from a backup. The code may now belong to someone else."
    )
    return text % {"code": code}
