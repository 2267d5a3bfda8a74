"""A site's FAME classes."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.errors import Refused
from core.forms import ReasonForm
from core.pages import Link, action_page, posted, turn_back
from interventions import groups, pauses
from interventions.actions import classes
from interventions.forms.groups import ClassForm
from interventions.programmes import USUAL, Programme
from interventions.views.programmes import at_site, tabs
from study.guards import StaffRequest
from study.models import Site


def _back(site: Site) -> Link:
    return Link(_("FAME classes"), reverse("classes", args=[site.code]))


@at_site
def listing(request: StaffRequest, site: Site) -> HttpResponse:
    page = {"classes": groups.classes(site), "waiting": groups.without_a_class(site)}
    return render(request, "groups/classes.html", page | tabs(request, site))


@at_site
def set_up(request: StaffRequest, site: Site) -> HttpResponse:
    usual = USUAL[Programme.FAME]
    return action_page(
        request,
        ClassForm(
            posted(request), initial={"weekday": usual.days[0], "minutes": usual.minutes, "instructors": 1}
        ),
        lambda **fields: redirect(classes.set_up_class(by=request.user, site=site, **fields)),
        back=_back(site),
        title=_("Set up a class"),
        submit=_("Set up"),
    )


@at_site
def class_page(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    fame_class, waiting = get_object_or_404(groups.classes(site), pk=pk), groups.without_a_class(site)
    free = groups.taking_part().filter(site=site).exclude(pk__in=groups.members().values("participant"))
    page = {
        "back": _back(site),
        "class": fame_class,
        "members": groups.members().filter(fame_class=fame_class),
        "paused": pauses.paused_at(site, site.today()),
        "waiting": waiting,
        "others": [code for code in free.values_list("code", flat=True) if code not in waiting],
        "meetings": groups.counted(fame_class.meetings.all()).reverse(),
    }
    return render(request, "groups/class.html", page)


@at_site
def change(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    fame_class = get_object_or_404(groups.classes(site), pk=pk)
    return action_page(
        request,
        ClassForm(posted(request), initial=vars(fame_class)),
        partial(classes.change_class, by=request.user, fame_class=fame_class),
        back=fame_class,
        title=_("Change the class"),
        submit=_("Save"),
        done=_("The class is changed."),
    )


@at_site
def end(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    fame_class = get_object_or_404(groups.classes(site), pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        partial(classes.end_class, by=request.user, fame_class=fame_class),
        back=fame_class,
        title=_("End the class"),
        lead=_("Its attendance stays, and its participants can join another class."),
        submit=_("End the class"),
        done=_("The class has ended."),
    )


@at_site
@require_POST
def members(request: StaffRequest, site: Site, pk: int) -> HttpResponse:
    fame_class = get_object_or_404(groups.classes(site), pk=pk)
    name, act = ("remove", classes.remove_member) if "remove" in request.POST else ("add", classes.add_member)
    participant = next((one for one in site.participants.all() if one.code == request.POST.get(name)), None)
    if participant is None:
        return turn_back(request, fame_class, _("Choose a participant."))
    try:
        act(by=request.user, fame_class=fame_class, participant=participant)
    except Refused as refusal:
        return turn_back(request, fame_class, str(refusal))
    done = _("%(code)s is in the class.") if name == "add" else _("%(code)s has left the class.")
    messages.success(request, done % {"code": participant.code})
    return redirect(fame_class)
