"""Audit entries in words. An action or a field that is not known here is read from its own name."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import instruments
from core.audit.writing import SYSTEM
from core.models import AuditEntry
from core.templatetags.ui import moment
from dashboards.audit import places
from dashboards.audit.form_versions import FormVersions
from instruments.kit import Instrument
from instruments.kit.values import MISSING_REASONS
from study.models import User
from study.models.participants import PARTICIPANT_ACTOR
from study.schedule import VisitKey

_TITLES = {
    "participant.status": gettext_lazy("Participant's status changed"),
    "participant.crossover": gettext_lazy("Crossover changed"),
    "screening.medication": gettext_lazy("Medication review changed"),
    "visit.settings": gettext_lazy("Visit moved to new settings"),
    "site.settings": gettext_lazy("Site moved to other settings"),
    "approval.voided": gettext_lazy("Approval taken back: entered in error"),
    "form.conflict": gettext_lazy("Form not saved: someone else had saved first"),
    "form.change_discarded": gettext_lazy("Unsaved change discarded"),
    "form.answered_ahead": gettext_lazy("Questionnaire answered at home, before its visit"),
    "form.queued": gettext_lazy("Form had waited on a tablet"),
    "event.unmatched": gettext_lazy("Event not recorded: the server no longer had its participant"),
    "identity.lost": gettext_lazy("Identity lost with the site's key"),
    "identity.found": gettext_lazy("Lost key found: sealed records open again"),
    "identity.searched": gettext_lazy("Identities checked for a duplicate"),
}
_FORM_PARTS = ("answers", "missing", "scores")
# Links that the entry's heading already gives, and bookkeeping. The export has them all.
_UNSHOWN = ("participant", "instrument", "instrument_version", "registration_key", "lost_records")


class Line(NamedTuple):
    field: str
    label: str
    old: str
    new: str
    stored: tuple[Any, Any]
    shown: bool = True


@dataclass(frozen=True)
class Reading:
    entry: AuditEntry
    title: str
    who: str
    about: str
    url: str
    place: places.Place
    lines: list[Line]

    @property
    def shown(self) -> list[Line]:
        return [line for line in self.lines if line.shown]

    @property
    def replaces(self) -> bool:
        return any(line.old for line in self.shown)


def plain(name: str) -> str:
    return str(capfirst(name.replace(".", " ").replace("_", " ")))


def title(action: str) -> str:
    return str(_TITLES.get(action) or plain(action))


def labels(instrument: Instrument) -> dict[str, str]:
    """Of its items and scores by name, then of those that only its earlier versions have."""
    found: dict[str, str] = {}
    for version in reversed(instrument.versions):
        for name, item in version.items.items():
            found.setdefault(name, version.label_of(item, {}))
        for score in version.scores:
            found.setdefault(score.name, score.title())
    return found


def _any(value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return ", ".join(map(_any, value))
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_any(one)}" for key, one in value.items())
    return "" if value is None else str(value)


def _in_instrument(instrument: Instrument, part: str, name: str, value: Any) -> str:
    try:
        if value is None:
            return ""
        if part == "missing":
            return f"({_(MISSING_REASONS[value])})"
        if part == "answers":
            item = instrument.items[name]
            return item.show(item.load(value), {})
        score = next(score for score in instrument.scores if score.name == name)
        return score.show(score.load(value))
    except (KeyError, StopIteration):  # from a version that this release does not have
        return _any(value)


def _discarded_line(one: dict[str, str]) -> Line:
    typed = _("%(typed)s (discarded)") % {"typed": one["typed"] or "—"}
    return Line(f"discarded.{one['name']}", one["label"], one["saved"], typed, (one["saved"], one["typed"]))


@cache
def _fields(label: str) -> "dict[str, models.Field[Any, Any]]":
    found = (model for model in apps.get_models() if model._meta.label_lower == label)
    return {field.name: field for model in found for field in model._meta.concrete_fields}


class Reader:
    def __init__(self, people: list[User], *, only_item: str = "") -> None:
        self._names = {one.username: one.full_name for one in people} | {
            SYSTEM: _("The app itself"),
            PARTICIPANT_ACTOR: _("The participant"),
        }
        self._users = {str(one.pk): f"{one.full_name} ({one.username})" for one in people}
        self._only_item = only_item
        self._labels: dict[Instrument, dict[str, str]] = {}

    def read(self, entries: list[AuditEntry]) -> list[Reading]:
        subjects = {entry.subject for entry in entries}
        found, names = places.of(subjects), places.names(subjects)
        versions = FormVersions(entries, found)
        return [
            self._read(one, found.get(one.subject, places.Place()), names.get(one.subject), versions)
            for one in entries
        ]

    def _read(
        self, entry: AuditEntry, place: places.Place, name: str | None, versions: FormVersions
    ) -> Reading:
        instrument = instruments.catalogue().get(place.form)
        label, _colon, key = entry.subject.partition(":")
        code, url = entry.chain if entry.chain_prefix else "", ""
        about = [code, dict(VisitKey.choices).get(place.visit), instrument and instrument.title, name]
        if instrument:
            url = reverse("form", args=[code, place.visit, place.form])
            about.append(self._labels_of(instrument).get(place.item))
        elif place.visit:
            url = reverse("visit", args=[code, place.visit])
        elif code:
            url = reverse("participant", args=[code])
        elif label == User._meta.label_lower:
            about.append(self._users.get(key))
        elif label and not name:
            about.append(f"{plain(self._model_name(label))} {key}")
        if instrument and label == places.FORM:
            was, now = versions.around(entry, instrument)
            lines = list(self._lines(entry, label, now, was))
        else:
            lines = list(self._lines(entry, label, None, None))
        if self._only_item and label == places.FORM:
            lines = [line for line in lines if line.field.rpartition(".")[2] == self._only_item]
        who = self._names.get(entry.actor, entry.actor)
        where = " · ".join(str(part) for part in about if part)
        return Reading(entry, title(entry.action), who, where, url, place, lines)

    @staticmethod
    def _model_name(label: str) -> str:
        field = next(iter(_fields(label).values()), None)
        return str(field.model._meta.verbose_name) if field else label.partition(".")[2]

    def _labels_of(self, instrument: Instrument) -> dict[str, str]:
        if instrument not in self._labels:
            self._labels[instrument] = labels(instrument)
        return self._labels[instrument]

    def _lines(
        self, entry: AuditEntry, model: str, instrument: Instrument | None, was: Instrument | None
    ) -> Iterator[Line]:
        """`instrument` is the form's version after the entry, and `was` its version before."""
        values: dict[str, Any] = dict(entry.changes)
        for name, detail in entry.details.items():
            if name == "discarded":
                yield from map(_discarded_line, detail)
            elif instrument and name in _FORM_PARTS:
                values |= {f"{name}.{item}": (None, one) for item, one in detail.items()}
            elif detail not in (None, "", {}, []):
                values.setdefault(name, (None, detail))
        # PostgreSQL keeps no order in JSON, so items are put in the form's.
        named = self._labels_of(instrument) if instrument else {}
        order = {name: place for place, name in enumerate(named)}
        for path in sorted(values, key=lambda path: order.get(path.partition(".")[2], -1)):
            part, _dot, name = path.partition(".")
            old, new = values[path]
            field = _fields(model).get(path)
            if instrument and part in _FORM_PARTS:
                label = named.get(name, name)
                before = _in_instrument(was or instrument, part, name, old)
                after = _in_instrument(instrument, part, name, new)
            elif field:
                label = plain(str(field.verbose_name))
                before, after = self._in_field(field, old), self._in_field(field, new)
                if isinstance(field, models.BooleanField) and not new:  # False is left out of the trail
                    after = _("No")
            else:
                label = f"{plain(part)}: {name.replace('_', ' ')}" if name else plain(part)
                before, after = _any(old), _any(new)
            is_link = field is not None and field.related_model not in (None, User) and old is None
            is_key = isinstance(field, models.UUIDField) or (is_link and str(new).isdecimal())
            is_new_version = path == "instrument_version" and old is not None
            shown = is_new_version or not (is_key or path in _UNSHOWN)
            yield Line(path, label, before, after, (old, new), shown=shown)

    def _in_field(self, field: "models.Field[Any, Any]", value: Any) -> str:
        if value is None or isinstance(value, list | dict):
            return _any(value)
        if isinstance(field, models.DateTimeField):
            return moment(timezone.localtime(datetime.fromisoformat(value)))
        if isinstance(field, models.DateField):
            return date_format(date.fromisoformat(value))
        if field.related_model is User:
            return self._users.get(str(value), str(value))
        return _any(dict(field.flatchoices).get(value, value))
