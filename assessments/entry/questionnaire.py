"""A questionnaire as a participant answers it, a few questions a screen, whoever lets them open it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext as _

from assessments.entry.earlier_pages import LeftBehind, left_behind, version_on_page
from assessments.entry.questions import Question, Typed, questions_of
from instruments.kit import Choice, Instrument, Item, Number, Section
from instruments.kit.conditions import names_in
from instruments.kit.entry import Entry, read_entry

QUESTIONS_A_SCREEN = 3
LINES_A_SCREEN = 12  # about what an upright tablet holds


@dataclass(frozen=True)
class Screen:
    number: int  # from 1, and the same whatever is answered
    section: Section
    items: list[Item]


def _lines(item: Item) -> int:
    if isinstance(item, Choice) and Question(item, Typed()).shape not in ("pair", "poles"):
        return 1 + len(item.options)
    return 5 if isinstance(item, Number) and item.quick else 2


def _joins(item: Item, before: list[Item]) -> bool:
    last = before[-1]
    if item.row or last.row:
        return item.row == last.row
    # A question comes after the screen that decides whether it is asked, so skips need no script.
    if item.when and {other.name for other in before}.intersection(names_in(item.when)):
        return False
    if item.name in last.unless:  # such as minutes, with their hours
        return True
    return len(before) < QUESTIONS_A_SCREEN and sum(map(_lines, [*before, item])) <= LINES_A_SCREEN


def screens_of(instrument: Instrument) -> list[Screen]:
    screens: list[Screen] = []
    for section in instrument.sections:
        for item in section.items:
            if screens and screens[-1].section is section and _joins(item, screens[-1].items):
                screens[-1].items.append(item)
            else:
                screens.append(Screen(len(screens) + 1, section, [item]))
    return screens


class Questionnaire:
    """`shown` is the instrument in the wording that the participant reads."""

    def __init__(
        self, instrument: Instrument, shown: Instrument, typed: Typed, context: Mapping[str, Any]
    ) -> None:
        self.instrument, self.shown, self.typed, self._context = instrument, shown, typed, context
        self.screens = screens_of(shown)
        self.left_behind: list[LeftBehind] = []  # given for another version, and not yet in the audit trail
        self.entry = self._read()

    def _read(self) -> Entry:
        return read_entry(self.instrument, self.typed.answers, self.typed.missing, self._context)

    def take(self, screen: Screen, data: QueryDict) -> None:
        """Replace this screen's answers with those posted. No other answer can change."""
        asked = version_on_page(self.instrument, data)
        if asked and asked is not self.instrument:
            self._take_what_fits(asked, Typed.from_post(asked, data))
            return
        posted = Typed.from_post(self.instrument, data)
        for item in screen.items:
            self.typed.answers.pop(item.name, None)
            self.typed.confirmed.discard(item.name)
            if item.name in posted.answers:
                self.typed.answers[item.name] = posted.answers[item.name]
                self.typed.missing.pop(item.name, None)
            if item.name in posted.confirmed:
                self.typed.confirmed.add(item.name)
        self.entry = self._read()

    def _take_what_fits(self, asked: Instrument, posted: Typed) -> None:
        """From a screen that was opened before the form changed its version, and so had other questions."""
        together = Typed(self.typed.answers | posted.answers)
        misfits = {one.name: one for one in left_behind(asked, self.instrument, together, self._context)}
        for name, answer in posted.answers.items():
            if name in misfits:
                if misfits[name] not in self.left_behind:
                    self.left_behind.append(misfits[name])
            elif name in self.instrument.items:
                self.typed.answers[name] = answer
                self.typed.missing.pop(name, None)
                self.typed.confirmed.discard(name)
        self.entry = self._read()

    def _asked(self) -> Iterator[Screen]:
        rows = (self.instrument.items[name].row for name in self.typed.answers)
        filled = [row for row in rows if row]
        for screen in self.screens:
            row = screen.items[0].row
            # A list offers one empty row after its last full one.
            if row and row.number > 1 + max((r.number for r in filled if r.list == row.list), default=0):
                continue
            if any(item.name not in self.entry.skipped for item in screen.items):
                yield screen

    def at(self, number: int) -> Screen:
        """This screen or, if it is not asked, the nearest that is."""
        asked = list(self._asked())
        return next((screen for screen in asked if screen.number >= number), asked[-1])

    def after(self, screen: Screen) -> Screen | None:
        return next((other for other in self._asked() if other.number > screen.number), None)

    def before(self, screen: Screen) -> Screen | None:
        return next((other for other in reversed(list(self._asked())) if other.number < screen.number), None)

    @property
    def unsettled(self) -> set[str]:
        """Answers that cannot be saved as they stand."""
        return self.entry.errors.keys() | (self.entry.doubts.keys() - self.typed.confirmed)

    @property
    def savable(self) -> dict[str, Any]:
        """The other answers. Without its first cell, the rest of a list's row cannot be saved either."""
        unsettled, items = self.unsettled, self.instrument.items
        held_back = unsettled | {n for n, item in items.items() if item.row and item.row.first in unsettled}
        return {name: value for name, value in self.typed.answers.items() if name not in held_back}

    def first_with(self, names: set[str]) -> Screen | None:
        return next((s for s in self._asked() if names.intersection(item.name for item in s.items)), None)

    def blanks(self, screen: Screen) -> list[str]:
        return [item.name for item in screen.items if item.name in self.entry.gaps]

    def questions(self, screen: Screen) -> list[Question]:
        every = questions_of(self.shown, self.typed, skipped=self.entry.skipped)
        asked = [every[item.name] for item in screen.items if not every[item.name].skipped]
        for question in asked:
            question.error = self.entry.errors.get(question.item.name, "")
            if question.item.name in self.entry.doubts and not question.error:
                # The staff's message may speak of scores, or of what most people answer.
                question.doubt = _("Please check this answer.")
        return asked

    def page(self, screen: Screen, *, checked: bool) -> dict[str, Any]:
        """For questionnaire/screen.html. `checked` is for a screen that Next has just come back to."""
        asked = list(self._asked())
        return {
            "shown": self.shown,
            "version": self.instrument.version,
            "screen": screen,
            "questions": self.questions(screen),
            "blanks": self.blanks(screen) if checked else [],
            "needs_mending": checked and any(item.name in self.unsettled for item in screen.items),
            "position": asked.index(screen) + 1,
            "total": len(asked),
            "is_last": screen is self.screens[-1]
            or (screen is asked[-1] and not self._may_open_more(screen)),
        }

    def _may_open_more(self, screen: Screen) -> bool:
        names = {item.name for item in screen.items}
        later = (item for other in self.screens[screen.number :] for item in other.items)
        return bool(screen.items[0].row) or any(
            item.when and names.intersection(names_in(item.when)) for item in later
        )

    def turn(self, screen: Screen, data: QueryDict) -> tuple[Screen | None, bool]:
        """Where Back or Next leads (None at the end), and whether something there needs a second look.

        A blank is pointed out once: nobody is made to answer.
        """
        if data.get("go") == "back":
            return self.before(screen) or screen, False
        unseen = set(self.blanks(screen)) - set(data.getlist("blanks_seen"))
        if unseen or any(item.name in self.unsettled for item in screen.items):
            return screen, True
        if following := self.after(screen):
            return following, False
        faulty = self.first_with(self.unsettled)
        return faulty, bool(faulty)
