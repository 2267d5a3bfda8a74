"""What a registered instrument must keep to, so that it changes the meaning of no name, file or address."""

import re
from collections import Counter
from collections.abc import Iterable

from django.urls import resolve, reverse
from django.utils.translation import gettext as _

from assessments.entry.form import InstrumentForm
from core.errors import Refused
from exchange.api.fields import ENROLMENT, EVENT, GROUP, VISIT
from exchange.columns import Column
from exchange.dataset import tables
from exchange.imports.sheet import KEYS
from exchange.names import stem
from exchange.versions import changed_in_kind, form_columns
from instruments.kit import Instrument
from instruments.kit.text import quoted
from study import matching
from study.schedule import VisitKey

_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_LONGEST_KEY = 31  # it names a sheet of a workbook
_LONGEST_NAME = 100
_OTHER_SHEETS = ("codebook", "history")  # Excel keeps the second for itself
# A form's page sends these beside its answers.
_PAGE_INPUTS = (
    *InstrumentForm.base_fields,
    *("csrfmiddlewaretoken", "intent", "version", "wording", "revision", "typed_at", "go", "blanks_seen"),
    *(matching.PARTICIPANT_KEY, matching.SIGNED_IN_AT),
)


def require_fit(instrument: Instrument, others: list[Instrument]) -> None:
    _require_key(instrument.key)
    _require_own_names(instrument)
    _require_free_names(instrument, others)
    if changed := changed_in_kind(instrument):
        message = _("These hold another kind of answer than before, so each needs a new name: %(names)s.")
        raise Refused(message % {"names": _listed(changed)})


def _listed(names: Iterable[str]) -> str:
    return ", ".join(map(quoted, list(names)[:20]))


def _require_name(name: str, longest: int) -> None:
    if len(name) > longest or not _NAME.fullmatch(name):
        message = _(
            "%(name)s cannot be a name. Begin with a letter, and use at most %(limit)s small letters, "
            "digits and single underscores."
        )
        raise Refused(message % {"name": quoted(name), "limit": longest})


def _require_key(key: str) -> None:
    _require_name(key, _LONGEST_KEY)
    page = resolve(reverse("form", args=["AAA-001", VisitKey.BASELINE.value, key]))
    taken = {*tables.declared([]), *_OTHER_SHEETS, ENROLMENT, VISIT, *VisitKey.values}
    if key in taken or page.url_name != "form":
        raise Refused(_("The app itself uses the key %(key)s. Choose another key.") % {"key": quoted(key)})


def _table(instrument: Instrument) -> list[Column]:
    return tables.declared([instrument])[instrument.key]


def _require_own_names(instrument: Instrument) -> None:
    from exchange.formats.dta import STATA  # pandas loads only when it is needed
    from exchange.formats.sav import SPSS

    declared = [item.name for section in instrument.sections for item in section.items]
    declared += [score.name for score in instrument.scores]
    for name in declared:
        _require_name(name, _LONGEST_NAME)
    table = _table(instrument)
    for names in (
        declared,
        [column.name for column in form_columns(instrument)],
        [f"{instrument.key}_complete", *map(STATA.name, table)],
        [SPSS.name(column) for column in table],
    ):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            message = _("Exports of “%(form)s” would have these columns twice: %(names)s.")
            raise Refused(message % {"form": instrument.title, "names": _listed(repeated)})


def _names_of(instrument: Instrument, table: list[Column]) -> set[str]:
    names = {stem(column.name) for column in table} - {"participant", "visit"}
    return names | {f"{instrument.key}_complete"}


def _require_free_names(instrument: Instrument, others: list[Instrument]) -> None:
    """All forms share one row in an import and in the API."""
    wanted = _names_of(instrument, _table(instrument))
    for earlier in instrument.versions[-2:-1]:
        wanted -= _names_of(earlier, _table(earlier))  # it keeps those, whatever a later release brings
    study = tables.declared([])
    reserved = {column.name for table in ("participants", "visits") for column in study[table]}
    reserved |= {*KEYS, *_PAGE_INPUTS, EVENT, GROUP, f"{ENROLMENT}_complete", f"{VISIT}_complete"}
    if taken := sorted(wanted & reserved):
        message = _("The app itself uses these names: %(names)s. Choose other names.")
        raise Refused(message % {"names": _listed(taken)})
    declared = tables.declared(others)
    for other in others:
        if taken := sorted(wanted & _names_of(other, declared[other.key])):
            message = _("These names belong to “%(form)s”: %(names)s. Choose other names.")
            raise Refused(message % {"form": other.title, "names": _listed(taken)})
