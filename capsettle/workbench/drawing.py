"""The geometry of the workbench's own charts. The templates draw them as SVG, so that names stay text."""

import math
from collections.abc import Sequence
from typing import NamedTuple

WIDTH, HEIGHT = 760, 170
_LEFT, _TOP, _BOTTOM = 58, 8, 22
_WIDEST_BAR, _LABELS = 56, 8


class Bar(NamedTuple):
    """It spans two values, of which the first is mostly 0. Bars with one `slot` stand in one place."""

    slot: int
    start: float
    end: float
    title: str
    style: str = ""
    href: str | None = None


class Chart(NamedTuple):
    # Each bar with its x, y, width and height; each grid line's y and text; each label's x and text.
    bars: list[tuple[Bar, float, float, float, float]]
    lines: list[tuple[float, str]]
    labels: list[tuple[float, str]]
    width: int = WIDTH
    height: int = HEIGHT
    left: int = _LEFT


def _short(value: float, step: float) -> str:
    size, unit = next(((s, u) for s, u in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if step >= max(s / 10, 1e3)), (1, ""))
    return f"{value / size + 0:,.10g}{unit}" if value else "0"


def chart(bars: Sequence[Bar], labels: Sequence[str], floor: float | None = None, width: int = WIDTH) -> Chart:
    """`labels` has one for each slot. `floor` is where the axis begins, if not at 0."""
    values = [value for bar in bars for value in (bar.start, bar.end)] + [floor or 0]
    rough = ((max(values) - min(values)) or 1) / 4
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= rough)
    first, last = math.floor(min(values) / step), max(math.ceil(max(values) / step), math.floor(min(values) / step) + 1)

    def y(value: float) -> float:
        return round(_TOP + (last - value / step) / (last - first) * (HEIGHT - _TOP - _BOTTOM), 2)

    edge = (first if (floor or 0) > 0 else last) * step
    bars = [bar._replace(start=edge) if floor and bar.start == floor else bar for bar in bars]
    slot = (width - _LEFT - 4) / max(len(labels), 1)
    wide = min(slot * 0.8, _WIDEST_BAR)
    placed = [
        (
            bar,
            round(_LEFT + slot * (bar.slot + 0.5) - wide / 2, 2),
            y(max(bar.start, bar.end)),
            round(wide, 2),
            max(round(abs(y(bar.start) - y(bar.end)), 2), 0.8 * (bar.start != bar.end)),
        )
        for bar in bars
    ]
    every = math.ceil(len(labels) / min(_LABELS, width // (8 * max(map(len, labels), default=1) + 16) or 1)) or 1
    return Chart(
        placed,
        [(y(tick * step), _short(round(tick * step, 12), step)) for tick in range(first, last + 1)],
        [(round(_LEFT + slot * (n + 0.5), 2), text) for n, text in enumerate(labels) if n % every == 0],
        width,
    )
