"""The results of a version of the rules never change."""

from django.utils import translation

from screening.rules import facts
from screening.rules.versions import VERSIONS
from tests.screening.pins import digest

# Version 1 was worked out by the code of release b525ff3. Add a line for a new version, and edit none.
PINS = {
    1: "76fe04cff0a39842",
    2: "9f8fc6369ec06ddf",
}


def test_every_version_decides_as_it_was_pinned():
    with translation.override(None):
        found = {number: digest(rules, facts.with_grip_unable) for number, rules in VERSIONS.items()}
    assert found == PINS, "Changed results need a new version in screening/rules/versions.py."
