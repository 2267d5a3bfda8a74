"""The dashboard, the list behind each of its numbers, and its charts as files."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from core import fonts
from core.pages import download_headers, page_of
from dashboards.figures.dashboard import PANELS, Dashboard, Scope
from dashboards.figures.panel import Panel
from study.guards import StaffRequest, needs
from study.models import Site
from study.roles import Permission


def _scope(request: StaffRequest) -> Scope:
    try:
        return Scope(request.user.access, request.GET.get("site", ""))
    except Site.DoesNotExist:
        raise Http404 from None


def _panel(scope: Scope, key: str) -> Panel:
    if key not in PANELS:
        raise Http404
    return PANELS[key](scope.rows(), scope.site)


@needs(Permission.VIEW_DASHBOARD)
def dashboard(request: StaffRequest) -> HttpResponse:
    return render(request, "dashboards/trial/dashboard.html", {"dashboard": Dashboard(_scope(request))})


@needs(Permission.VIEW_DASHBOARD)
def figure_list(request: StaffRequest, panel: str, key: str) -> HttpResponse:
    scope = _scope(request)
    if (figure := _panel(scope, panel).figures.get(key)) is None:
        raise Http404
    page = page_of(request, figure.members)
    return render(request, "dashboards/trial/list.html", {"back": scope, "figure": figure, "page": page})


@needs(Permission.VIEW_DASHBOARD)
def chart_file(request: StaffRequest, panel: str, key: str) -> HttpResponse:
    scope = _scope(request)
    built = _panel(scope, panel)
    if key not in built.charts:
        raise Http404
    name = "-".join(filter(None, [key, scope.site, built.rows.today.isoformat()]))
    headers = download_headers(f"{name}.svg")
    drawing = fonts.embedded_in(built.charts[key].svg())
    return HttpResponse(drawing, "image/svg+xml; charset=utf-8", headers=headers)
