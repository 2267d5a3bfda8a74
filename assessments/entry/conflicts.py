"""Settling a stale save, field by field."""

from dataclasses import dataclass
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext as _

from assessments.actions.saving import StaleSave
from assessments.history import shown_answer, shown_date
from instruments.kit import Instrument, Ticks
from study import matching

KEEP, THEIRS = "keep__", "theirs__"


@dataclass(frozen=True)
class Difference:
    name: str
    label: str
    mine: str
    theirs: str
    suggested: str  # the side that changed it, or empty if both did
    their_inputs: list[tuple[str, Any]]


def _side(content: dict[str, Any], name: str) -> tuple[Any, Any]:
    if name == "form_date":
        return content["date"], None
    return content["answers"].get(name), content["missing"].get(name)


def differences(instrument: Instrument, stale: StaleSave) -> list[Difference]:
    theirs, found = stale.latest.content, []
    for name in [*instrument.items, "form_date"]:
        base, mine, (answer, missing) = (_side(version, name) for version in (stale.base, stale.mine, theirs))
        if mine == (answer, missing):
            continue
        if item := instrument.items.get(name):
            label = instrument.label_of(item, theirs["answers"])
            shown = [shown_answer(item, version) for version in (stale.mine, theirs)]
        else:
            label = _("Date of this form")
            shown = [shown_date(version) or _("The visit's date") for version in (stale.mine, theirs)]
        values = (answer or [Ticks.NONE]) if isinstance(answer, list) else [answer]
        inputs = [(name, value) for value in values] + [(f"{name}__missing", missing)]
        found.append(
            Difference(
                name,
                label,
                mine=shown[0],
                theirs=shown[1],
                suggested="theirs" if mine == base else "mine" if (answer, missing) == base else "",
                their_inputs=[(THEIRS + key, value) for key, value in inputs if value is not None],
            )
        )
    return found


def carried_inputs(data: QueryDict) -> list[tuple[str, str]]:
    """The author's own inputs, to travel through the conflict page unchanged."""
    own_fields = {"csrfmiddlewaretoken", "base_revision", "reason", matching.SIGNED_IN_AT}
    return [(name, value) for name, values in data.lists() if name not in own_fields for value in values]


def merged(data: QueryDict) -> QueryDict:
    """The posted form, with the other person's answer wherever the conflict page chose it."""
    result = data.copy()
    for key in data:
        if key.startswith((KEEP, THEIRS)):
            del result[key]
        if key.startswith(KEEP) and data[key] == "theirs":
            name = key.removeprefix(KEEP)
            for field in (name, f"{name}__missing"):
                result.setlist(field, data.getlist(THEIRS + field))
            if result.get("intent") == "not_done":
                result["intent"] = "draft"  # an answer is being kept
    return result
