"""What a client asks about the project. None of it holds a participant's data."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

from django.http import HttpResponse, JsonResponse

from core.spreadsheets import as_text
from exchange.api import replies
from exchange.api.fields import EVENTS, Field, box_label, fields_of, form_titles, forms_by_visit
from exchange.api.logic import branching_logic
from exchange.api.parameters import Parameters
from exchange.api.writing import is_writable
from exchange.dataset import Dataset
from instruments.kit import Text, Ticks
from study.models import Site
from study.schedule import VisitKey

Table = tuple[list[str], list[list[Any]]]

# Clients switch features on by REDCap's version. This one has the parameters that are understood here.
VERSION = "14.0.0"
_DICTIONARY = [
    *("field_name", "form_name", "section_header", "field_type", "field_label"),
    *("select_choices_or_calculations", "field_note", "text_validation_type_or_show_slider_number"),
    *("text_validation_min", "text_validation_max", "identifier", "branching_logic", "required_field"),
    *("custom_alignment", "question_number", "matrix_group_name", "matrix_ranking", "field_annotation"),
]
_VALIDATION = {"integer": "integer", "decimal": "number", "date": "date_ymd"}
_PROJECT = {
    "project_id": 1,
    "project_title": "My-AHA",
    "in_production": 1,
    "project_language": "English",
    "is_longitudinal": 1,
    "has_repeating_instruments_or_events": 0,
    "surveys_enabled": 0,
    "scheduling_enabled": 0,
    "record_autonumbering_enabled": 0,
    "randomization_enabled": 0,
    "ddp_enabled": 0,
    "missing_data_codes": "",
}


def _is_required(field: Field) -> bool:
    """An item that some version lacks is blank in that version's forms."""
    item = field.item
    if item is None or field.instrument is None or item.optional or item.unless:
        return False
    return all(item.name in version.items for version in field.instrument.versions)


def _entry(field: Field, by_item: dict[str, list[Field]]) -> list[str]:
    column, item = field.column, field.item
    kind, label, codes = "radio" if column.codes else "text", column.label, column.codes
    if isinstance(item, Ticks):
        kind, label = "checkbox", str(item.label)
        codes = {box.box: box_label(box) for box in by_item[item.name]}
    elif codes == {1: "Yes", 0: "No"}:
        kind, codes = "yesno", {}
    elif isinstance(item, Text) and item.long:
        kind = "notes"
    low, high = column.range if column.range and kind == "text" else ("", "")
    choices = (f"{code}, {str(text).replace('|', '/')}" for code, text in codes.items())
    entry = {
        "field_name": field.original,
        "form_name": field.form,
        "field_type": kind,
        "field_label": label,
        "select_choices_or_calculations": " | ".join(choices),
        "field_note": ". ".join(filter(None, [column.unit, column.note])),
        "text_validation_type_or_show_slider_number": _VALIDATION.get(column.type, "") * (kind == "text"),
        "text_validation_min": low,
        "text_validation_max": high,
        "branching_logic": branching_logic(item.when, by_item) if item and item.when else "",
        "required_field": "y" if _is_required(field) else "",
        "field_annotation": "" if is_writable(field) else "@READONLY",
    }
    return [str(entry.get(name, "")) for name in _DICTIONARY]


def _metadata(dataset: Dataset, given: Parameters) -> Table:
    fields, rows = fields_of(dataset), []
    names = set(given.names("fields", {one.original for one in fields}))
    forms = given.names("forms", form_titles())
    for form, group in groupby(fields, lambda one: one.form):
        own = [one for one in group if not one.is_status]
        by_item: dict[str, list[Field]] = {}
        for field in own:
            by_item.setdefault(field.item.name if field.item else "", []).append(field)
        for name, field in {one.original: one for one in own}.items():
            if name in names or form in forms or not (names or forms):
                rows.append(_entry(field, by_item))
    return _DICTIONARY, rows


def _field_names(dataset: Dataset, given: Parameters) -> Table:
    fields = fields_of(dataset)
    names = given.names("field", {one.original for one in fields})
    rows = [[one.original, one.box, one.name] for one in fields if one.original in names or not names]
    return ["original_field_name", "choice_value", "export_field_name"], rows


def _instruments(dataset: Dataset, given: Parameters) -> Table:
    return ["instrument_name", "instrument_label"], list(map(list, form_titles().items()))


def _events(dataset: Dataset, given: Parameters) -> Table:
    given.names("arms", ["1"])
    rows = [[str(VisitKey(key).label), 1, name, "", n] for n, (name, key) in enumerate(EVENTS.items(), 1)]
    return ["event_name", "arm_num", "unique_event_name", "custom_event_label", "event_id"], rows


def _mapping(dataset: Dataset, given: Parameters) -> Table:
    given.names("arms", ["1"])
    forms = forms_by_visit(dataset.sites)
    rows = [[1, name, form] for name, key in EVENTS.items() for form in forms[key]]
    return ["arm_num", "unique_event_name", "form"], rows


def _arms(dataset: Dataset, given: Parameters) -> Table:
    given.names("arms", ["1"])
    return ["arm_num", "name"], [[1, "Arm 1"]]


def _groups(dataset: Dataset, given: Parameters) -> Table:
    sites = enumerate(Site.objects.order_by("code"), 1)
    rows = [[site.name, site.code.lower(), n] for n, site in sites if site.code in dataset.sites]
    return ["data_access_group_name", "unique_group_name", "data_access_group_id"], rows


def _project(dataset: Dataset, given: Parameters) -> Table:
    return list(_PROJECT), [list(_PROJECT.values())]


CONTENTS: dict[str, Callable[[Dataset, Parameters], Table]] = {
    "metadata": _metadata,
    "exportFieldNames": _field_names,
    "instrument": _instruments,
    "event": _events,
    "formEventMapping": _mapping,
    "arm": _arms,
    "dag": _groups,
    "project": _project,
}


def describe(content: str, dataset: Dataset, given: Parameters, form: str) -> HttpResponse:
    names, rows = CONTENTS[content](dataset, given)
    given.finish()
    if form == "json" and content == "project":
        return JsonResponse(_PROJECT)
    if form == "csv" and content == "dag":
        rows = [[as_text(name), *rest] for name, *rest in rows]
    return replies.table(form, names, rows)
