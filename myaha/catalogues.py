"""Refreshes and compiles the portal's translations, without the gettext tools: `make translations`."""

import ast
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

import instruments

ROOT = Path(__file__).resolve().parent.parent
LANGUAGES = ("it", "de", "es")
# What a participant can see, with every template that extends the portal's, and whatever these include.
TEMPLATES = ["portal/**/*.*", "interventions/sign_in_card.html"]
# A file, or after `::` the names in it, where the rest is for staff.
MODULES = [
    "interventions/portal/**/*.py",
    "interventions/models/goals.py",
    "interventions/models/groups.py::Topic",
    "interventions/programmes.py::Programme Exercise",
    "assessments/entry/questionnaire.py",
    "assessments/results/plain_words.py",
    "screening/rules/fried.py::FrailtyClass",
    "instruments/kit/items.py::IMPOSSIBLE NOT_WHOLE TOO_LONG Ticks Number",
    "instruments/kit/entry.py::HEADLESS_ROW",
    "instruments/kit/dates.py::_OF_ANY_DATE",
    "instruments/kit/numbers.py",
    "instruments/ipaq.py",
]

Key = tuple[str | None, str | tuple[str, str]]  # the context, and the message or its singular and plural
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CALL = re.compile(rf"\b(?:_|n?p?gettext)\({_STRING}(?:, {_STRING})*")
_USES = re.compile(r"""{% (?:extends|include) ["']([^"']+)""")


def _in_code(tree: ast.AST) -> Iterator[Key]:
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
            kind = re.fullmatch(r"_|(n?)(p?)gettext(?:_lazy|_noop)?", call.func.id)
            texts = [a.value for a in call.args if isinstance(a, ast.Constant) and isinstance(a.value, str)]
            if kind and texts:
                context = texts.pop(0) if kind[2] else None
                yield context, (texts[0], texts[1]) if kind[1] else texts[0]


def _in_modules() -> Iterator[tuple[Path, Key]]:
    for entry in MODULES:
        pattern, _colons, names = entry.partition("::")
        if not (paths := sorted(ROOT.glob(pattern))):
            raise LookupError(f"There is no {pattern}.")
        for path in paths:
            parts = ast.parse(path.read_text("utf-8")).body
            if names:
                named = {getattr(part, "name", "") or ast.unparse(part).split()[0]: part for part in parts}
                parts = [named[name] for name in names.split()]
            yield from ((path, key) for part in parts for key in _in_code(part))


def _in_templates() -> Iterator[tuple[Path, Key]]:
    folder = ROOT / "templates"
    paths = [path for pattern in TEMPLATES for path in sorted(folder.glob(pattern))]
    pages = (path for path in sorted(folder.rglob("*.html")) if path not in paths)
    paths += [path for path in pages if '{% extends "portal/' in path.read_text("utf-8")]
    for path in paths:
        source = path.read_text("utf-8")
        if '{% extends "base.html"' in source:  # a staff page with a part for the participant
            source = source[source.index("{% language") : source.index("{% endlanguage")]
        paths += [folder / name for name in _USES.findall(source) if folder / name not in paths]
        for call in _CALL.findall(templatize(source)):
            yield from ((path, key) for key in _in_code(ast.parse(f"{call})")))


def wanted() -> dict[Key, list[str]]:
    """Every message of the portal, with the files that have it."""
    found: dict[Key, dict[str, None]] = defaultdict(dict)
    for path, key in (*_in_templates(), *_in_modules()):
        found[key][path.relative_to(ROOT).as_posix()] = None
    for instrument in instruments.catalogue().values():
        if instrument.self_completed and not instrument.adaptive:
            found[None, instrument.title][f"instruments/{instrument.key}.py"] = None
    return {key: list(files) for key, files in found.items()}


def path_of(language: str) -> Path:
    return ROOT / "myaha" / "locale" / language / "LC_MESSAGES" / "django.po"


def read(language: str) -> Catalog:
    with path_of(language).open("rb") as file:
        return read_po(file, locale=language, abort_invalid=True)


def compiled(catalogue: Catalog) -> bytes:
    out = BytesIO()
    write_mo(out, catalogue)
    return out.getvalue()


def faults(catalogue: Catalog, messages: dict[Key, list[str]]) -> Iterator[str]:
    def blanks(text: str) -> set[str]:
        return set(re.findall(r"%\(\w+\)\w|%%|{\w+}", text))

    for context, text in messages:
        found = catalogue.get(text, context)
        given = found.string if found and not found.fuzzy else ""
        forms = [given] if isinstance(given, str) else list(given or [""])
        english = text if isinstance(text, str) else text[1]
        if not all(forms):
            yield f"{catalogue.locale}: no translation of {text!r}"
        elif blanks(forms[-1]) != blanks(english) or not blanks(forms[0]) <= blanks(english):
            yield f"{catalogue.locale}: other placeholders than in {text!r}"


def refresh(language: str, messages: dict[Key, list[str]]) -> Catalog:
    """New messages come in blank, and those no longer used go."""
    catalogue = read(language)
    known = {(one.context, one.id): one for one in catalogue if one.id}
    for one in known.values():
        catalogue.delete(one.id, one.context)
    for (context, text), files in messages.items():
        old = known.get((context, text))
        catalogue.add(
            text,
            old.string if old else None,
            [(file, 0) for file in files],
            flags=["fuzzy"] if old and old.fuzzy else [],
            user_comments=old.user_comments if old else [],
            context=context,
        )
    with path_of(language).open("wb") as file:
        write_po(file, catalogue, width=0, sort_by_file=True, include_lineno=False)
    path_of(language).with_suffix(".mo").write_bytes(compiled(read(language)))
    return catalogue


if __name__ == "__main__":
    every = wanted()
    sys.exit("\n".join(f for one in LANGUAGES for f in faults(refresh(one, every), every)) or 0)
