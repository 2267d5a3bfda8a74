"""The data set's tables as REDCap sees a project: forms, events, and fields that each occur once."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import instruments
from assessments.casefile import CONTEXT_FORMS
from exchange.columns import Column, reason_column, value_columns
from exchange.dataset import Dataset, tables
from instruments.kit import Instrument, Item
from study.models import SettingsVersion
from study.schedule import SCHEDULED, TABLE_6, VisitKey

RECORD_ID, EVENT, GROUP = "participant", "redcap_event_name", "redcap_data_access_group"
ENROLMENT, VISIT = "enrolment", "visit"
EVENTS = {f"{key}_arm_1": key for key in VisitKey.values}
COMPLETE = {0: "Incomplete", 1: "Unverified", 2: "Complete"}


@dataclass(frozen=True)
class Field:
    """One column of a flat record."""

    form: str
    table: str
    column: Column
    item: Item | None = None  # whose value it holds
    prefix: str = ""
    is_status: bool = False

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


def _status(form: str, table: str) -> Field:
    return Field(form, table, Column(f"{form}_complete", "Complete?", "integer", COMPLETE), is_status=True)


def all_fields() -> list[Field]:
    """In every profile, so that a field's name does not depend on who asks."""
    return _fields(tuple(instruments.catalogue().values()))


@lru_cache(maxsize=1)
def _fields(catalogue: tuple[Instrument, ...]) -> list[Field]:
    declared = tables.declared(list(catalogue))
    # The tables of visits and participants repeat some columns, for ease of analysis.
    taken = {column.name for key in CONTEXT_FORMS for column in declared[key]} | {"visit"}
    taken |= {score.name for one in catalogue for score in one.scores}
    taken |= {f"{one.key}_status" for one in catalogue}
    visit = [Field(VISIT, "visits", column) for column in declared["visits"] if column.name not in taken]
    taken = (taken | {field.name for field in visit}) - {RECORD_ID}
    found = [Field(ENROLMENT, "participants", c) for c in declared["participants"] if c.name not in taken]
    found += [_status(ENROLMENT, "participants"), *visit, _status(VISIT, "visits")]

    columns = {
        one.key: [c for c in declared[one.key] if c.name not in (RECORD_ID, "visit", f"{one.key}_status")]
        for one in catalogue
    }
    stems = {key: {c.name.partition("___")[0] for c in own} for key, own in columns.items()}
    fixed = Counter(field.name for field in found)
    in_protocol = fixed + Counter(stem for key in stems.keys() & TABLE_6.keys() for stem in stems[key])
    anywhere = fixed + Counter(stem for own in stems.values() for stem in own)
    for one in catalogue:
        # No order decides, so a new instrument can never make an old name mean something else.
        uses = in_protocol if one.key in TABLE_6 else anywhere
        shared = {stem for stem in stems[one.key] if uses[stem] > 1}
        shared |= {reason_column(item) for item in one.items.values() if item.name in shared}
        items = {c.name: item for item in one.items.values() for c in value_columns(one, item)}
        for column in columns[one.key]:
            prefix = f"{one.key}__" * (column.name.partition("___")[0] in shared)
            found.append(Field(one.key, one.key, column, items.get(column.name), prefix))
        found.append(_status(one.key, one.key))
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
