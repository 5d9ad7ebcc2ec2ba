"""The charts on a DRP statement: baseline against metered load in each curtailment."""

from collections.abc import Iterator
from math import nan

import polars as pl
from matplotlib.axes import Axes

from assets.programs.common.presentation.charts import BLUE, ORANGE, Chart, drawn
from assets.programs.common.presentation.party_lines import PartyLines

# Beyond this many, a portfolio's events are charted in total rather than load by load.
_LOAD_CHARTS = 24


def _local(statement: PartyLines) -> pl.Expr:
    return pl.col("hour").dt.convert_time_zone(statement.sheet.time_zone).dt.replace_time_zone(None)


def charts(statement: PartyLines) -> Iterator[Chart]:
    frames, loads = statement.sheet.frames, statement.own("load")
    if loads.is_empty() or "curtailment" not in frames:
        return
    hours = (
        frames["event_hour"]
        .filter(pl.col("kind") == "curtailment")
        .join(loads, on="load_id", how="semi")
        .join(frames["load_hour"], on=["load_id", "hour"])
        .with_columns(
            _local(statement), target_mw=pl.col("baseline_mw") - pl.col("hourly_mnc_mw") - pl.col("hourly_ahc_mw")
        )
    )
    if hours.select("load_id", "event_id").n_unique() > _LOAD_CHARTS:
        hours = hours.with_columns(
            load_id=pl.format("{} loads together", pl.col("load_id").n_unique().over("event_id"))
        )
    totals = (
        hours.group_by("event_id", "load_id", "hour")
        .agg(pl.col("baseline_mw", "metered_mw", "target_mw").sum())
        .sort("hour", "load_id", "event_id")
    )
    for (event, name), rows in totals.group_by("event_id", "load_id", maintain_order=True):

        def draw(axes: Axes, rows: pl.DataFrame = rows) -> None:
            labels, places = rows["hour"].dt.strftime("%H:%M").to_list(), range(rows.height)
            axes.bar(places, rows["metered_mw"], width=0.6, color=BLUE, label="Metered")
            axes.set_xticks(places, labels)
            ends = [place + side for place in places for side in (-0.42, 0.42, nan)]
            for column, label, color, style in (
                ("baseline_mw", "Baseline", ORANGE, "-"),
                ("target_mw", "Less nominations", "#222b35", ":"),
            ):
                levels = rows[column].to_numpy().repeat(3)
                axes.plot(ends, levels, style, color=color, label=label, linewidth=2, solid_capstyle="butt")
            axes.set(xlabel="Hour starting", ylabel="MW")
            axes.grid(axis="x", visible=False)

        yield drawn(f"{name}, {event} on {rows['hour'][0]:%Y-%m-%d}: baseline against metered load", draw)
