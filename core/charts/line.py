"""One person's values from visit to visit."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor, log10
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.formats import number_format
from django.utils.safestring import SafeString

from instruments.kit.numbers import write_against

Amount = Decimal | int
WIDTH, HEIGHT, LEFT, TOP, BOTTOM = 340, 170, 40, 22, 26


class Point(NamedTuple):
    label: str
    value: Amount | None
    cut_off: Amount | None = None  # it can differ from point to point, as grip's does with BMI


def axis(low: float, high: float) -> list[float]:
    """A few round numbers that span the values."""
    # A narrow axis would make a small change look like a collapse.
    room = max(0, max(3, abs(high) / 4) - (high - low)) / 2
    low, high = max(min(low, 0), low - room), high + room
    unit = 10 ** floor(log10((high - low) / 3))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= (high - low) / 4)
    return [round(n * step, 6) for n in range(floor(low / step), ceil(high / step) + 1)]


@dataclass(frozen=True)
class LineChart:
    title: str
    points: list[Point]
    caption: str = ""  # what the cut-off means
    places: int = 1
    lower_bounds: tuple[str, ...] = ()  # the labels of points whose true value may be higher: "9+"

    @property
    def has_values(self) -> bool:
        return any(point.value is not None for point in self.points)

    def shown(self, value: Amount, cut_off: Amount | None = None) -> str:
        return number_format(write_against(value, self.places, limit=cut_off))

    def svg(self, template: str = "parts/line_chart.svg") -> SafeString:
        amounts = [float(amount) for point in self.points for amount in point[1:] if amount is not None]
        ticks, column = axis(min(amounts), max(amounts)), (WIDTH - LEFT) / len(self.points)

        def y(amount: float | Amount) -> str:
            share = (float(amount) - ticks[0]) / (ticks[-1] - ticks[0])
            return f"{HEIGHT - BOTTOM - share * (HEIGHT - TOP - BOTTOM):.1f}"

        def x(place: float) -> str:
            return f"{LEFT + place * column:.1f}"

        drawn = [
            {
                "label": label,
                "x": x(place + 0.5),
                "y": "" if value is None else y(value),
                "text": ""
                if value is None
                else self.shown(value, cut_off) + "+" * (label in self.lower_bounds),
                "cut_off": "" if cut_off is None else f"M{x(place)} {y(cut_off)}H{x(place + 1)}",
            }
            for place, (label, value, cut_off) in enumerate(self.points)
        ]
        chart = {"chart": self, "points": drawn, "ticks": [(f"{tick:g}", y(tick)) for tick in ticks]}
        return render_to_string(template, chart)
