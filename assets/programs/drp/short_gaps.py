"""Fills a short gap in a meter's readings, on the straight line between the readings on either side."""

from dataclasses import replace

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.meters import declare_readings
from assets.programs.common.periods import DAY
from assets.programs.common.program import Month
from assets.programs.drp.events import History
from assets.programs.drp.tables import RULES, TODAY

_BIT = pl.lit(2, pl.Int64).pow(pl.col("hour_of_day").cast(pl.UInt32))
# Whether a row's mask of `complete_hours` has its `hour_of_day`.
HAS_HOUR = pl.col("complete_hours").fill_null(0) & _BIT != 0
_HOUR = pl.duration(hours=1)

# The part of a gap that lies in one hour, and the two readings that it is estimated from.
gap = RULES.add(Table("gap", ("meter_id", "meters_on", "gap_start"), notes=("gap_end",), day="meters_on"))
gap_side = declare_readings(RULES, TODAY, "gap_side", gap.key[1:])

gap.calendar("gap_minutes", "min", "The length of the whole gap")
gap_side.calendar("minutes_filled", "min", "The length of the gap in this hour")
gap_side.calendar("minutes_away", "min", "From the middle of the reading to the middle of what is filled")
gap_side.calendar("minutes_apart", "min", "Between the middles of the two readings")
gap_side.rule(
    "weighted_mwh",
    "MWh",
    TODAY,
    "The reading's part in the estimate, which is larger the nearer it is",
    "energy_mwh * minutes_filled / interval_minutes * (1 - minutes_away / minutes_apart)",
)
gap.rule(
    "estimated_mwh",
    "MWh",
    TODAY,
    "An estimate for missing readings, on the straight line between those on either side",
    "sum(gap_side.weighted_mwh) if gap_minutes <= drp.estimate_gap_minutes else missing",
    unconfirmed="the program's tariff is not in hand; a short gap in a meter's readings is filled with an estimate",
)


def _minutes(first: pl.Expr, last: pl.Expr) -> pl.Expr:
    return (last - first).dt.total_seconds() / 60


def _middle(first: str, last: str) -> pl.Expr:
    return pl.col(first) + (pl.col(last) - pl.col(first)) / 2


def find(month: Month, past: History, days: pl.DataFrame, limits: pl.DataFrame) -> pl.DataFrame | None:
    """Return each hour's part of every gap that is filled, for each set of meters. None if no gap may be.

    `days` has each meter's complete hours, and `limits` the `gap_minutes` that each meter of each set may have filled.
    """
    if (limits := limits.filter(pl.col("gap_minutes") > 0).rename({"gap_minutes": "limit"}).unique()).is_empty():
        return None
    clock = past.hours.select("day", "hour", "hour_of_day", length=pl.len().over("day"))
    # The mask has one bit for both of autumn's 01:00 hours.
    lacking = (
        days.join(limits, on="meter_id", how="semi")
        .join(clock.select("day", "length").unique(), on="day")
        .filter(pl.col("hours") < pl.col("length"))
        .join(clock.drop("length"), on="day")
        .filter(~HAS_HOUR | (pl.col("length") > 24))
        .select("meter_id", "hour")
    )
    around = pl.concat(lacking.with_columns(pl.col("hour") + step * _HOUR) for step in (-1, 0, 1)).unique()
    window = replace(past.window, last_day=past.window.last_day + DAY)
    # A gap may run on into the next month.
    after = lacking.filter(pl.col("hour") == clock["hour"].max()).with_columns(
        hour=pl.datetime_ranges("hour", pl.lit(window.end), "1h", closed="left")
    )
    readings = month.inputs.rows("int_drp_readings", window, pl.concat([around, after.explode("hour")]).unique())
    start, end = pl.col("interval_start"), pl.col("interval_start") + pl.duration(minutes="interval_minutes")
    sides = pl.struct(pl.exclude("meter_id", "hour"), interval_end=end)
    return (
        readings.sort("meter_id", "interval_start")
        .select(
            "meter_id",
            before=sides,
            after=sides.shift(-1),
            begins=end,
            ends=start.shift(-1).over("meter_id"),
            hour=end.dt.truncate("1h"),
        )
        .filter(pl.col("ends") > pl.col("begins"))
        .join(lacking, on=["meter_id", "hour"], how="semi")
        .with_columns(gap_minutes=_minutes(pl.col("begins"), pl.col("ends")))
        .join(limits, on="meter_id")
        .filter(pl.col("gap_minutes") <= pl.col("limit"))
        .with_columns(hour=pl.datetime_ranges("hour", "ends", "1h", closed="left"))
        .explode("hour")
        .with_columns(
            gap_start=pl.max_horizontal("begins", "hour"), gap_end=pl.min_horizontal("ends", pl.col("hour") + _HOUR)
        )
        .with_columns(minutes_filled=_minutes(pl.col("gap_start"), pl.col("gap_end")))
        .join(clock.drop("length"), on="hour")
        .join(
            readings.group_by("meter_id", "hour").agg(read=pl.col("interval_minutes").sum()),
            on=["meter_id", "hour"],
            how="left",
        )
        # An hour that also has a longer gap stays incomplete.
        .filter(
            pl.col("minutes_filled").sum().over("load_id", "meters_on", "meter_id", "hour")
            + pl.col("read").fill_null(0)
            == 60
        )
    )


def with_filled(days: pl.DataFrame, gaps: pl.DataFrame | None) -> pl.DataFrame:
    """Add the hours that estimates complete to each meter's `complete_hours`."""
    key = ["load_id", "meters_on", "meter_id", "day"]
    days = days.select(*key, pl.col("complete_hours").cast(pl.Int64))
    if gaps is None:
        return days
    filled = days.join(gaps.group_by(key).agg(filled=_BIT.bitwise_or()), on=key, how="left")
    return filled.select(*key, pl.col("complete_hours") | pl.col("filled").fill_null(0))


def put_estimates(calculation: Calculation, gaps: pl.DataFrame) -> None:
    calculation.put(gap, gaps.select(*gap.key, "load_id", "hour", "gap_end", "gap_minutes", "minutes_filled"))
    away = _minutes(_middle("gap_start", "gap_end"), _middle("interval_start", "interval_end")).abs()
    sides = pl.concat(
        gaps.select(*gap.key, "load_id", "gap_end", "minutes_filled", pl.col(side).struct.unnest())
        for side in ("before", "after")
    ).with_columns(minutes_away=away)
    sides = sides.unique(gap_side.key).with_columns(minutes_apart=pl.col("minutes_away").sum().over(gap.key))
    calculation.put(gap_side, sides.drop("gap_end", "interval_end"))
