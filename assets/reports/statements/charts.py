"""A statement's charts, as inline SVG. Each program draws its own, in its `charts.py`."""

import io
import pickle
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from assets.programs.common.parts import declared
from assets.reports.statements.statement import Statement

BLUE, ORANGE, GREY = "#1f5f9e", "#c85a12", "#7a8591"
# matplotlib's settings are the whole process's, and the workbench draws from several threads.
_DRAWING = threading.Lock()
# As many as most axes have. One that has more makes the rest itself.
_TICKS = 7
# From a figure's left edge to the foot of the upright title's letters.
_TITLE_INCHES = 0.18
_LEGENDS: dict[tuple[bool | str, ...], str] = {}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "capsettle",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e9ed",
    "axes.axisbelow": True,
    "xtick.bottom": False,
    "ytick.left": False,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Chart:
    title: str
    svg: str
    wide: bool


def _figure(wide: bool) -> Figure:
    # An SVG is measured in points, of which an inch has 72.
    return Figure(figsize=(9.4 if wide else 4.6, 2.7), dpi=72)


@cache
def _blank(wide: bool) -> bytes:
    """Making a figure's axes and ticks takes several times as long as copying them."""
    figure = _figure(wide)
    figure.subplots_adjust(left=0.075 if wide else 0.15, right=0.97, top=0.88, bottom=0.17)
    axes = figure.add_subplot()
    # Each axis's title has a fixed place, which spares measuring the tick labels.
    axes.xaxis.set_label_coords(0.5, -0.135)
    axes.yaxis.set_label_coords(_TITLE_INCHES / figure.get_figwidth(), 0.525, figure.transFigure)
    axes.locator_params("y", nbins=_TICKS - 1)
    axes.xaxis.get_major_ticks(_TICKS)
    axes.yaxis.get_major_ticks(_TICKS)
    return pickle.dumps(figure)


class _Renderer(RendererSVG):
    """matplotlib would measure the same labels again for each figure."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return _measured(s, prop.copy(), ismath)


_measured = lru_cache(maxsize=2**12)(TextToPath().get_text_width_height_descent)


def _svg(figure: Figure) -> str:
    buffer = io.StringIO()
    renderer = _Renderer(*figure.bbox.size, buffer, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    figure.draw(renderer)
    renderer.finalize()
    svg = buffer.getvalue()
    return re.sub(r'\sxmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :]).replace("xlink:href", "href")


def _legend(axes: Axes, wide: bool) -> str:
    """The last part of an SVG. It takes a fifth of a chart's time, so charts with the same labels share one."""
    handles, labels = axes.get_legend_handles_labels()
    if (key := (wide, *labels)) not in _LEGENDS:
        figure, place = _figure(wide), axes.get_position()
        figure.legend(
            handles, labels, loc="lower left", bbox_to_anchor=(place.x0, place.y1), ncols=3, borderaxespad=0.2
        )
        figure.set_frameon(False)
        figure.set_gid("legend")
        _LEGENDS[key] = "".join(_svg(figure).partition('<g id="legend">')[1:])
    return _LEGENDS[key]


def drawn(title: str, draw: Callable[[Axes], None], wide: bool = False) -> Chart:
    """Whatever has a label is in the legend. One label must look the same in every chart."""
    with _DRAWING, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = pickle.loads(_blank(wide))
        (axes,) = figure.axes
        draw(axes)
        return Chart(title, _svg(figure).rpartition("</svg>")[0] + _legend(axes, wide), wide)


def charts(statement: Statement) -> list[Chart]:
    return list(declared(statement.version.program, "charts", "charts", lambda _: ())(statement))
