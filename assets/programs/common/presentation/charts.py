"""Draws a chart as inline SVG. Each program says what its statements' charts show, in its own `charts.py`."""

import io
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assets.programs.common.parts import declared
from assets.programs.common.presentation.party_lines import PartyLines

BLUE, ORANGE, GREY, GREEN = "#1f5f9e", "#c85a12", "#7a8591", "#a9d8b8"
# matplotlib's settings are the whole process's, and the workbench draws from several threads.
_DRAWING = threading.Lock()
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


def drawn(title: str, draw: Callable[[Axes], None], wide: bool = False, legend_columns: int = 3) -> Chart:
    """Return the chart that `draw` makes on empty axes. Whatever it gives a label is in the legend."""
    buffer = io.StringIO()
    with _DRAWING, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(9.4 if wide else 4.6, 2.7))
        figure.subplots_adjust(left=0.075 if wide else 0.15, right=0.97, top=0.88, bottom=0.17)
        axes = figure.add_subplot()
        axes.locator_params("y", nbins=6)
        draw(axes)
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=legend_columns,
            borderaxespad=0.2,
            columnspacing=1,
            handlelength=1.5,
        )
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = buffer.getvalue()
    # Within a page, an SVG needs neither its XML prologue nor its namespaces.
    inline = re.sub(r'\sxmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :]).replace("xlink:href", "href")
    return Chart(title, inline, wide)


def charts_of(statement: PartyLines) -> list[Chart]:
    return list(declared(statement.program, "charts", "charts", lambda _: ())(statement))
