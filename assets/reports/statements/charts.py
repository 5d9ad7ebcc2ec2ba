"""A statement's charts, as inline SVG."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta

import matplotlib
import polars as pl
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assets.determinants.rulebook import PARAMETERS
from assets.reports.statements.statement import Statement
from validations.parameters import built_in

_BLUE, _ORANGE, _GREY = "#1f5f9e", "#c85a12", "#7a8591"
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
    "legend.frameon": False,
}
# Beyond this many, a portfolio's events are charted in total rather than load by load.
_LOAD_CHARTS = 24
_LABELS = 12
_FACTOR = "cpm.availability_factor."


@dataclass(frozen=True)
class Chart:
    title: str
    svg: str
    wide: bool


def _drawn(title: str, draw: Callable[[Axes], None], wide: bool = False) -> Chart:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(9.4 if wide else 4.6, 2.7))
        figure.subplots_adjust(left=0.075 if wide else 0.15, right=0.97, top=0.88, bottom=0.17)
        axes = figure.add_subplot()
        draw(axes)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = buffer.getvalue()
    svg = re.sub(r'\sxmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :])
    return Chart(title, svg.replace("xlink:href", "href"), wide)


def _local(statement: Statement) -> pl.Expr:
    return pl.col("hour").dt.convert_time_zone(statement.sheet.time_zone).dt.replace_time_zone(None)


def _availability(statement: Statement) -> Iterator[Chart]:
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
        axes.plot(*zip(*curve, strict=True), color=_GREY, label="Schedule 6")
        axes.scatter(
            measured["forced_availability"], measured["availability_factor"], color=_BLUE, zorder=3, label="This month"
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

    yield _drawn("Availability against the Schedule 6 curve", draw, wide=True)


def _fuel(statement: Statement) -> Iterator[Chart]:
    frames, units = statement.sheet.frames, statement.own("unit")
    if units.is_empty():
        return
    columns = ("facility_id", "month", "actual_fuel_cost", "cap_fuel_cost")
    months = [frames["facility"].with_columns(month=pl.lit(statement.version.month))]
    months = [frame.select(columns) for frame in (frames.get("earlier_facility"), *months) if frame is not None]
    for name in units.filter(pl.col("technology") == "thermal")["facility_id"].unique().sort():
        year = pl.concat(months).filter(pl.col("facility_id") == name).sort("month")

        def draw(axes: Axes, year: pl.DataFrame = year) -> None:
            labels = year["month"].str.to_date("%Y-%m").dt.strftime("%b")
            axes.plot(labels, year["cap_fuel_cost"].cum_sum() / 1e3, "o--", color=_GREY, label="Cap", markersize=4)
            axes.plot(labels, year["actual_fuel_cost"].cum_sum() / 1e3, "o-", color=_BLUE, label="Actual", markersize=4)
            axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
            axes.set_ylabel("$ thousand")

        yield _drawn(f"{name}: cumulative actual against capped fuel cost. The lesser is billed.", draw, wide=True)


def _baselines(statement: Statement) -> Iterator[Chart]:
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
        .sort("hour", "load_id")
    )
    for (event, name), rows in totals.group_by("event_id", "load_id", maintain_order=True):

        def draw(axes: Axes, rows: pl.DataFrame = rows) -> None:
            labels, places = rows["hour"].dt.strftime("%H:%M").to_list(), range(rows.height)
            axes.bar(places, rows["metered_mw"], width=0.6, color=_BLUE, label="Metered", tick_label=labels)
            for column, label, color, style in (
                ("baseline_mw", "Baseline", _ORANGE, "-"),
                ("target_mw", "Less nominations", "#222b35", ":"),
            ):
                axes.hlines(
                    rows[column],
                    [p - 0.42 for p in places],
                    [p + 0.42 for p in places],
                    color,
                    linestyle=style,
                    label=label,
                    linewidth=2,
                )
            axes.set(xlabel="Hour starting", ylabel="MW")
            axes.grid(axis="x", visible=False)

        yield _drawn(f"{name}, {event} on {rows['hour'][0]:%Y-%m-%d}: baseline against metered load", draw)


def _strikes(statement: Statement) -> Iterator[Chart]:
    frames, obligations = statement.sheet.frames, statement.own("obligation")
    for zone in obligations["capacity_zone"].unique().sort() if obligations.height else ():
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

            def prices(axes: Axes, days: pl.DataFrame = days, rents: pl.DataFrame = rents) -> None:
                axes.plot(days["day"], days["price"], color=_BLUE, linewidth=0.9, label="Highest price of the day")
                axes.plot(days["day"], days["strike_price"], color=_GREY, label="Strike price")
                axes.scatter(
                    rents["day"], rents["price"], color=_ORANGE, s=12, zorder=3, label=f"PER hours ({rents.height})"
                )
                axes.xaxis.set_major_formatter(
                    dates.ConciseDateFormatter(axes.xaxis.get_major_locator(), show_offset=False)
                )
                axes.set(ylabel="$/MWh", xlim=(days["day"][0] - timedelta(days=2), days["day"][-1] + timedelta(days=2)))

            yield _drawn(f"{zone}: real-time price against the strike price", prices, wide=True)

        def monthly(axes: Axes, past: pl.DataFrame = past) -> None:
            axes.bar(past["month"], past["monthly_per"], color=_BLUE, width=0.6, label="Monthly PER")
            axes.axhline(past["monthly_per"].to_numpy().mean(), color=_ORANGE, label="Average")
            axes.set_ylabel("$/kW-month")
            axes.grid(axis="x", visible=False)

        yield _drawn(f"{zone}: the months in the average", monthly, wide=True)


def charts(statement: Statement) -> list[Chart]:
    draw = {"cpm": _availability, "rmr": _fuel, "drp": _baselines, "per": _strikes}.get(statement.version.program)
    return list(draw(statement)) if draw else []
