"""Writing conditions: the expressions that are true or false, such as skips."""

from instruments.kit.expressions import Condition as Condition
from instruments.kit.expressions import describe as describe
from instruments.kit.expressions import holds as holds
from instruments.kit.expressions import names_in as names_in
from instruments.kit.values import MISSING_REASONS


def equals(name: str, *codes: int | str) -> Condition:
    """The answer is one of these codes, or one of them is ticked."""
    return ("in", name, codes)


def yes(name: str) -> Condition:
    return equals(name, 1)


def no(name: str) -> Condition:
    return equals(name, 0)


def answered(name: str) -> Condition:
    return ("answered", name)


def missing_as(name: str, *reasons: str) -> Condition:
    """One of these reasons was given for the blank. With none named, any reason counts."""
    return ("missing", name, reasons or tuple(MISSING_REASONS))


def at_least(name: str, limit: int | str) -> Condition:
    return ("at_least", name, str(limit))


def below(name: str, limit: int | str) -> Condition:
    return ("below", name, str(limit))


def not_(condition: Condition) -> Condition:
    return ("not", condition)


def all_of(*conditions: Condition) -> Condition:
    return ("all", *conditions)


def any_of(*conditions: Condition) -> Condition:
    return ("any", *conditions)
