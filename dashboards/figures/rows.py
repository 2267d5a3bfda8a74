"""Slim rows of the trial, each kind read once. Model instances would be too slow for thousands of people."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, cast

from django.db.models import Func, IntegerField, OuterRef, Q, QuerySet, Subquery, TextField
from django.db.models.functions import Cast
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.models import FormRecord, Visit
from assessments.timetable import Planned, timetable
from screening.rules.fried import FrailtyClass
from study.access import Access
from study.models import Participant, Site, Status
from study.schedule import VisitKey
from study.settings import Settings


class Person(NamedTuple):
    """With all that `timetable` reads of a participant."""

    site: Site
    code: str
    status: str
    arm: str
    allocated_on: date | None
    crossover_on: date | None
    left_intervention_on: date | None
    left_study_on: date | None
    final_battery_from: date | None
    data_withdrawn_on: date | None
    missed_visits: dict[str, Any]

    @property
    def url(self) -> str:
        return reverse("participant", args=[self.code])

    @property
    def text(self) -> str:
        since = self.left_study_on or self.allocated_on
        return (
            f"{Status(self.status).label}, {date_format(since)}" if since else str(Status(self.status).label)
        )


class Held(NamedTuple):
    """With all that `timetable` reads of a visit."""

    code: str
    pk: int
    key: str
    date: date
    window_days: int
    early: bool
    frailty: str
    forms: str  # as JSON: there are few different lists, so each is decoded once
    started: int  # forms

    @property
    def url(self) -> str:
        return reverse("visit", args=[self.code, self.key])

    @property
    def text(self) -> str:
        return f"{VisitKey(self.key).label}, {date_format(self.date)}: {FrailtyClass(self.frailty).label}"


class Appointment(NamedTuple):
    person: Person
    planned: Planned

    @property
    def code(self) -> str:
        return self.person.code

    @property
    def day(self) -> date | None:
        """When it was held, or else is due. A baseline has no due date."""
        if self.planned.visit:
            return self.planned.visit.date
        if self.planned.early:
            return self.person.final_battery_from
        return self.planned.window.due if self.planned.window else None

    @property
    def url(self) -> str:
        return reverse("visit", args=[self.code, self.planned.key]) if self.planned.visit else self.person.url

    @property
    def text(self) -> str:
        planned = self.planned
        if planned.visit:
            detail = _("held on %(date)s") % {"date": date_format(planned.visit.date)}
        elif planned.missed:
            detail = planned.missed_reason
        elif planned.early:
            detail = _("due at once, after a withdrawal")
        elif planned.is_open and planned.window:
            ends = {"opens": date_format(planned.window.opens), "closes": date_format(planned.window.closes)}
            detail = _("window %(opens)s to %(closes)s") % ends
        else:
            detail = str(planned.state.label).lower()
        return f"{planned.label}: {detail}"


@dataclass
class Rows:
    sites: list[Site]
    settings: Settings
    among: QuerySet[Participant] | None = None  # otherwise everyone at the sites
    reader: Access | None = None  # for a page that a blinded assessor may open

    def here(self, site_field: str = "participant__site") -> Q:
        return Q(**{f"{site_field}__in": [site.code for site in self.sites]})

    @cached_property
    def today(self) -> date:
        return max((site.today() for site in self.sites), default=date.min)

    @cached_property
    def people(self) -> dict[str, Person]:
        sites = {site.code: site for site in self.sites}
        found = Participant.objects.all() if self.among is None else self.among
        rows = found.filter(self.here("site")).values_list(*Person._fields)
        return {row[1]: Person(sites[row[0]], *row[1:]) for row in rows}

    @cached_property
    def allocated(self) -> list[Person]:
        return [person for person in self.people.values() if person.arm]

    @cached_property
    def visits(self) -> dict[str, dict[str, Held]]:
        """Of those who are allocated, by code and key."""
        records = FormRecord.objects.filter(visit=OuterRef("pk"))
        started = Subquery(records.values(count=Func("visit", function="COUNT", output_field=IntegerField())))
        found = Visit.objects.filter(self.here()).exclude(participant__arm="").order_by()
        columns = ("participant", "pk", "key", "date", "window_days", "early", "frailty__frailty")
        visits: dict[str, dict[str, Held]] = defaultdict(dict)
        for row in found.values_list(*columns, Cast("forms", TextField()), started):
            visits[row[0]][row[2]] = Held._make(row)
        return visits

    def _window_days(self) -> dict[str, int]:
        """By site. `settings` are the newest, which a site may not have approved yet."""
        days = {site.code: self.settings.schedule.window_days for site in self.sites}
        for site in self.sites:
            if site.held_settings:
                days[site.code] = site.held_settings.values.schedule.window_days
        return days

    @cached_property
    def appointments(self) -> list[Appointment]:
        visits = self.visits
        days = self._window_days()
        blind = {site.code: bool(self.reader and not self.reader.sees_arm(site.code)) for site in self.sites}
        return [
            Appointment(person, planned)
            for person in self.allocated
            for planned in timetable(
                cast(Participant, person),
                cast(Iterable[Visit], visits[person.code].values()),
                days[person.site.code],
                blind=blind[person.site.code],
            ).values()
        ]
