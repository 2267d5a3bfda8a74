"""Each person's notices."""

from typing import Any

from django.db.models import Count, Min
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core import clock, mail
from core.errors import Refused
from core.pages import page_of
from dashboards.status.summary import oversees_mail
from dashboards.status.views import healthz as healthz  # where release 0.1.0 had it
from study.guards import StaffRequest, signed_in
from study.models import Role, Site, User


def _delivery() -> dict[str, Any]:
    """No notice's text, since an administrator may not see participants."""
    failures = mail.failing().values("mail_error").annotate(count=Count("pk"), since=Min("created_at"))
    staff = User.objects.filter(pk__in=Role.objects.held().values("user"))
    return {
        "failures": failures.order_by("since"),
        "unaddressed": staff.filter(email="").order_by("full_name"),
    }


@signed_in
def inbox(request: StaffRequest) -> HttpResponse:
    user = request.user
    notices = page_of(request, user.notices.order_by("-created_at", "-pk"))
    mail_is_on = mail.is_on_anywhere()
    page = {
        "page": notices,
        "newest": user.notices.order_by("pk").values_list("pk", flat=True).last(),
        "mail_is_on": mail_is_on,
        "delivery": _delivery() if mail_is_on and oversees_mail(user) else None,
    }
    with timezone.override(user.access.own_zone(Site.objects.order_by("code"))):
        return render(request, "dashboards/inbox.html", page)


@signed_in
def open_notice(request: StaffRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(request.user.notices, pk=pk)
    request.user.notices.filter(pk=pk, read_at=None).update(read_at=clock.now())
    return redirect(notice.url or "inbox")


@signed_in
@require_POST
def mark_all_read(request: StaffRequest) -> HttpResponse:
    """Only as far as the newest that the page had, so that an alert that came since is not lost unseen."""
    newest = request.POST.get("newest", "")
    if not newest.isdecimal() or len(newest) > 18:
        raise Refused(_("The page did not say which notices it showed. Open the inbox again."))
    request.user.notices.filter(pk__lte=int(newest), read_at=None).update(read_at=clock.now())
    return redirect("inbox")
