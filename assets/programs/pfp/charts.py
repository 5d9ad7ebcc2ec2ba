"""The charts on a Pay-for-Performance statement: what was provided against what was required, in each event."""

import math
from collections.abc import Iterator

import polars as pl
from matplotlib.axes import Axes

from assets.programs.common.presentation.charts import BLUE, ORANGE, Chart, drawn
from assets.programs.common.presentation.party_lines import PartyLines

# Beyond this many, each event is charted for a zone's resources together.
_RESOURCE_CHARTS = 24
_LABELS = 6


def charts(statement: PartyLines) -> Iterator[Chart]:
    frames, own = statement.sheet.frames, statement.own("obligation")
    if own.is_empty() or "interval" not in frames:
        return
    start = pl.col("interval_start")
    # An event is a zone's run of intervals with no break.
    begins = pl.when((start.diff() != pl.duration(minutes=5)).fill_null(True)).then(start)
    rows = (
        frames["interval"]
        .join(own, on="resource_id", how="semi")
        .join(frames["performance"], on=["resource_id", "interval_start"])
        .sort("resource_id", start)
        .with_columns(event=begins.forward_fill().over("resource_id"), name="resource_id")
    )
    if rows.select("resource_id", "event").n_unique() > _RESOURCE_CHARTS:
        rows = rows.with_columns(name=pl.col("capacity_zone") + " together")
    totals = rows.group_by("event", "name", start).agg(pl.col("provided_mw", "required_mw").sum())
    totals = totals.sort("event", "name", start).with_columns(start.dt.convert_time_zone(statement.sheet.time_zone))
    for (_, name), event in totals.group_by("event", "name", maintain_order=True):

        def draw(axes: Axes, event: pl.DataFrame = event) -> None:
            edges, every = range(event.height + 1), math.ceil(event.height / _LABELS)
            axes.stairs(event["provided_mw"], edges, fill=True, color=BLUE, label="Provided")
            axes.stairs(event["required_mw"], edges, baseline=None, color=ORANGE, linewidth=2, label="Required")
            axes.set_xticks(edges[:-1:every], event["interval_start"].dt.strftime("%H:%M").gather_every(every))
            axes.set(xlabel="Interval starting", ylabel="MW")
            axes.grid(axis="x", visible=False)

        yield drawn(f"{name}: scarcity from {event['interval_start'][0]:%Y-%m-%d %H:%M %Z}", draw)
