"""The trial's instruments, one file each. Dropping a file in here registers it.

A higher layer may add instruments that live elsewhere, through `use_registry`.
"""

import pkgutil
from collections.abc import Callable
from functools import cache, lru_cache, wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeVar

from instruments.kit import Instrument, UnknownVersion

_P = ParamSpec("_P")
_Result = TypeVar("_Result")

_registry: Callable[[], tuple[Instrument, ...]] = tuple


def use_registry(registry: Callable[[], tuple[Instrument, ...]] | None) -> None:
    """`registry` gives the current version of each further instrument, and None stands for none.

    It is asked at every look-up, so it must be quick, and give the same objects until something changes.
    """
    global _registry
    _registry = registry or tuple


@cache
def built_in() -> dict[str, Instrument]:
    """The current version of every instrument that has a file here, by key."""
    found = {}
    for module in pkgutil.iter_modules(__path__):
        if not module.ispkg:
            for value in vars(import_module(f"{__name__}.{module.name}")).values():
                if isinstance(value, Instrument):
                    found[value.key] = value
    return dict(sorted(found.items()))


def catalogue() -> dict[str, Instrument]:
    """The current version of every instrument, by key. The registered ones come last."""
    if registered := _registry():
        return _by_key((*built_in().values(), *registered))
    return built_in()


catalogue.cache_clear = built_in.cache_clear  # type: ignore[attr-defined]


@lru_cache(maxsize=4)
def _by_key(every: tuple[Instrument, ...]) -> dict[str, Instrument]:
    """If a later release brings an instrument with a registered one's key, the study's forms keep theirs."""
    return {one.key: one for one in every}


def is_registered(key: str) -> bool:
    return any(one.key == key for one in _registry())


def cache_with_catalogue(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    """Like `functools.cache`, for a result that depends on the catalogue. It is renewed when that changes."""
    untyped: Callable[..., _Result] = function

    @lru_cache(maxsize=1024)
    def cached(_registered: tuple[Instrument, ...], *arguments: Any, **named: Any) -> _Result:
        return untyped(*arguments, **named)

    @wraps(function)
    def call(*arguments: _P.args, **named: _P.kwargs) -> _Result:
        given: tuple[Any, ...] = arguments
        by_name: dict[str, Any] = named
        return cached(_registry(), *given, **by_name)

    return call


def declaration(key: str, version: int) -> Instrument:
    """One version of an instrument. Raises UnknownVersion if this release does not have it."""
    current = catalogue().get(key)
    if current is None:
        raise UnknownVersion(key, version)
    return current.at_version(version)


def versions(key: str) -> tuple[Instrument, ...]:
    """Every version of an instrument, oldest first."""
    return catalogue()[key].versions
