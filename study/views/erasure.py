from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.errors import Refused
from core.forms import NoteField
from core.pages import action_page, posted, turn_back
from instruments.kit.digits import plain_digits
from study import reconciliation as restored
from study.actions import erasure
from study.guards import StaffRequest, for_participant
from study.models import Participant
from study.roles import Permission


class ErasureForm(forms.Form):
    reason = NoteField(gettext_lazy("Who asked for it, when and how"))
    code = forms.CharField(
        label=gettext_lazy("To confirm, type the participant's code"),
        widget=forms.TextInput(attrs={"autocapitalize": "characters", "spellcheck": "false"}),
    )


@for_participant(Permission.WITHDRAW)
def erase(request: StaffRequest, participant: Participant, with_data: bool) -> HttpResponse:
    if refusal := erasure.why_not(participant, with_data=with_data):
        return turn_back(request, participant, refusal)
    words = {"code": participant}

    def act(reason: str, code: str) -> None:
        if plain_digits(code).upper() != participant.code:
            raise Refused(_("This page is about %(code)s. Nothing was erased.") % words, field="code")
        action = erasure.withdraw_data if with_data else erasure.erase_identity
        action(by=request.user, participant=participant, reason=reason)

    reconciliation = restored.of_site(participant.site) if "reconciling" in request.GET else None
    title = _("Withdraw the data of %(code)s") if with_data else _("Erase the identity of %(code)s")
    return action_page(
        request,
        ErasureForm(posted(request)),
        act,
        back=reconciliation or participant,
        template="study/erase.html",
        title=title % words,
        submit=_("Withdraw the data for good") if with_data else _("Erase the identity for good"),
        done=_("The data is withdrawn and the identity erased.")
        if with_data
        else _("The identity is erased."),
        participant=participant,
        with_data=with_data,
        open_events=participant.adverseevents.filter(closure="").count(),
    )
