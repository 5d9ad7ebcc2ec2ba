"""The chart on an RMR statement: the year's actual fuel cost against its cap."""

from collections.abc import Iterator

import polars as pl
from matplotlib import ticker
from matplotlib.axes import Axes

from assets.programs.common.presentation.charts import BLUE, GREY, Chart, drawn
from assets.programs.common.presentation.party_lines import PartyLines


def charts(statement: PartyLines) -> Iterator[Chart]:
    frames, units = statement.sheet.frames, statement.own("unit")
    if units.is_empty():
        return
    columns = ("facility_id", "month", "actual_fuel_cost", "cap_fuel_cost")
    months = [frames["facility"].with_columns(month=pl.lit(statement.month))]
    months = [frame.select(columns) for frame in (frames.get("earlier_facility"), *months) if frame is not None]
    for name in units.filter(pl.col("technology") == "thermal")["facility_id"].unique().sort():
        year = pl.concat(months).filter(pl.col("facility_id") == name).sort("month")

        def draw(axes: Axes, year: pl.DataFrame = year) -> None:
            labels = year["month"].str.to_date("%Y-%m").dt.strftime("%b")
            axes.plot(labels, year["cap_fuel_cost"].cum_sum() / 1e3, "o--", color=GREY, label="Cap", markersize=4)
            axes.plot(labels, year["actual_fuel_cost"].cum_sum() / 1e3, "o-", color=BLUE, label="Actual", markersize=4)
            axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
            axes.set_ylabel("$ thousand")

        yield drawn(f"{name}: cumulative actual against capped fuel cost. The lesser is billed.", draw, wide=True)
