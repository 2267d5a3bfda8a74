"""Running an action to see what follows, and keeping it once the user has seen that.

An action here is a call with no arguments. It must load the rows that it changes, as every action does:
a rollback does not put back objects that the caller holds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext as _

from assessments.preview.reading import read
from assessments.preview.summary import Consequences
from core import tentative
from core.errors import Refused, Unconfirmed
from study.guards import StaffRequest
from study.models import User

Result = TypeVar("Result")


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    result: Result  # what the action returned
    consequences: Consequences


def run(action: Callable[[], Result], *, by: User, keep: bool) -> Outcome[Result]:
    """Run it, and tell what `by` may see of what follows. An exception leaves nothing, even with `keep`."""
    with tentative.begin() as attempt:
        outcome = Outcome(action(), read(attempt.written, by.access))
        attempt.keep = keep
    return outcome


def of(action: Callable[[], object], *, by: User) -> Consequences:
    """What would follow. Nothing is stored or sent."""
    return run(action, by=by, keep=False).consequences


def confirm(action: Callable[[], Result], *, by: User, previewed: str, always: bool = False) -> Result:
    """Do it if what follows has the fingerprint `previewed`. Otherwise do nothing, and raise Unconfirmed.

    An action with no major consequence needs no preview, unless `always`.
    """
    with tentative.begin() as attempt:
        try:
            result = action()
        except Refused as refused:
            # An action may keep a record of its refusal, as a stale save keeps the version that lost.
            refusal = refused
            attempt.keep = not read(attempt.written, by.access)
        else:
            consequences = read(attempt.written, by.access)
            needs_asking = always or bool(consequences.major)
            if needs_asking and consequences.fingerprint != previewed:
                message = _("You have not yet confirmed the change.")
                raise Unconfirmed(message, consequences, again=bool(previewed))
            attempt.keep = True
            return result
    raise refusal


def asking(
    request: StaffRequest, act: Callable[..., Result], *, always: bool = False
) -> Callable[..., Result]:
    """Wrap the `act` of an `action_page`, and the page shows what would follow, and asks."""

    def confirmed(**fields: Any) -> Result:
        previewed = request.POST.get("previewed", "")
        return confirm(partial(act, **fields), by=request.user, previewed=previewed, always=always)

    return confirmed
