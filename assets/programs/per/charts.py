"""The charts on a PER statement: prices against the strike price, and the months in the average."""

from collections.abc import Iterator
from datetime import timedelta
from weakref import WeakKeyDictionary

import polars as pl
from matplotlib import dates
from matplotlib.axes import Axes

from assets.determinants.sheet import Sheet
from assets.programs.common.presentation.charts import BLUE, GREY, ORANGE, Chart, drawn
from assets.programs.common.presentation.party_lines import PartyLines

_DRAWN: WeakKeyDictionary[Sheet, dict[str, list[Chart]]] = WeakKeyDictionary()


def charts(statement: PartyLines) -> Iterator[Chart]:
    obligations = statement.own("obligation")
    for zone in obligations["capacity_zone"].unique().sort() if obligations.height else ():
        # They are the same for every party in the zone.
        drawn_for = _DRAWN.setdefault(statement.sheet, {})
        if zone not in drawn_for:
            drawn_for[zone] = list(_of_zone(statement, zone))
        yield from drawn_for[zone]


def _of_zone(statement: PartyLines, zone: str) -> Iterator[Chart]:
    frames = statement.sheet.frames
    in_zone = pl.col("capacity_zone") == zone
    past = frames["past"].filter(in_zone)
    sheets = [
        statement.lineage.of(digest).sheet
        for digest in (frames["computed"].filter(in_zone)["sheet"] if "computed" in frames else ())
    ]
    if sheets:
        hours = pl.concat(
            s.frames["hour"]
            .join(s.frames["lmp"], on="hour")
            .select("hour", "day", "price", "strike_price", "hourly_per")
            for s in sheets
        )
        days = (
            hours.group_by("day")
            .agg(pl.col("price").max(), pl.col("strike_price").min())
            .sort("day")
            .upsample("day", every="1d")
        )
        rents = hours.filter(pl.col("hourly_per") > 0)

        def prices(axes: Axes) -> None:
            axes.plot(days["day"], days["price"], color=BLUE, linewidth=0.9, label="Highest price of the day")
            axes.plot(days["day"], days["strike_price"], color=GREY, label="Strike price")
            axes.scatter(
                rents["day"], rents["price"], color=ORANGE, s=12, zorder=3, label=f"PER hours ({rents.height})"
            )
            axes.xaxis.set_major_formatter(
                dates.ConciseDateFormatter(axes.xaxis.get_major_locator(), show_offset=False)
            )
            axes.set(ylabel="$/MWh", xlim=(days["day"][0] - timedelta(days=2), days["day"][-1] + timedelta(days=2)))

        yield drawn(f"{zone}: real-time price against the strike price", prices, wide=True)

    def monthly(axes: Axes) -> None:
        axes.bar(past["month"], past["monthly_per"], color=BLUE, width=0.6, label="Monthly PER")
        axes.axhline(past["monthly_per"].to_numpy().mean(), color=ORANGE, label="Average")
        axes.set_ylabel("$/kW-month")
        axes.grid(axis="x", visible=False)

    yield drawn(f"{zone}: the months in the average", monthly, wide=True)
