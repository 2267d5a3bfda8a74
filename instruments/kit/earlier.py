"""An earlier version of an instrument, kept as its difference from the next one."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from instruments.kit.items import Item
from instruments.kit.scores import Score
from instruments.kit.text import _

if TYPE_CHECKING:
    from instruments.kit.instrument import Instrument, Section

_Named = TypeVar("_Named", Item, Score)


class UnknownVersion(LookupError):
    """A form was stored by a version that this release does not have. The message is for the user."""

    def __init__(self, title: str, version: int) -> None:
        message = _(
            "“%(form)s” was saved in version %(version)s of the form, which this release of My-AHA does "
            "not have. The answers are safe. Ask your administrator to install the release that saved it, "
            "or a later one."
        )
        super().__init__(message % {"form": title, "version": version})


@dataclass(frozen=True)
class Earlier:
    """How `version` differed from the version after it. Whatever is not named here is shared, words too."""

    version: int
    change: str  # what the next version changed, in a sentence for the study's staff
    _: KW_ONLY
    without: Collection[str] = ()  # the items and scores that the next version added
    items: Sequence[Item] = ()  # as they were, of those that the next version changed or removed
    scores: Sequence[Score] = ()  # likewise
    sections: Sequence[Section] = ()  # those that the next version removed whole
    # Where a removed item or score stood: its name -> the name before it, or "" for the first place.
    # A section goes by its first item. One that is not listed goes last.
    after: Mapping[str, str] = field(default_factory=dict)
    other: Mapping[str, Any] = field(default_factory=dict)  # other fields as they were, such as `checks`

    def rebuild(self, following: Instrument) -> Instrument:
        """This version in full, given the one after it."""
        self._check(following)
        sections = self._sections(following.sections)
        scores = self._changed(following.scores, self.scores)
        for score in self.scores:
            if score not in scores:
                self._put_back(score, [scores])
        fields = {
            "version": self.version,
            "earlier": [one for one in following.earlier if one.version < self.version],
            "sections": sections,
            "scores": scores,
            "headline": [name for name in following.headline if name not in self.without],
            "contradictions": [one for one in following.contradictions if one.item not in self.without],
            "starts_from": {
                name: sources for name, sources in following.starts_from.items() if name not in self.without
            },
        }
        return replace(following, **{**fields, **self.other})

    def _check(self, following: Instrument) -> None:
        if self.version != following.version - 1:
            raise ValueError(f"{following.key}: version {following.version - 1} is not declared")
        names = {*following.items, *(score.name for score in following.scores)}
        if unknown := sorted(set(self.without) - names):
            raise ValueError(f"{following.key}: version {following.version} has no {', '.join(unknown)}")

    def _changed(self, following: Sequence[_Named], own: Sequence[_Named]) -> list[_Named]:
        as_it_was = {one.name: one for one in own}
        return [as_it_was.get(one.name, one) for one in following if one.name not in self.without]

    def _sections(self, following: Sequence[Section]) -> list[Section]:
        item_lists = [self._changed(section.items, self.items) for section in following]
        kept = {item.name for items in item_lists for item in items}
        for item in self.items:
            if item.name not in kept:
                self._put_back(item, item_lists)
        sections = [
            replace(section, items=items)
            for section, items in zip(following, item_lists, strict=True)
            if items
        ]
        for section in self.sections:
            number, _position = self._place(section.items[0].name, [one.items for one in sections])
            if self.after.get(section.items[0].name) != "":
                number += 1
            sections.insert(number, section)
        return sections

    def _put_back(self, removed: _Named, lists: Sequence[list[_Named]]) -> None:
        number, position = self._place(removed.name, lists)
        lists[number].insert(position, removed)

    def _place(self, name: str, lists: Sequence[Sequence[_Named]]) -> tuple[int, int]:
        """In which of the lists something removed stood, and at which position."""
        if name not in self.after:
            return len(lists) - 1, len(lists[-1])
        if self.after[name] == "":
            return 0, 0
        for number, members in enumerate(lists):
            for position, member in enumerate(members, 1):
                if member.name == self.after[name]:
                    return number, position
        raise ValueError(f"Version {self.version} has no {self.after[name]} for {name} to follow")
