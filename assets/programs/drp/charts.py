"""The charts on a DRP statement: baseline against metered load in each curtailment."""

from collections.abc import Iterator
from functools import partial
from math import nan

import polars as pl
from matplotlib.axes import Axes

from assets.programs.common.presentation.charts import GREEN, ORANGE, Chart, drawn
from assets.programs.common.presentation.party_lines import PartyLines
from assets.programs.drp.party_hours import curtailed, own_ids, rows_of, shares_of, site_hours

# Beyond this many, a party's events are charted in total rather than subject by subject.
_LOAD_CHARTS = 24
# The lines are drawn over the bars, and must show against them.
_LIGHT_BLUE = "#8db4dc"
_MEASURES = ["baseline_mw", "metered_mw", "promised_mw"]


def charts(statement: PartyLines) -> Iterator[Chart]:
    subjects = [
        _named(statement, site_hours(statement, own_ids(statement, "load")), "load_id"),
        _named(statement, rows_of(statement, "portfolio_hour", own_ids(statement, "portfolio")), "portfolio"),
    ]
    for name, event, rows in _events(subjects):
        title = f"{name}, {event} on {rows['hour'][0]:%Y-%m-%d}: baseline against metered load"
        yield drawn(title, partial(_draw, rows))
    sites = _named(statement, site_hours(statement, shares_of(statement).select("load_id")), "load_id")
    for name, _, rows in _events([sites]):
        day = rows["hour"][0]
        yield drawn(f"{name}, {day:%A} {day.day} {day:%B}", partial(_draw_for_customer, rows), legend_columns=4)


def _named(statement: PartyLines, hours: pl.DataFrame, column: str) -> pl.DataFrame:
    hours = curtailed(statement, hours)
    return hours.select("event_id", "hour", *_MEASURES, name=column) if hours.height else hours


def _events(frames: list[pl.DataFrame]) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """Yield each chart's subject, event and hours."""
    if not (frames := [frame for frame in frames if frame.height]):
        return
    hours = pl.concat(frames)
    if hours.select("name", "event_id").n_unique() > _LOAD_CHARTS:
        hours = hours.with_columns(name=pl.format("{} loads together", pl.col("name").n_unique().over("event_id")))
    totals = (
        hours.group_by("event_id", "name", "hour")
        .agg(pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()) for name in _MEASURES)
        .with_columns(target_mw=pl.col("baseline_mw") - pl.col("promised_mw"))
        .sort("hour", "name", "event_id")
    )
    for (event, name), rows in totals.group_by("event_id", "name", maintain_order=True):
        yield name, event, rows


def _draw(
    rows: pl.DataFrame, axes: Axes, labels: tuple[str, ...] = ("Metered", "Baseline", "Less nominations")
) -> None:
    places, (metered, baseline, target) = range(rows.height), labels
    axes.bar(places, rows["metered_mw"].fill_null(nan), width=0.6, color=_LIGHT_BLUE, label=metered)
    axes.set_xticks(places, rows["hour"].dt.strftime("%H:%M").to_list())
    ends = [place + side for place in places for side in (-0.42, 0.42, nan)]
    for column, label, color, style in (("baseline_mw", baseline, ORANGE, "-"), ("target_mw", target, "#222b35", ":")):
        levels = rows[column].to_numpy().repeat(3)
        axes.plot(ends, levels, style, color=color, label=label, linewidth=2, solid_capstyle="butt")
    for place in rows["metered_mw"].is_null().arg_true():
        axes.text(place, 0.5, "No reading", ha="center", transform=axes.get_xaxis_transform())
    axes.set(xlabel="Hour starting", ylabel="MW", xlim=(-0.5, rows.height - 0.5))
    axes.grid(axis="x", visible=False)


def _draw_for_customer(rows: pl.DataFrame, axes: Axes) -> None:
    """Draw it in kW, with what was delivered stacked on what was used."""
    rows = rows.with_columns(pl.col(*_MEASURES, "target_mw") * 1000)
    _draw(rows, axes, ("Used", "Baseline", "Target"))
    delivered, used = (rows["baseline_mw"] - rows["metered_mw"]).clip(0), rows["metered_mw"].fill_null(0)
    axes.bar(range(rows.height), delivered.fill_null(0), 0.6, used, color=GREEN, label="Delivered")
    for place, (kw, top) in enumerate(zip(delivered, used + delivered, strict=True)):
        if kw is not None:
            axes.annotate(
                f"{kw:,.0f} kW cut" if rows.height <= 4 else f"{kw:,.0f}",
                (place, top),
                (0, 3),
                textcoords="offset points",
                ha="center",
            )
    axes.use_sticky_edges = False
    axes.margins(y=0.14)
    axes.set_ylim(bottom=min(0, *used))
    axes.set_ylabel("kW")
