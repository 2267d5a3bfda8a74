"""What a tablet needs to install the app and to hold a visit with no network."""

import json
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse

from assessments.autosaves import showing
from assessments.casefile import Casefile
from assessments.progress import Progress
from core import fonts
from study.guards import StaffRequest, for_participant, public
from study.models import Participant
from study.roles import Permission


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _release() -> tuple[str, list[str]]:
    """A name for this release of the pages, and the addresses of the files that they use."""
    own = Path(settings.STATICFILES_DIRS[0])
    names = sorted(path.relative_to(own).as_posix() for path in own.rglob("*") if path.is_file())
    names += ["bootstrap/css/bootstrap.min.css", *fonts.PAGE_FILES]
    contents = [Path(str(finders.find(name))).read_bytes() for name in names]
    return _digest(version("myaha"), contents), [static(name) for name in names]


@public
def service_worker(request: HttpRequest) -> HttpResponse:
    """Served from the root, so that it may answer for every page. A new release changes its text."""
    release, files = _release()
    given = {"release": release, "files": files, "fallback": reverse("tablet"), "static": static("")}
    script = Path(str(finders.find("js/offline/worker.js"))).read_text("utf-8")
    return HttpResponse(f"const APP = {json.dumps(given)};\n{script}", content_type="text/javascript")


@public
def tablet_page(request: HttpRequest) -> HttpResponse:
    """The browser fills it in from its own storage."""
    return render(request, "offline/tablet.html")


@for_participant(Permission.ENTER_DATA)
def packing_list(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    """What to store for a visit. Each address has a tag, which changes when its copy is out of date."""
    casefile = Casefile.of_visit(participant, visit)
    if visit not in casefile.visits:
        raise Http404
    at, (release, files) = casefile.visits[visit], _release()
    slots = Progress(at, casefile.records[visit].values(), request.user.access).slots.values()
    context = casefile.context(at)
    changes = showing.at_visit(at, request.user.access)
    states = {
        slot.url: (
            slot.record and slot.record.revision,
            [one.pk for one in changes if one.instrument == slot.instrument.key],
        )
        for slot in slots
    }
    others = [reverse("tablet"), reverse("event-new", args=[participant.code])]
    tags = dict.fromkeys([*files, *others], release)
    tags |= {url: _digest(release, at.date, context, state) for url, state in states.items()}
    tags[at.get_absolute_url()] = _digest(release, at.date, states)
    return JsonResponse(
        {"title": str(at), "url": at.get_absolute_url(), "user": str(request.user.pk), "tags": tags}
    )
