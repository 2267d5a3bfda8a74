"""What a tablet needs to install the app and to hold a visit with no network."""

import json
from datetime import timedelta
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
from core import clock, fonts
from core.pages import whole_number
from study import matching
from study.guards import StaffRequest, for_participant, public
from study.models import Participant, User
from study.roles import Permission

_MOST_HELD = 100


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
    given = {
        "release": release,
        "files": files,
        "fallback": reverse("tablet"),
        "static": static(""),
        "days": settings.MYAHA_OFFLINE_DAYS,
    }
    script = Path(str(finders.find("js/offline/worker.js"))).read_text("utf-8")
    return HttpResponse(f"const APP = {json.dumps(given)};\n{script}", content_type="text/javascript")


@public
def tablet_page(request: HttpRequest) -> HttpResponse:
    """The browser fills it in from its own storage."""
    return render(request, "offline/tablet.html")


@public
def check_held(request: HttpRequest) -> HttpResponse:
    """What has become of the participants whom a tablet holds something about.

    Each `held` is code:key:milliseconds since it was stored. Stored pages open with no password, so they
    must go with no sign-in too. Whoever has neither the key nor the right to see the site learns nothing.
    "rolled_back" is a match whose moment lies between a backup and its restore.
    """
    held = [_read_held(text) for text in request.GET.getlist("held")[:_MOST_HELD]]
    found = Participant.objects.in_bulk({code for code, _key, _age in held})
    answers = [_standing(request, found.get(code), code, key, age) for code, key, age in held]
    periods, now = matching.lost_periods(), clock.now()
    for place, (_code, _key, age) in enumerate(held):
        if answers[place] == "matched" and any(start < now - age < end for start, end in periods):
            answers[place] = "rolled_back"
    return JsonResponse({"answers": answers})


def _read_held(text: str) -> tuple[str, str, timedelta]:
    code, _colon, rest = text.replace("\0", "").partition(":")
    key, _colon, age = rest.partition(":")
    return code, key, timedelta(milliseconds=whole_number(age, digits=13))


def _standing(
    request: HttpRequest, participant: Participant | None, code: str, key: str, age: timedelta
) -> str:
    user, site = request.user, matching.site_of(code)
    may_see = isinstance(user, User) and user.access.can(Permission.VIEW_PARTICIPANTS, site)
    if not key and not may_see:
        return "unknown"
    stored_at = clock.now() - age
    if participant is None or not matching.is_match(participant, key=key, entered_at=stored_at):
        return "unmatched"
    if participant.identity_erased_on:
        return "erased"
    return "matched"


@for_participant(Permission.ENTER_DATA)
def packing_list(request: StaffRequest, participant: Participant, visit: str) -> HttpResponse:
    """What to store for a visit. Each address has a tag, which changes when its copy is out of date."""
    casefile = Casefile.of_visit(participant, visit)
    if visit not in casefile.visits or participant.identity_erased_on:
        raise Http404
    at, (release, files) = casefile.visits[visit], _release()
    slots = Progress(at, casefile.records[visit].values(), request.user.access).slots.values()
    context = casefile.context(at)
    changes = showing.at_visit(at, request.user.access)
    states = {
        slot.url: (
            slot.record and slot.record.revision,
            slot.instrument.version,
            [one.pk for one in changes if one.instrument == slot.instrument.key],
        )
        for slot in slots
    }
    others = [reverse("tablet"), reverse("event-new", args=[participant.code])]
    tags = dict.fromkeys([*files, *others], release)
    tags |= {url: _digest(release, at.date, context, state) for url, state in states.items()}
    tags[at.get_absolute_url()] = _digest(release, at.date, states)
    return JsonResponse(
        {
            "title": str(at),
            "url": at.get_absolute_url(),
            "participantKey": participant.permanent_key,
            "user": str(request.user.pk),
            "username": request.user.username,
            "tags": tags,
        }
    )
