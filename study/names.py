"""Comparing names that people typed, whatever their case, accents and order."""

import unicodedata
from difflib import SequenceMatcher

_ALIKE = 0.82  # Müller and Mueller are alike; Maria and Mario are not


def name_parts(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("-", " ").replace(".", " "))
    return "".join(letter for letter in letters if letter.isalnum() or letter.isspace()).split()


def _stands_for(printed: str, registered: str) -> bool:
    is_initial = len(printed) == 1 and registered.startswith(printed)
    return is_initial or SequenceMatcher(None, printed, registered).ratio() >= _ALIKE


def could_be_signed_by(printed: str, *, given_name: str, family_name: str) -> bool:
    """The given name decides, since a family name changes with marriage and is shared with a spouse."""
    parts, given, family = name_parts(printed), name_parts(given_name), name_parts(family_name)
    if any(_stands_for(part, one) for part in parts for one in given):
        return True
    without_spaces = ("".join(given + family), "".join(family + given), "".join(family))
    return "".join(parts) in without_spaces
