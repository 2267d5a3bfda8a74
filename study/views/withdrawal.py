from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from core.forms import ReasonForm
from core.pages import action_page, posted
from study.actions import withdrawal
from study.forms.participants import WithdrawalForm
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


@for_participant(Permission.WITHDRAW)
def withdraw(request: StaffRequest, participant: Participant) -> HttpResponse:
    return action_page(
        request,
        WithdrawalForm(posted(request), participant),
        partial(withdrawal.withdraw, by=request.user, participant=participant),
        back=participant,
        title=_("Record a withdrawal"),
        lead=_("The next visit's battery falls due at once, unless they have died, are lost or decline it."),
        submit=_("Record withdrawal"),
        done=_("The withdrawal is recorded."),
    )


@for_participant(Permission.WITHDRAW)
def cancel_withdrawal(request: StaffRequest, participant: Participant, pk: int) -> HttpResponse:
    recorded = get_object_or_404(participant.withdrawals, pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(withdrawal.cancel_withdrawal, by=request.user, withdrawal=recorded),
        back=participant,
        title=_("Cancel the withdrawal"),
        lead=_("For one that was entered in error. It stays on record as cancelled."),
        submit=_("Cancel the withdrawal"),
        done=_("The withdrawal is cancelled."),
    )
