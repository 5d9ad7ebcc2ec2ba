"""A statement's charts, as inline SVG. Each program draws its own, in its `charts.py`."""

import io
import pickle
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assets.common.parts import declared
from assets.reports.statements.statement import Statement

BLUE, ORANGE, GREY = "#1f5f9e", "#c85a12", "#7a8591"
# matplotlib's settings are the whole process's, and the workbench draws from several threads.
_DRAWING = threading.Lock()
# As many as most axes have. One that has more makes the rest itself.
_TICKS = 8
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


@cache
def _blank(wide: bool) -> bytes:
    """Making a figure's axes and ticks takes several times as long as copying them."""
    figure = Figure(figsize=(9.4 if wide else 4.6, 2.7))
    figure.subplots_adjust(left=0.075 if wide else 0.15, right=0.97, top=0.88, bottom=0.17)
    axes = figure.add_subplot()
    # The tick labels are one line high, so the axis's title is placed without measuring them.
    axes.xaxis.set_label_coords(0.5, -0.135)
    axes.xaxis.get_major_ticks(_TICKS)
    axes.yaxis.get_major_ticks(_TICKS)
    return pickle.dumps(figure)


def drawn(title: str, draw: Callable[[Axes], None], wide: bool = False) -> Chart:
    with _DRAWING, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = pickle.loads(_blank(wide))
        (axes,) = figure.axes
        draw(axes)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = buffer.getvalue()
    svg = re.sub(r'\sxmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :])
    return Chart(title, svg.replace("xlink:href", "href"), wide)


def charts(statement: Statement) -> list[Chart]:
    return list(declared(statement.version.program, "charts", "charts", lambda _: ())(statement))
