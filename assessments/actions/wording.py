"""Wording packs: a study's licensed wording and translations, as sheets to fill in."""

import csv
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _

import instruments
from assessments.models import WordingPack
from core import audit, db
from core.errors import Refused
from core.spreadsheets import as_text, from_text
from core.tables import read_table
from instruments.kit import Instrument
from instruments.kit.text import fold, quoted
from instruments.kit.wording import phrases, reworded
from study.models import User
from study.roles import Permission

COLUMNS = ["instrument", "language", "key", "kind", "ours", "wording"]
MAX_CHARACTERS = 2000


class FaultyPack(Refused):
    def __init__(self, faults: list[str]) -> None:
        super().__init__(_("The pack was refused, and nothing was changed."))
        self.faults = faults


def write_sheet(instrument: Instrument, language: str, out: IO[str]) -> None:
    """With the words of the pack in force, if there is one, so that it can be revised."""
    pack = WordingPack.objects.in_force(instrument.key).get(language)
    writer = csv.writer(out)
    writer.writerow(COLUMNS)
    words = pack.words_in(instrument) if pack else {}
    for key, phrase in phrases(instrument).items():
        wording = words.get(key, "")
        writer.writerow(map(as_text, [instrument.key, language, key, *phrase, wording]))


def read_sheet(instrument: Instrument, language: str, file: IO[bytes]) -> dict[str, str]:
    table = read_table(file, known=COLUMNS, wanted=["wording"])
    if absent := [name for name in ("key", "wording") if name not in table.columns]:
        raise FaultyPack([_("The sheet has no column called %(column)s.") % {"column": absent[0]}])
    known, words, faults = phrases(instrument), {}, []
    rows: dict[str, int] = {}
    lines = list(table.named_rows(COLUMNS))
    _require_meant_for(instrument, language, [row for _number, row, _problem in lines])
    for number, row, problem in lines:
        key, wording = row["key"].lower(), from_text(row["wording"])
        for column, wanted in (("instrument", instrument.key), ("language", language)):
            if row.get(column, "").lower() not in ("", wanted):
                message = _("The %(column)s is %(value)s, not %(wanted)s.")
                problem = problem or message % {
                    "column": column,
                    "value": quoted(row[column]),
                    "wanted": wanted,
                }
        if key not in known:
            problem = problem or _("%(key)s is not a key of this instrument.") % {"key": quoted(key)}
        elif rows.setdefault(key, number) != number:
            problem = problem or _("%(key)s is also in row %(row)s.") % {"key": quoted(key), "row": rows[key]}
        elif len(wording) > MAX_CHARACTERS:
            problem = problem or _("The wording is over %(limit)s characters long.") % {
                "limit": MAX_CHARACTERS
            }
        if problem:
            faults.append(_("Row %(row)s: %(problem)s") % {"row": number, "problem": problem})
        elif wording:
            words[key] = wording
    faults += _twin_answers(instrument, words, rows)
    if not words and not faults:
        faults.append(_("The wording column is empty."))
    if faults:
        raise FaultyPack(faults)
    return words


def _require_meant_for(instrument: Instrument, language: str, rows: list[dict[str, str]]) -> None:
    """A sheet that is all for something else is sound: the choice on the page is what needs mending."""

    def other_than(wanted: str, column: str) -> str:
        named = {row.get(column, "").lower() for row in rows} - {""}
        return named.pop() if len(named) == 1 and wanted not in named else ""

    if other := instruments.catalogue().get(other_than(instrument.key, "instrument")):
        text = _("This sheet is for “%(title)s”. Upload it on that instrument's page.")
        raise Refused(text % {"title": other.title}, field="file")
    if name := dict(settings.LANGUAGES).get(other_than(language, "language")):
        text = _("This sheet is for %(language)s. Choose that language, and the file again.")
        raise Refused(text % {"language": name}, field="language")


def _twin_answers(instrument: Instrument, words: dict[str, str], rows: dict[str, int]) -> list[str]:
    """Two answers to one item with the same words could not be told apart."""
    seen: dict[tuple[str, ...], str] = {}
    faults = []
    for key, phrase in phrases(reworded(instrument, words)).items():
        if phrase.kind == "answer":
            item, _code, *variant = key.split(".")
            first = seen.setdefault((item, *variant, fold(phrase.ours)), key)
            if first != key and (key in words or first in words):
                message = _("Row %(row)s: the answers %(first)s and %(key)s have the same words.")
                faults.append(
                    message % {"row": rows[key if key in words else first], "first": first, "key": key}
                )
    return faults


def upload_pack(*, by: User, instrument: Instrument, language: str, file: IO[bytes]) -> WordingPack:
    """The pack is not used until it has been previewed and put in force."""
    by.access.require(Permission.MANAGE_WORDING)
    if language not in dict(settings.LANGUAGES):
        raise Refused(_("That is not a language that the app knows."), field="language")
    words = read_sheet(instrument, language, file)
    with audit.trail(by) as trail:
        pack = WordingPack(
            instrument=instrument.key,
            instrument_version=instrument.version,
            language=language,
            words=words,
            uploaded_by=by,
            uploaded_at=trail.at,
        )
        return trail.create(pack, "wording.uploaded")


def set_in_force(*, by: User, pack: WordingPack, in_force: bool) -> None:
    """One pack is in force for an instrument and language. Saved forms keep their own."""
    by.access.require(Permission.MANAGE_WORDING)
    with audit.trail(by) as trail:
        db.lock("wording")
        others = WordingPack.objects.filter(instrument=pack.instrument, language=pack.language, in_force=True)
        for other in others.exclude(pk=pack.pk) if in_force else ():
            trail.change(other, "wording.retired", in_force=False)
        action = "wording.in_force" if in_force else "wording.retired"
        trail.change(WordingPack.objects.get(pk=pack.pk), action, in_force=in_force)
