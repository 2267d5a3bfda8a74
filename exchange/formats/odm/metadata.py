"""The Study and AdminData elements: what the values mean, and who entered them where."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from urllib.parse import quote

from exchange.columns import WHY_BLANK, Column
from exchange.dataset import Dataset
from exchange.formats.odm.markup import element, text, translated
from study.models import SettingsVersion, Site, User
from study.schedule import VisitKey

STUDY = "S.MYAHA"
COMMON = "participant"  # the event for what belongs to no visit
_TYPES = {"integer": "integer", "decimal": "float", "date": "date", "text": "text"}
_TEXT_LENGTH = 200  # declared for a text, unless the file has a longer one
# The first release numbered its units in this order. A later one is known by its own letters.
_NUMBERED_UNITS = (
    *("%", "/min", "Hz", "MET-min/week", "cm", "days", "g/s", "h", "kcal/week", "kg", "kg/m²", "m", "m/s"),
    *("min", "min/day", "mmHg", "ms", "s", "years"),
)


@dataclass
class Seen:
    """What the clinical data turned out to refer to."""

    forms: set[tuple[str, str]] = field(default_factory=set)  # (event, table)
    lengths: dict[tuple[str, str], int] = field(default_factory=lambda: defaultdict(int))  # by table, column
    actors: set[str] = field(default_factory=set)


class Design:
    """A table is a form with one item group. It lies in a visit, or repeats in the common event."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.in_force = SettingsVersion.by_site()
        self.settings = self.in_force.newest
        self.version = f"MDV.{self.settings.number}"
        self.titles = {one.key: str(one.title) for one in dataset.instruments}
        self.in_visits = {"visits", *self.titles}
        # A key is held by the elements around a row. The others are its items, by their place in the row.
        self.items: dict[str, dict[int, Column]] = {}
        for table, columns in dataset.tables.items():
            keys = ("participant", "visit") if table in self.in_visits else ("participant",)
            self.items[table] = {place: one for place, one in enumerate(columns) if one.name not in keys}

    def repeats(self, table: str) -> bool:
        return table != "participants" and table not in self.in_visits

    def title(self, table: str) -> str:
        return self.titles.get(table) or table.replace("_", " ").capitalize()


def study(design: Design, seen: Seen) -> str:
    columns = [(table, one) for table, items in design.items.items() for one in items.values()]
    units = {unit: _unit_oid(unit) for unit in sorted({str(c.unit) for _, c in columns} - {""})}
    owners = _code_list_owners(design)
    lists: dict[str, Column] = {}
    definitions = []
    for table, column in columns:
        codes = None
        if column.codes:
            owner = owners[table, column.name]
            codes = f"CL.{table}.{owner.name}"
            lists[codes] = owner
        length = seen.lengths[table, column.name]
        definitions.append(_item(table, column, length, units.get(str(column.unit)), codes))
    profile = design.dataset.selection.profile
    return element(
        "Study",
        element(
            "GlobalVariables",
            text("StudyName", "My-AHA"),
            text("StudyDescription", f"A randomised trial against frailty. Profile: {profile}."),
            text("ProtocolName", design.settings.values.protocol_number or "My-AHA"),
        ),
        element(
            "BasicDefinitions",
            *(
                element("MeasurementUnit", translated("Symbol", u), OID=oid, Name=u)
                for u, oid in units.items()
            ),
        ),
        element(
            "MetaDataVersion",
            *_events(design, seen),
            *(_form(design, table) for table in design.items),
            *(_group(design, table) for table in design.items),
            *definitions,
            *(_code_list(*one) for one in lists.items()),
            *(_condition(table, column) for table, column in columns if column.asked_when),
            OID=design.version,
            Name=f"Settings version {design.settings.number}",
        ),
        OID=STUDY,
    )


def _unit_oid(unit: str) -> str:
    if unit in _NUMBERED_UNITS:
        return f"MU.{_NUMBERED_UNITS.index(unit) + 1}"
    return f"MU.U.{quote(unit, safe='')}"


def _code_list_owners(design: Design) -> dict[tuple[str, str], Column]:
    """For each column, the one that its code list is named after, whatever else the file holds.

    That is the column itself, except that a table's reasons for a blank share the list of the oldest.
    """
    owners: dict[tuple[str, str], Column] = {}
    for table, items in design.items.items():
        owners |= {(table, column.name): column for column in items.values()}
        if reasons := [column for column in items.values() if column.codes == WHY_BLANK]:
            oldest = min(reasons, key=lambda column: min(column.by_version, default=1))
            owners |= {(table, column.name): oldest for column in reasons}
    return owners


def _references(name: str, oids: Iterable[str]) -> Iterator[str]:
    # Nothing is mandatory: a participant may leave, a form go undone and an item unanswered.
    for number, oid in enumerate(oids, 1):
        yield element(f"{name}Ref", **{f"{name}OID": oid}, OrderNumber=str(number), Mandatory="No")


def _events(design: Design, seen: Seen) -> Iterator[str]:
    tables = {COMMON: [table for table in design.items if table not in design.in_visits]}
    for visit in design.dataset.visits:
        slot = VisitKey.SCREENING if visit == VisitKey.RESCREENING else visit
        # A visit keeps the forms that it began with, which today's schedule may no longer list.
        held = sorted(table for event, table in seen.forms if event == visit)
        listed = dict.fromkeys(["visits", *design.in_force.forms(slot, design.dataset.sites), *held])
        tables[visit] = [table for table in listed if table in design.items]
    yield element("Protocol", *_references("StudyEvent", (f"SE.{event}" for event in tables)))
    for event, forms in tables.items():
        yield element(
            "StudyEventDef",
            *_references("Form", (f"F.{table}" for table in forms)),
            OID=f"SE.{event}",
            Name="Outside visits" if event == COMMON else VisitKey(event).label,
            Repeating="No",
            Type="Common" if event == COMMON else "Scheduled",
        )


def _form(design: Design, table: str) -> str:
    group = _references("ItemGroup", [f"IG.{table}"])
    return element("FormDef", *group, OID=f"F.{table}", Name=design.title(table), Repeating="No")


def _group(design: Design, table: str) -> str:
    references = (
        element(
            "ItemRef",
            ItemOID=f"I.{table}.{column.name}",
            OrderNumber=number,
            Mandatory="No",
            CollectionExceptionConditionOID=f"C.{table}.{column.name}" if column.asked_when else None,
        )
        for number, column in enumerate(design.items[table].values(), 1)
    )
    repeating = "Yes" if design.repeats(table) else "No"
    return element("ItemGroupDef", *references, OID=f"IG.{table}", Name=table, Repeating=repeating)


def _item(table: str, column: Column, longest: int, unit: str | None, codes: str | None) -> str:
    length = max((len(str(code)) for code in column.codes), default=_TEXT_LENGTH)
    return element(
        "ItemDef",
        translated("Description", column.note) if column.note else "",
        translated("Question", column.label),
        element("MeasurementUnitRef", MeasurementUnitOID=unit) if unit else "",
        *(
            element("RangeCheck", text("CheckValue", limit), Comparator=comparator, SoftHard="Hard")
            for comparator, limit in zip(("GE", "LE"), column.range or (), strict=False)
        ),
        element("CodeListRef", CodeListOID=codes) if codes else "",
        OID=f"I.{table}.{column.name}",
        Name=column.name,
        DataType=_TYPES[column.type],
        Length=max(length, longest) if column.type == "text" else None,
    )


def _code_list(oid: str, column: Column) -> str:
    entries = (
        element("CodeListItem", translated("Decode", label), CodedValue=code)
        for code, label in column.codes.items()
    )
    return element("CodeList", *entries, OID=oid, Name=column.name, DataType=_TYPES[column.type])


def _condition(table: str, column: Column) -> str:
    """ODM's condition says when an item is left out."""
    words = translated("Description", f"Skipped unless {column.asked_when}")
    return element("ConditionDef", words, OID=f"C.{table}.{column.name}", Name=f"Skip {column.name}")


def admin_data(design: Design, seen: Seen, today: date) -> str:
    """Only staff with an audit record in the file are named, so none in the de-identified profile."""
    names = dict(User.objects.filter(username__in=seen.actors).values_list("username", "full_name"))
    users = (
        element("User", text("LoginName", actor), text("FullName", names.get(actor, actor)), OID=f"U.{actor}")
        for actor in sorted(seen.actors)
    )
    version = element(
        "MetaDataVersionRef", StudyOID=STUDY, MetaDataVersionOID=design.version, EffectiveDate=today
    )
    sites = (
        element("Location", version, OID=f"L.{site.code}", Name=site.name, LocationType="Site")
        for site in Site.objects.filter(code__in=design.dataset.sites)
    )
    return element("AdminData", *users, *sites, StudyOID=STUDY)
