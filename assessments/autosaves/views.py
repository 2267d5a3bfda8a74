"""A participant's unsaved changes: what each would change, and discarding it."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from assessments.autosaves import actions, showing
from assessments.autosaves.forms import DiscardForm
from assessments.autosaves.inputs import Difference
from core.errors import Refused
from core.pages import turn_back
from study import unsaved
from study.guards import StaffRequest, for_participant
from study.models import Participant, UnsavedChange
from study.roles import Permission


@dataclass(frozen=True)
class _Row:
    change: UnsavedChange
    differences: list[Difference]
    is_own: bool
    form: DiscardForm


@for_participant(Permission.ENTER_DATA)
def unsaved_changes(request: StaffRequest, participant: Participant) -> HttpResponse:
    changes = list(unsaved.of_participant(participant))
    if not request.can["see_arm"]:
        changes = showing.without_the_arm(changes, participant.visits.all())
    rows = [_row(request, participant, change) for change in changes]
    if request.method == "POST":
        row = next((row for row in rows if row.form.is_bound), None)
        if row is None:
            return turn_back(request, participant, _("That change has been saved or discarded meanwhile."))
        if _discard(request, row):
            messages.success(request, _("The change is discarded. Nothing that was saved has changed."))
            return redirect(request.path if len(rows) > 1 else participant)
    return render(request, "autosaves/changes.html", {"back": participant, "rows": rows})


def _row(request: StaffRequest, participant: Participant, change: UnsavedChange) -> _Row:
    is_posted = request.POST.get("change") == str(change.pk)
    form = DiscardForm(
        request.POST if is_posted else None,
        initial={"as_of": change.changed_at.isoformat()},
        auto_id=f"change-{change.pk}-%s",
    )
    is_own = change.author_id == request.user.pk
    if is_own:
        del form.fields["reason"]
    return _Row(change, actions.described(participant, change), is_own, form)


def _discard(request: StaffRequest, row: _Row) -> bool:
    form = row.form
    if form.is_valid():
        try:
            actions.discard(by=request.user, change=row.change, **form.cleaned_data)
        except Refused as refusal:
            form.add_error(refusal.field, str(refusal))
        else:
            return True
    form.data = {"reason": form.data.get("reason", ""), **form.initial}  # the page shows it as it is now
    return False
