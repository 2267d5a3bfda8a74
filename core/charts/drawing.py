"""Shapes and words. All styling is in attributes, so a drawing looks the same in a file of its own."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

WIDTH = 720
ACCENT, SOFT, INK, QUIET, GRID, EDGE = "#0d6573", "#e4f1f3", "#1b272c", "#52626a", "#e3e8ea", "#7f8f97"
GREEN, AMBER, RED = "#1a6636", "#a36100", "#a3231b"
GOLD = "#ecb84f"  # light, to stand apart from red and green for the colour-blind too


class Count(NamedTuple):
    label: str
    value: int
    url: str = ""
    detail: bool = False  # a part of the count before it


class Drawing:
    def __init__(self, title: str, *, linked: bool) -> None:
        self.title, self.linked = title, linked
        self.parts: list[str] = []

    def shape(self, tag: str, text: object = "", **attributes: object) -> None:
        pairs = (
            (name.replace("_", "-"), f"{value:.1f}" if isinstance(value, float) else value)
            for name, value in attributes.items()
        )
        self.parts.append(
            format_html("<{0}{1}>{2}</{0}>", tag, format_html_join("", ' {}="{}"', pairs), text)
        )

    def text(self, x: float, y: float, text: object, anchor: str = "start", **style: object) -> None:
        self.shape("text", text, x=x, y=y, text_anchor=anchor, **{"fill": INK} | style)

    def line(self, points: Iterable[tuple[float, float]], stroke: str, **style: object) -> None:
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self.shape("polyline", points=path, fill="none", stroke=stroke, **style)

    @contextmanager
    def link(self, url: str, label: str) -> Iterator[None]:
        if linked := self.linked and url:
            self.parts.append(format_html('<a href="{}" aria-label="{}">', url, label))
        yield
        if linked:
            self.parts.append("</a>")

    def svg(self, height: float) -> SafeString:
        return format_html(
            '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" role="{2}" font-size="14" '
            'font-family="Roboto, Arial, sans-serif" aria-label="{3}">'
            '<rect width="{0}" height="{1}" fill="#fff"></rect>{4}</svg>',
            WIDTH,
            round(height),
            "group" if self.linked else "img",
            self.title,
            mark_safe("".join(self.parts)),
        )
