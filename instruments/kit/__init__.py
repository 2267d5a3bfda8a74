"""What an instrument file needs to declare its items, skips, checks and scores."""

from instruments.kit.conditions import (
    all_of,
    answered,
    any_of,
    at_least,
    below,
    equals,
    missing_as,
    no,
    not_,
    yes,
)
from instruments.kit.dates import PartialDate
from instruments.kit.earlier import Earlier, UnknownVersion
from instruments.kit.instrument import (
    Contradiction,
    Finding,
    Impossible,
    Instrument,
    Prompt,
    Section,
    Unlikely,
)
from instruments.kit.items import (
    YES_NO,
    Choice,
    Date,
    Item,
    Number,
    Option,
    Text,
    Ticks,
    Varying,
    YesNo,
    named_options,
    numbered,
    opposed,
    options,
    points,
)
from instruments.kit.lists import listed, rows
from instruments.kit.parameters import ParameterKind, parameters_used
from instruments.kit.scores import Score, banded, item_mean, mean_of_answered, total
from instruments.kit.text import _
from instruments.kit.timing import Countdown, Delay
from instruments.kit.values import Values

__all__ = [
    "YES_NO",
    "Choice",
    "Contradiction",
    "Countdown",
    "Date",
    "Delay",
    "Earlier",
    "Finding",
    "Impossible",
    "Instrument",
    "Item",
    "Number",
    "Option",
    "ParameterKind",
    "PartialDate",
    "Prompt",
    "Score",
    "Section",
    "Text",
    "Ticks",
    "UnknownVersion",
    "Unlikely",
    "Values",
    "Varying",
    "YesNo",
    "_",
    "all_of",
    "answered",
    "any_of",
    "at_least",
    "banded",
    "below",
    "equals",
    "item_mean",
    "listed",
    "mean_of_answered",
    "missing_as",
    "named_options",
    "no",
    "not_",
    "numbered",
    "opposed",
    "options",
    "parameters_used",
    "points",
    "rows",
    "total",
    "yes",
]
