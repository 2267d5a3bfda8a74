"""Reading an event from its page, which may have waited on a tablet whose clock is wrong."""

from datetime import datetime, timedelta
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from core import outbox
from safety import clock, queries, worsening
from safety.forms import EventForm, FollowUpForm, NewEventForm
from safety.models import REPORT_WITHIN, AdverseEvent, Criterion
from study.models import Site

_FILLING_IN = timedelta(minutes=30)  # from opening the page to saving it


def _ticked(form: EventForm) -> list[str]:
    return [one for one in Criterion.values if one in form["site_criteria"].data]


def is_serious_with_errors(form: NewEventForm) -> bool:
    """Such a page is taken all the same, so that the alert does not wait."""
    if not form.errors or "key" in form.errors:
        return False
    return queries.is_serious(form.cleaned_data | {"site_criteria": _ticked(form)})


def is_worse_with_errors(form: FollowUpForm, event: AdverseEvent) -> bool:
    """A follow-up that adds a criterion of seriousness is taken all the same, too."""
    if not form.errors or "revision" in form.errors:
        return False
    details = form.cleaned_data | {"site_criteria": _ticked(form)}
    return bool(worsening.added_criteria(event, details, revision=form.cleaned_data["revision"]))


def read_follow_up(request: HttpRequest, form: FollowUpForm) -> dict[str, Any]:
    """The arguments for `update_event`."""
    details, queried = _readable(request, form)
    return details | {"queried": queried}


def _readable(request: HttpRequest, form: EventForm) -> tuple[dict[str, Any], dict[str, str]]:
    """The details that could be read, and a query for each of the others."""
    details, queried = dict(form.cleaned_data), {}
    for name, errors in form.errors.items():
        if name in ("prompted_by", "prefilled"):
            continue
        typed = " ".join(request.POST.getlist(name)).replace("\0", "").strip()
        if name in ("description", "reason"):  # only blank, or too long for its box
            details[name] = typed
            continue
        queried[name] = queries.wording(name, typed, str(errors[0]).replace("\0", ""))
        if name == "term":
            details[name] = typed[:200]
    details["site_criteria"] = _ticked(form)
    return details, queried


def read(request: HttpRequest, form: NewEventForm, site: Site) -> dict[str, Any]:
    """The arguments for `record_event`."""
    details, queried = _readable(request, form)
    details.pop("prefilled", None)
    details["typed_at"] = typed_at = outbox.entered_at(request)
    if typed_at and (given := details.get("aware_at")):
        details["aware_at"], doubt = _by_the_servers_clock(request, form, given, typed_at)
        if doubt:
            queried["aware_at"] = queries.wording("aware_at", clock.in_words(given, site), doubt)
    return details | {"queried": queried}


def _by_the_servers_clock(
    request: HttpRequest, form: NewEventForm, given: datetime, typed_at: datetime
) -> tuple[datetime, str]:
    """A prefilled time is corrected, and a typed one stays. With it comes any reason to doubt the result."""
    error = outbox.clock_error(request)
    if "prefilled" in form.data:
        is_prefilled = form.data["prefilled"] == form.data["aware_at"]
    elif error is not None:
        # The page did not note what it prefilled, so that is told from the time itself.
        is_prefilled = _is_just_before(given, typed_at + error) and not _is_just_before(given, typed_at)
    elif typed_at - given >= REPORT_WITHIN:
        return given, _("That is over a day before it was entered. Was the tablet's clock right?")
    else:
        return given, ""
    if not (error and is_prefilled):
        return given, ""
    corrected = min(given - error + timedelta(seconds=30), typed_at).replace(second=0, microsecond=0)
    return corrected, _("The tablet's clock was wrong, so this was corrected by the server's.")


def _is_just_before(moment: datetime, saved_at: datetime) -> bool:
    return saved_at - _FILLING_IN <= moment <= saved_at + outbox.CLOCKS_AGREE_WITHIN
