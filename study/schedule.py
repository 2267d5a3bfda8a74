"""The visits, and which forms each holds. A visit keeps the list that it began with."""

from collections.abc import Collection
from dataclasses import dataclass, field

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import instruments
from core.errors import Refused
from instruments.kit import Instrument


class VisitKey(models.TextChoices):
    SCREENING = "screening", gettext_lazy("Screening")
    RESCREENING = "rescreening", gettext_lazy("Second screening")
    BASELINE = "baseline", gettext_lazy("Baseline")
    MONTH_6 = "month_6", gettext_lazy("6 months")
    MONTH_12 = "month_12", gettext_lazy("12 months")
    MONTH_18 = "month_18", gettext_lazy("18 months")


FOLLOW_UP_MONTHS = {"month_6": 6, "month_12": 12, "month_18": 18}
STUDY_VISITS = ["baseline", *FOLLOW_UP_MONTHS]
SCHEDULED = ["screening", *STUDY_VISITS]  # a second screening repeats the first

_ALL, _STUDY = SCHEDULED, STUDY_VISITS
# The protocol's Table 6, in order of administration.
TABLE_6 = {
    "checklist": ["screening"],
    "ae_check": _STUDY,
    "demographics": ["baseline"],
    "demographics_update": list(FOLLOW_UP_MONTHS),
    "whoqol": _STUDY,
    "iadl": ["baseline", "month_12", "month_18"],
    "body": _ALL,
    "grip": _ALL,
    "cesd": _ALL,
    "walk": ["screening"],
    "sppb": _STUDY,
    "walk6": _STUDY,
    "tug": _STUDY,
    "ipaq": _ALL,
    "abc": _STUDY,
    "paces": ["month_18"],
    "mmse": _ALL,
    "hvlt": _ALL,
    "span": _STUDY,
    "tmt": _STUDY,
    "stroop": _STUDY,
    "coding": _STUDY,
    "hads": _ALL,
    "lsns": _STUDY,
    "ucla": _STUDY,
    "mna": _STUDY,
    "cls": ["baseline"],
    "sus": ["month_12"],
    "dart": ["month_18"],
    "ueq": ["month_18"],
}
_SCREENING_ONLY = ("checklist", "walk")
_FRIED_FORMS = ("body", "grip", "cesd", "ipaq")  # and one of the two SPPBs, for its walk


def sppb_among(forms: Collection[str]) -> str:
    """The form that counts as a visit's SPPB. With both it is the protocol's own, whatever becomes of it.

    The expanded one may then be for one arm only, and the endpoint must come from the same form in both.
    """
    return "sppb_expanded" if "sppb_expanded" in forms and "sppb" not in forms else "sppb"


def in_order() -> list[str]:
    """Every instrument. Those that the protocol does not place come last, but the SPPBs go together."""
    placed = list(TABLE_6)
    placed.insert(placed.index("sppb") + 1, "sppb_expanded")
    return list(dict.fromkeys([*placed, *instruments.catalogue()]))


def fixed(instrument: str, visit: str) -> bool | None:
    """True if the rules need the form at this visit, False if it cannot be there, else None."""
    if visit == VisitKey.SCREENING:
        return True if visit in TABLE_6.get(instrument, ()) else None
    return True if instrument in _FRIED_FORMS else False if instrument in _SCREENING_ONLY else None


def _require_apart(forms: list[str], visit: str) -> None:
    """A visit is one row of an import and of the table of visits, where a name can mean only one thing."""
    owners: dict[str, Instrument] = {}
    for instrument in map(instruments.catalogue().__getitem__, forms):
        for name in (*(score.name for score in instrument.scores), *instrument.items):
            if (other := owners.setdefault(name, instrument)) is not instrument:
                text = _(
                    "%(visit)s: “%(one)s” and “%(other)s” both have %(name)s, so exports and imports "
                    "could not tell them apart. Keep one of them at this visit."
                )
                words = {"one": other.title, "other": instrument.title, "name": name}
                raise Refused(text % (words | {"visit": VisitKey(visit).label}))


def _list_changes(name: str, before: list[str], after: list[str]) -> list[str]:
    titles = {key: instrument.title for key, instrument in instruments.catalogue().items()}
    changed = {
        _("%(list)s: added “%(form)s”"): [key for key in after if key not in before],
        _("%(list)s: removed “%(form)s”"): [key for key in before if key not in after],
    }
    return [
        text % {"list": name, "form": titles.get(key, key)} for text, keys in changed.items() for key in keys
    ]


def _protocol_forms() -> dict[str, list[str]]:
    return {visit: [key for key, visits in TABLE_6.items() if visit in visits] for visit in SCHEDULED}


@dataclass(frozen=True)
class Schedule:
    forms: dict[str, list[str]] = field(default_factory=_protocol_forms)
    word_lists: dict[str, int] = field(
        default_factory=lambda: dict(zip(SCHEDULED, (1, 2, 3, 1, 2), strict=True))
    )
    intervention_only: list[str] = field(default_factory=lambda: ["sus", "dart", "ueq"])
    window_days: int = 30

    def battery(self, visit: str, *, with_intervention: bool) -> list[str]:
        return [key for key in self.forms[visit] if with_intervention or key not in self.intervention_only]

    def presets(self, visit: str) -> dict[str, int]:
        """Answers that are preselected on a new form."""
        return {"hvlt_list": self.word_lists[visit]}

    def changes_since(self, earlier: "Schedule") -> list[str]:
        """In words, visit by visit."""
        lines = []
        for visit in SCHEDULED:
            label = VisitKey(visit).label
            lines += _list_changes(str(label), earlier.forms[visit], self.forms[visit])
            if self.word_lists[visit] != earlier.word_lists[visit]:
                lists = {"visit": label, "old": earlier.word_lists[visit], "new": self.word_lists[visit]}
                lines.append(_("%(visit)s: from HVLT word list %(old)d to %(new)d") % lists)
        only = _("Only with the intervention")
        lines += _list_changes(only, earlier.intervention_only, self.intervention_only)
        if self.window_days != earlier.window_days:
            days = {"old": earlier.window_days, "new": self.window_days}
            lines.append(_("Visit window: from ± %(old)d to ± %(new)d days") % days)
        return lines

    def check(self) -> None:
        catalogue = instruments.catalogue()
        for visit in SCHEDULED:
            if unknown := set(self.forms[visit]) - set(catalogue):
                raise Refused(_("There is no instrument called %(key)s.") % {"key": min(unknown)})
            _require_apart(self.forms[visit], visit)
            for key, instrument in catalogue.items():
                words = {"form": instrument.title, "visit": VisitKey(visit).label}
                if fixed(key, visit) and key not in self.battery(visit, with_intervention=False):
                    raise Refused(_("%(visit)s: the rules need “%(form)s” from everyone.") % words)
                if fixed(key, visit) is False and key in self.forms[visit]:
                    raise Refused(_("“%(form)s” belongs to the screening only.") % words)
        for visit in STUDY_VISITS:
            if sppb_among(self.forms[visit]) not in self.battery(visit, with_intervention=False):
                text = _(
                    "%(visit)s: the rules need the SPPB, or the expanded one in its place, from everyone."
                )
                raise Refused(text % {"visit": VisitKey(visit).label})
