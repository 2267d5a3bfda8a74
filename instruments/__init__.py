"""The trial's instruments, one file each. Dropping a file in here registers it."""

import pkgutil
from functools import cache
from importlib import import_module

from instruments.kit import Instrument, UnknownVersion


@cache
def catalogue() -> dict[str, Instrument]:
    """The current version of every declared instrument, by key."""
    found = {}
    for module in pkgutil.iter_modules(__path__):
        if not module.ispkg:
            for value in vars(import_module(f"{__name__}.{module.name}")).values():
                if isinstance(value, Instrument):
                    found[value.key] = value
    return dict(sorted(found.items()))


def declaration(key: str, version: int) -> Instrument:
    """One version of an instrument. Raises UnknownVersion if this release does not have it."""
    current = catalogue().get(key)
    if current is None:
        raise UnknownVersion(key, version)
    return current.at_version(version)


def versions(key: str) -> tuple[Instrument, ...]:
    """Every version of an instrument, oldest first."""
    return catalogue()[key].versions
