"""The panels together, and what a reader should see first."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dashboards.figures.adherence import Adherence
from dashboards.figures.completeness import Completeness, complete
from dashboards.figures.flow import Flow
from dashboards.figures.frailty import Frailty
from dashboards.figures.panel import Cell, Figure, Panel, Table
from dashboards.figures.queries import Queries
from dashboards.figures.recruitment import Recruitment
from dashboards.figures.rows import Rows
from dashboards.figures.safety import Safety
from dashboards.figures.visits import Retention, Visits
from study.access import Access
from study.models import SettingsVersion, Site
from study.roles import Permission

PANELS: dict[str, type[Panel]] = {
    panel.key: panel
    for panel in (Recruitment, Flow, Visits, Retention, Completeness, Adherence, Frailty, Safety, Queries)
}


class Scope:
    """All the sites whose figures this person may see, or one of them."""

    def __init__(self, access: Access, site: str = "") -> None:
        self.choices = list(access.sites(Permission.VIEW_DASHBOARD).select_related("held_settings"))
        self.site = site
        self.sites = [one for one in self.choices if site in ("", one.code)]
        if site and not self.sites:
            raise Site.DoesNotExist
        self.is_everything = not site and access.can(Permission.VIEW_DASHBOARD)

    @property
    def name(self) -> str:
        return _("All sites") if self.is_everything else ", ".join(site.name for site in self.sites)

    @property
    def only_site(self) -> str:
        return self.sites[0].code if len(self.sites) == 1 and not self.is_everything else ""

    def __str__(self) -> str:
        return _("Dashboard")

    def get_absolute_url(self) -> str:
        return reverse("dashboard", query={"site": self.site} if self.site else None)

    def rows(self) -> Rows:
        return Rows(self.sites, SettingsVersion.current().values)


class Tile(NamedTuple):
    title: str
    cell: Cell
    part: int
    whole: int
    verdict: tuple[str, str] | None = None  # tone and words


class Dashboard:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.rows = scope, scope.rows()
        self.recruitment = Recruitment(self.rows, scope.site)
        self.completeness = Completeness(self.rows, scope.site)
        built = {panel.key: panel for panel in (self.recruitment, self.completeness)}
        self.panels = {key: built.get(key) or panel(self.rows, scope.site) for key, panel in PANELS.items()}

    def figure(self, panel: str, key: str) -> Figure:
        return self.panels[panel].figures[key]

    def tiles(self) -> list[Tile]:
        allocated, target = self.figure("recruitment", "allocated"), self.recruitment.target
        retained, lacking = self.figure("retention", "retained"), self.figure("completeness", "lacking")
        frail, expected = self.figure("frailty", "all-endpoint"), self.completeness.expected["", ""]
        analysed = sum(not one.data_withdrawn_on for one in self.rows.allocated)
        of = _("of %(whole)s")
        return [
            Tile(
                _("Allocated"),
                allocated.cell(note=of % {"whole": target}),
                allocated.value,
                target,
                self.recruitment.verdict,
            ),
            Tile(_("Retained"), retained.share(allocated.value), retained.value, allocated.value),
            Tile(_("Forms complete"), complete(lacking, expected), expected - lacking.value, expected),
            Tile(_("Became frail"), frail.cell(note=of % {"whole": analysed}), frail.value, analysed),
        ]

    def attention(self) -> list[tuple[str, Figure, str]]:
        """Tone, figure and the words after its number, the most urgent first."""
        late, running = self.figure("safety", "overdue"), self.figure("safety", "running")
        overdue, due = self.figure("visits", "overdue"), self.figure("visits", "due")
        old, answered = self.figure("queries", "open-over-30"), self.figure("queries", "answered")
        reviews = self.figure("recruitment", "reviews")
        found = [
            (
                "bad",
                late,
                ngettext(
                    "serious event's report is overdue", "serious events' reports are overdue", late.value
                ),
            ),
            (
                "bad",
                running,
                ngettext(
                    "serious event awaits its report", "serious events await their reports", running.value
                ),
            ),
            ("warn", reviews, ngettext("balance review is open", "balance reviews are open", reviews.value)),
            ("warn", overdue, ngettext("visit is overdue", "visits are overdue", overdue.value)),
            (
                "warn",
                old,
                ngettext(
                    "query is unanswered after 30 days", "queries are unanswered after 30 days", old.value
                ),
            ),
            (
                "info",
                answered,
                ngettext("answered query awaits closing", "answered queries await closing", answered.value),
            ),
            ("info", due, ngettext("visit is due", "visits are due", due.value)),
        ]
        return [line for line in found if line[1].members]

    def sites(self) -> Table | None:
        if len(self.rows.sites) < 2:
            return None
        allocated, recent, retained, overdue, lacking, serious, queries = (
            self.recruitment.by_site(self.figure(panel, key))
            for panel, key in [
                ("recruitment", "allocated"),
                ("recruitment", "recent"),
                ("retention", "retained"),
                ("visits", "overdue"),
                ("completeness", "lacking"),
                ("safety", "all-serious"),
                ("queries", "open"),
            ]
        )
        lines = []
        for site in self.rows.sites:
            cells = [
                allocated[site].cell(
                    note=_("of %(whole)s") % {"whole": self.rows.settings.at(site.code).target}
                ),
                recent[site].cell(),
                retained[site].share(allocated[site].value),
                overdue[site].cell("bad"),
                complete(lacking[site], self.completeness.expected[site.code, ""]),
                serious[site].cell(),
                queries[site].cell(),
            ]
            lines.append((site.name, cells))
        columns = [
            _("Site"),
            _("Allocated"),
            _("Last 90 days"),
            _("Retained"),
            _("Visits overdue"),
            _("Forms complete"),
            _("Serious events"),
            _("Open queries"),
        ]
        return Table("", columns, lines)
