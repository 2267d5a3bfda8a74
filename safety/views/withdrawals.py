from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from safety import withdrawals
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission
from study.views import withdrawal


@for_participant(Permission.WITHDRAW)
def withdraw(request: StaffRequest, participant: Participant) -> HttpResponseBase:
    """The page for a withdrawal. One for death leads on to its event, without waiting for the sweep."""
    response = withdrawal.withdraw(request, code=participant.code)
    if request.method == "POST" and (event := withdrawals.record_death(participant)):
        messages.warning(request, _("A death is a serious adverse event, so it is recorded as one too."))
        return redirect(event)
    return response
