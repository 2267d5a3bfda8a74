"""A table's header: which known column a heading means, and the extra rows that survey tools put under it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

_LONGEST_HEADING = 200
_PART = re.compile(r"[0-9]+|[^0-9\s_.^‐-―−-]+")
_NUMBER = re.compile(r"[+-]?[\d.,]+")
# Qualtrics repeats these names, with spaces, in its row of question texts.
_QUALTRICS_COLUMNS = {"startdate", "enddate", "recordeddate", "responseid"}
_QUALTRICS_IDS = re.compile(r"""\{\s*["']ImportId["']\s*:""")
_SURVEYMONKEY_KINDS = {"Response", "Open-Ended Response"}


def _spelling(heading: str) -> str:
    """The same for `hads_01`, `HADS1` and `hads.1`. Numbers stay apart, so `hads_1_1` is not `hads_11`."""
    if len(heading) > _LONGEST_HEADING:
        return heading
    parts = []
    for part in _PART.findall(unicodedata.normalize("NFKC", heading).lower()):
        if part.isdigit():
            part = f"_{part.lstrip('0')}_"
        parts.append(part)
    return "".join(parts)


class KnownColumns:
    """The column names that a reader knows, found under any spelling."""

    def __init__(self, names: Collection[str]) -> None:
        self.names = dict.fromkeys(names)
        self._by_spelling: dict[str, list[str]] = defaultdict(list)
        for name in self.names:
            self._by_spelling[_spelling(name)].append(name)

    def meanings(self, heading: str) -> list[str]:
        """More than one if the heading is ambiguous."""
        if heading in self.names:
            return [heading]
        alike = self._by_spelling.get(_spelling(heading), [])
        return [name for name in alike if name.lower() == heading.lower()] or alike

    def among(self, headings: Iterable[str]) -> set[str]:
        return {name for heading in set(headings) for name in self.meanings(heading)}


def extra_rows(header: Sequence[str], below: Sequence[Sequence[str]], known: KnownColumns) -> int:
    """How many of the rows below the header are a survey tool's further headings.

    Only a mark that no row of answers has will do, since these rows are left out without a word.
    """
    for count, cells in enumerate(below[:2], 1):
        filled = [cell for cell in cells if cell]
        if all(_QUALTRICS_IDS.match(cell) for cell in filled):
            return count
    if below and _is_question_texts(list(zip(header, below[0], strict=False)), known):
        return 1
    return 0


def _is_question_texts(cells: list[tuple[str, str]], known: KnownColumns) -> bool:
    """`cells` are a row's, each with its column's heading."""
    texts = [cell for heading, cell in cells if known.meanings(heading)]
    if not texts or any(_NUMBER.fullmatch(text) for text in texts):
        return False
    filled = set(texts) - {""}
    if filled and filled <= _SURVEYMONKEY_KINDS:
        return True
    repeated = {_spelling(heading) for heading, cell in cells if _spelling(heading) == _spelling(cell)}
    if repeated & _QUALTRICS_COLUMNS:
        return True
    first_heading = next(heading for heading, _cell in cells if heading)
    return all(texts) and _spelling(first_heading) in repeated
