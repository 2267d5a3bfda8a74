"""Which form has a name to itself, where all forms share one row as in the API. A given name never changes.

A name belongs to whoever had it first. A form that comes to it later gets `<form>__<name>`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from exchange.columns import Column
from instruments.kit import Instrument

# The instruments of the first release. Their version 1 had its names before any other form.
FIRST_RELEASE = frozenset(
    """
    abc ae_check balance body cesd checklist cls coding dart demographics demographics_update grip hads hui
    hvlt iadl ipaq lsns mmse mna paces promis_pf_10a promis_pf_10b promis_pf_20a promis_pf_4a promis_pf_6b
    promis_pf_8b promis_pf_cat span sppb sppb_expanded stroop sus tmt tug ucla ueq walk walk6 whoqol
    """.split()  # noqa: SIM905
)
# Where instruments share a name that the first release did not have: the name -> the form that had it first,
# or "" if they came together. A test fails until such a name is listed.
FIRST_TO_HAVE: dict[str, str] = {}

_STUDY, _FIRST, _LATER = range(3)


def stem(name: str) -> str:
    """A checkbox's columns are one field."""
    return name.partition("___")[0]


def _item(name: str) -> str:
    """The reason for a blank goes with its item."""
    return name.removesuffix("_miss")


class Names:
    def __init__(self, reserved: Iterable[str]) -> None:
        """`reserved` are the names of what is on no instrument, such as `age`."""
        self._ranks: dict[str, dict[str, int]] = defaultdict(dict)
        for name in reserved:
            self._ranks[name][""] = _FIRST

    def add(self, instrument: Instrument, columns: Iterable[Column], *, is_registered: bool = False) -> None:
        """A study registers only names that are free, so whatever shares one came with a later release."""
        for column in columns:
            name = stem(column.name)
            had_it_first = FIRST_TO_HAVE.get(_item(name)) == instrument.key
            is_released = instrument.key in FIRST_RELEASE and min(column.by_version, default=1) == 1
            if is_registered:
                rank = _STUDY
            elif is_released or had_it_first:
                rank = _FIRST
            else:
                rank = _LATER
            self._ranks[name][instrument.key] = min(rank, self._ranks[name].get(instrument.key, rank))

    def prefix(self, form: str, column: Column) -> str:
        """What goes before the column's name. The form of a reserved name is ""."""
        ranks = self._ranks[stem(column.name)]
        if any(rank <= ranks[form] for other, rank in ranks.items() if other != form):
            return f"{form or 'study'}__"
        return ""

    def unsettled(self) -> Mapping[str, list[str]]:
        """The shared names for which nothing says who had them first, with their forms."""
        return {
            _item(name): list(ranks)
            for name, ranks in self._ranks.items()
            if len(ranks) > 1 and min(ranks.values()) == _LATER and _item(name) not in FIRST_TO_HAVE
        }
