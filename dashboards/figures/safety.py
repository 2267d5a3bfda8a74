"""Adverse events, and how promptly the serious ones were reported. Withdrawn data stays in these."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from core import clock
from core.charts.bars import BarChart
from core.charts.drawing import ACCENT, GOLD, QUIET, RED
from dashboards.figures.panel import Cell, Panel, Table, grouped
from safety.models import REPORT_WITHIN, AdverseEvent, Category, Severity
from study.models import Arm


class Event(NamedTuple):
    code: str
    arm: str
    number: int
    term: str
    category: str
    severity: str
    closure: str
    serious_known_at: datetime | None
    reported_at: datetime | None
    death_known_at: datetime | None = None
    death_reported_at: datetime | None = None

    @property
    def as_death(self) -> "Event":
        """Timed by the death's own 24 hours."""
        return self._replace(serious_known_at=self.death_known_at, reported_at=self.death_reported_at)

    @property
    def url(self) -> str:
        return reverse("event", args=[self.code, self.number])

    @property
    def text(self) -> str:
        if not (self.serious_known_at and self.reported_at):
            return self.term
        hours = (self.reported_at - self.serious_known_at) / timedelta(hours=1)
        return _("%(term)s: reported after %(hours).1f hours") % {"term": self.term, "hours": hours}

    @property
    def timeliness(self) -> str:
        if not self.serious_known_at:
            return ""
        late = (self.reported_at or clock.now()) > self.serious_known_at + REPORT_WITHIN
        if self.reported_at:
            return "late" if late else "on-time"
        return "overdue" if late else "running"


class Safety(Panel):
    key = "safety"

    def build(self) -> None:
        self.title = _("Adverse events")
        self.note = _(
            "A serious event is reported within 24 hours of the site first knowing of it. So is a death."
        )
        found = AdverseEvent.objects.real().filter(self.rows.here()).order_by("-pk")
        events = [
            Event._make(row)
            for row in found.values_list("participant", "participant__arm", *Event._fields[2:])
        ]
        lines = [self._counts(events, "all", _("Everyone"))]
        if self.rows.settings.outcomes_by_arm:
            by_arm = grouped(events, lambda event: event.arm)
            lines += [self._counts(by_arm[arm], arm, str(arm.label)) for arm in Arm]
            lines.append(self._counts(by_arm[""], "unallocated", _("Not allocated")))
        self.tables.append(Table("", [_("Group"), _("Events"), _("People"), _("Open"), _("Serious")], lines))

        states = [
            ("on-time", _("Reported on time"), "good"),
            ("late", _("Reported late"), "warn"),
            ("running", _("Report due"), "warn"),
            ("overdue", _("Report overdue"), "bad"),
        ]
        by_state = grouped(events, lambda event: event.timeliness)
        cells = [
            self.add(key, _("Serious events: %(state)s") % {"state": title}, by_state[key]).cell(tone)
            for key, title, tone in states
        ]
        by_state = grouped([event.as_death for event in events], lambda event: event.timeliness)
        deaths = [
            self.add(f"deaths-{key}", _("Deaths: %(state)s") % {"state": title}, by_state[key]).cell(tone)
            for key, title, tone in states
        ]
        lines = [(_("Serious events"), cells), (_("Deaths"), deaths)]
        self.tables.append(Table("", [_("Timeliness"), *(state[1] for state in states)], lines))

        grades = list(
            zip([*Severity.choices, ("", _("Not graded"))], (ACCENT, GOLD, RED, QUIET), strict=True)
        )
        by_kind, bars = grouped(events, lambda event: (event.category, event.severity)), []
        for category, label in [*Category.choices, ("", _("No category yet"))]:
            counts = [
                self.add(
                    f"{category or 'none'}-{grade or 'none'}", f"{label}: {name}", by_kind[category, grade]
                ).count()
                for (grade, name), _colour in grades
            ]
            bars += [(str(label), counts)] if any(count.value for count in counts) else []
        if bars:
            legend = [(str(name), colour) for (_grade, name), colour in grades]
            self.charts["events"] = BarChart(_("Events by category and severity"), legend, bars)

    def _counts(self, events: list[Event], group: str, name: str) -> tuple[str, list[Cell]]:
        affected = {event.code for event in events}
        people = [one for one in self.rows.people.values() if one.code in affected]
        figures = [
            self.add(f"{group}-events", f"{name}: {self.title}", events),
            self.add(
                f"{group}-people", _("%(group)s: people with an adverse event") % {"group": name}, people
            ),
            self.add(
                f"{group}-open",
                _("%(group)s: open adverse events") % {"group": name},
                [one for one in events if not one.closure],
            ),
            self.add(
                f"{group}-serious",
                _("%(group)s: serious adverse events") % {"group": name},
                [one for one in events if one.serious_known_at],
            ),
        ]
        return name, [figure.cell() for figure in figures]
