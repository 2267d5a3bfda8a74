"""The data set's tables as REDCap sees a project: forms, events, and fields that each occur once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import instruments
from exchange.columns import Column, value_columns
from exchange.dataset import Dataset, tables
from exchange.names import Names
from instruments.kit import Instrument, Item, Ticks
from study.models import SettingsVersion
from study.schedule import SCHEDULED, VisitKey

RECORD_ID, EVENT, GROUP = "participant", "redcap_event_name", "redcap_data_access_group"
ENROLMENT, VISIT = "enrolment", "visit"
EVENTS = {f"{key}_arm_1": key for key in VisitKey.values}
COMPLETE = {0: "Incomplete", 1: "Unverified", 2: "Complete"}
# The tables of visits and participants repeat these answers, for ease of analysis.
_REPEATED = {"education_years", "height_cm", "weight_kg"}


@dataclass(frozen=True)
class Field:
    """One column of a flat record."""

    form: str
    table: str
    column: Column
    item: Item | None = None  # whose value it holds, in the latest version that has the column
    prefix: str = ""
    is_status: bool = False
    instrument: Instrument | None = None

    @property
    def name(self) -> str:
        return self.prefix + self.column.name

    @property
    def original(self) -> str:
        """Its name in the data dictionary, where a checkbox's columns are one field."""
        return self.name.partition("___")[0]

    @property
    def box(self) -> str:
        return self.name.partition("___")[2]


def box_label(field: Field, version: int | None = None) -> str:
    """The option that a checkbox's column stands for, in this version or else the latest that has it."""
    item = field.item
    if item and field.instrument and version and version in field.column.by_version:
        item = field.instrument.at_version(version).items[item.name]
    options = item.options if isinstance(item, Ticks) else ()
    return next(str(one.label) for one in options if str(one.code) == field.box)


def _status(form: str, table: str) -> Field:
    return Field(form, table, Column(f"{form}_complete", "Complete?", "integer", COMPLETE), is_status=True)


def all_fields() -> list[Field]:
    """In every profile, so that a field's name does not depend on who asks."""
    return _fields(tuple(instruments.catalogue().values()))


def _study_columns() -> dict[tuple[str, str], list[Column]]:
    """Those on no instrument, by form and table."""
    declared = tables.declared([])
    taken = _REPEATED | {RECORD_ID, "visit"}
    visit = [column for column in declared["visits"] if column.name not in taken]
    taken = (taken | {column.name for column in visit}) - {RECORD_ID}
    enrolment = [column for column in declared["participants"] if column.name not in taken]
    return {(ENROLMENT, "participants"): enrolment, (VISIT, "visits"): visit}


def _instrument_columns(catalogue: Sequence[Instrument]) -> dict[Instrument, list[Column]]:
    declared = tables.declared(list(catalogue))
    return {
        one: [c for c in declared[one.key] if c.name not in (RECORD_ID, "visit", f"{one.key}_status")]
        for one in catalogue
    }


def names_in(catalogue: Sequence[Instrument]) -> Names:
    reserved = [column.name for columns in _study_columns().values() for column in columns]
    reserved += [f"{form}_complete" for form in (ENROLMENT, VISIT, *(one.key for one in catalogue))]
    names = Names([EVENT, GROUP, *reserved])
    for one, columns in _instrument_columns(catalogue).items():
        names.add(one, columns, is_registered=instruments.is_registered(one.key))
    return names


@lru_cache(maxsize=1)
def _fields(catalogue: tuple[Instrument, ...]) -> list[Field]:
    names, found = names_in(catalogue), []
    for (form, table), columns in _study_columns().items():
        found += [Field(form, table, column, prefix=names.prefix("", column)) for column in columns]
        found.append(_status(form, table))
    for one, columns in _instrument_columns(catalogue).items():
        items = {
            column.name: item
            for version in one.versions
            for item in version.items.values()
            for column in value_columns(version, item)
        }
        for column in columns:
            prefix = names.prefix(one.key, column)
            found.append(Field(one.key, one.key, column, items.get(column.name), prefix, instrument=one))
        found.append(replace(_status(one.key, one.key), instrument=one))
    return found


def fields_of(dataset: Dataset) -> list[Field]:
    """Those that its profile lets out."""
    allowed = {(table, column.name) for table, columns in dataset.tables.items() for column in columns}
    return [one for one in all_fields() if one.is_status or (one.table, one.column.name) in allowed]


def form_titles() -> dict[str, str]:
    titles = {key: one.title for key, one in instruments.catalogue().items()}
    return {ENROLMENT: "Enrolment", VISIT: "Visit", **titles}


def forms_by_visit(sites: list[str] | None = None) -> dict[str, list[str]]:
    """As scheduled at any of these sites. Without sites, in the newest protocol."""
    in_force = SettingsVersion.by_site()
    forms = {visit: in_force.forms(visit, sites or []) for visit in SCHEDULED}
    found = {key: [VISIT, *forms.get(key, forms["screening"])] for key in VisitKey.values}
    found["screening"].insert(0, ENROLMENT)
    return found
