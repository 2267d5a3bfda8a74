"""A skip condition in words, for a form on paper, where nothing folds away by itself."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from instruments.kit import Choice, Instrument, Number, Ticks
from instruments.kit.conditions import Condition
from instruments.kit.context import CONTEXT_ITEMS
from instruments.kit.expressions import describe
from instruments.kit.expressions.grammar import COMPARISONS
from instruments.kit.values import MISSING_REASONS


def in_words(condition: Condition, instrument: Instrument, numbers: Mapping[str, int]) -> str:
    """`numbers` has the number that each question bears on the page."""

    def words(condition: Condition, holds: bool) -> tuple[str, str]:
        """The text, and the word that joins its outermost parts."""
        operator, *operands = condition
        if operator == "not":
            return words(operands[0], not holds)
        if operator in COMPARISONS:
            return _two_values(condition, holds, instrument, numbers), ""
        if operator not in ("all", "any"):
            return _comparison(condition, holds, instrument, numbers), ""
        if len(operands) == 1:
            return words(operands[0], holds)
        joint = _("and") if (operator == "all") == holds else _("or")
        parts = (words(part, holds) for part in operands)
        return f" {joint} ".join(text if own in ("", joint) else f"({text})" for text, own in parts), joint

    return words(condition, True)[0]


def _what(name: str, instrument: Instrument, numbers: Mapping[str, int]) -> str:
    if name in numbers:
        return _("question %(number)s") % {"number": numbers[name]}
    if item := instrument.items.get(name) or CONTEXT_ITEMS.get(name):
        return str(item.label).lower()
    return name


def _two_values(condition: Condition, holds: bool, instrument: Instrument, numbers: Mapping[str, int]) -> str:
    text = describe(condition, naming=lambda name: _what(name, instrument, numbers))
    if holds:
        return text
    return _("it is not true that %(comparison)s") % {"comparison": text}


def _comparison(condition: Condition, holds: bool, instrument: Instrument, numbers: Mapping[str, int]) -> str:
    operator, name, *operands = condition
    if name == "follow_up":
        later = (1 in operands[0]) == holds
        return _("this is a visit after baseline") if later else _("this is the screening or the baseline")
    if name == "replaces_sppb":
        replaces = (1 in operands[0]) == holds
        return _("this form replaces the classic SPPB") if replaces else _("this form is an extra one")
    item = instrument.items.get(name) or CONTEXT_ITEMS[name]
    what = _what(name, instrument, numbers)
    value = ""
    if operator == "answered":
        yes, no = _("%(what)s is filled in"), _("%(what)s is blank")
        if name not in numbers:
            yes, no = _("%(what)s is known at this visit"), _("%(what)s is not known at this visit")
    elif operator == "missing":
        value = f" {_('or')} ".join(f"“{_(MISSING_REASONS[reason])}”" for reason in operands[0])
        yes, no = _("%(what)s is marked %(value)s"), _("%(what)s is not marked %(value)s")
    elif operator == "in":
        labels = {o.code: f"“{o.label}”" for o in item.options} if isinstance(item, Choice) else {}
        joint = _("or") if holds else _("nor")
        value = f" {joint} ".join(labels.get(code, str(code)) for code in operands[0])
        if isinstance(item, Ticks):
            yes, no = _("%(what)s has a tick for %(value)s"), _("%(what)s has no tick for %(value)s")
        else:
            yes = _("%(what)s is %(value)s")
            no = _("%(what)s is neither %(value)s") if operands[0][1:] else _("%(what)s is not %(value)s")
    else:
        value = f"{operands[0]} {item.unit if isinstance(item, Number) else ''}".strip()
        if operator == "at_least":
            yes, no = _("%(what)s is %(value)s or more"), _("%(what)s is blank or under %(value)s")
        else:
            yes, no = _("%(what)s is under %(value)s"), _("%(what)s is blank or at least %(value)s")
    return (yes if holds else no) % {"what": what, "value": value}
