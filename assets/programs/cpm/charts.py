"""The chart on a CPM statement: each designation's availability against the Schedule 6 curve."""

from collections.abc import Iterator

import polars as pl
from matplotlib.axes import Axes

from assets.determinants.rulebook import PARAMETERS
from assets.programs.common.presentation.charts import BLUE, GREY, Chart, drawn
from assets.programs.common.presentation.party_lines import PartyLines
from validations.parameters import built_in

_LABELS = 12
_FACTOR = "cpm.availability_factor."


def charts(statement: PartyLines) -> Iterator[Chart]:
    designations = statement.own("designation")
    measured = (
        designations.filter(pl.col("monthly_price").is_null()).drop_nulls("availability_factor")
        if designations.height
        else designations
    )
    if measured.is_empty():
        return
    table = {p.name: float(p.value) for p in built_in() if p.name.startswith(_FACTOR)}
    table |= {
        name: float(value)
        for name, value in statement.sheet.frames[PARAMETERS].select("name", "value").rows()
        if name in table
    }
    lowest = min(85, int(measured["forced_availability"].to_numpy().min()) - 3)
    curve = sorted(
        point for name, value in table.items() if (point := (int(name.removeprefix(_FACTOR)), value))[0] >= lowest
    )

    def draw(axes: Axes) -> None:
        axes.plot(*zip(*curve, strict=True), color=GREY, label="Schedule 6")
        axes.scatter(
            measured["forced_availability"], measured["availability_factor"], color=BLUE, zorder=3, label="This month"
        )
        points = measured.group_by("forced_availability", "availability_factor").agg(
            pl.col("designation_id").sort().head(3).str.join(", ")
        )
        for number, (x, y, name) in enumerate(
            points.sort("forced_availability").rows() if points.height <= _LABELS else ()
        ):
            offset = (0, 8) if number % 2 == 0 else (0, -15)
            axes.annotate(name, (x, y), xytext=offset, textcoords="offset points", ha="center")
        axes.margins(y=0.12)
        axes.set(xlabel="Availability, %", ylabel="Factor")

    yield drawn("Availability against the Schedule 6 curve", draw, wide=True)
