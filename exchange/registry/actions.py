"""Registering an instrument, or a new version of one."""

import json
from collections.abc import Callable
from typing import Any

from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

import instruments
from core import audit, db
from core.errors import Refused
from exchange.models import RegisteredInstrument
from exchange.registry import checks, loading
from instruments.kit import Instrument
from instruments.kit.text import quoted
from study.models import User
from study.roles import Permission


def register(
    *, by: User, reader: Callable[[Any], Instrument], definition: Any, version: int = 1, change: str = ""
) -> Instrument:
    """Add the instrument that `reader` makes of `definition`, which is stored as JSON.

    Every process calls `reader` again, by its dotted path, so it must always give the same instrument and
    must not look into the catalogue. A `version` after the first says in `change` what it changes.
    """
    by.access.require(Permission.CHANGE_SETTINGS)
    path, stored = _path_of(reader), json.dumps(definition)
    key = reader(json.loads(stored)).key
    with audit.trail(by) as trail:
        db.lock("instruments")
        previous = _previous(key, version)
        if previous and not change.strip():
            raise Refused(_("Say what this version changes."), field="change")
        instrument = loading.built(path, stored, change.strip(), previous)
        number = RegisteredInstrument.objects.count() + 1
        others = instruments.built_in() | {one.key: one for one in loading.stored()}
        others.pop(key, None)
        checks.require_fit(instrument, list(others.values()))
        row = RegisteredInstrument(
            number=number,
            key=key,
            version=version,
            change=change.strip(),
            reader=path,
            definition=stored,
            registered_by=by,
            registered_at=trail.at,
        )
        trail.create(row, "instrument.registered")
        loading.announce(number)
    return instrument


def _path_of(reader: Callable[[Any], Instrument]) -> str:
    path = f"{reader.__module__}.{reader.__qualname__}"
    if "<" in path or import_string(path) is not reader:
        raise ValueError(f"Another process could not find {path}. Use a function at the top of a module.")
    return path


def _previous(key: str, version: int) -> Instrument | None:
    """The registered version that this one follows."""
    previous = next((one for one in loading.stored() if one.key == key), None)
    holder = previous or instruments.built_in().get(key)
    if holder and (version == 1 or previous is None):
        message = _("The key %(key)s belongs to “%(form)s”. Choose another key.")
        raise Refused(message % {"key": quoted(key), "form": holder.title})
    expected = previous.version + 1 if previous else 1
    if version != expected:
        message = _("The next version of %(key)s is %(next)s, not %(given)s.")
        raise Refused(message % {"key": quoted(key), "next": expected, "given": version})
    return previous
