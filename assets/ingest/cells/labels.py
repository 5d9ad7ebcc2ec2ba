"""Corrects the habits with which tables label their intervals: hour 24 under the next date, and lengths in words."""

import polars as pl

from assets.ingest.cells.clock import day_hours
from assets.ingest.problems import ROW, Report

_DAY, _HOUR, _VALUE = pl.col("clock"), pl.col("hour"), pl.col("value")
_PLAIN_HOUR = r"(?i)^(?:he ?)?(\d{1,2})(?:[.,]0+|:?00(?::00)?)?$"


def with_true_hours(cells: pl.DataFrame, days: pl.Series, series: list[str], report: Report) -> pl.DataFrame:
    """An hour ending 24 between hour 23 of the day before and hour 1 of its own date ends the day before."""
    frame, group = _hours(cells, days), [*map(pl.col, series)] or [pl.lit(0)]
    count = _DAY.dt.epoch("d") * 24 + _HOUR

    def is_late(step: int) -> pl.Expr:
        before, after = count - count.shift(step), count - count.shift(-step)
        is_last = after.is_null() & (count - count.shift(2 * step) == 26)
        return ((before == 25) & ((after == 23) | is_last)).over(group)

    late = frame.select(((_HOUR == 24) & (is_late(1) | is_late(-1))).fill_null(False)).to_series()
    report.warn("hour_ending", cells[ROW].filter(late), "is dated the next day, and was read as ending the day before")
    return cells.with_columns(date=pl.when(late).then(days.dt.offset_by("-1d").dt.to_string("%F")).otherwise("date"))


def with_true_days(
    cells: pl.DataFrame, days: pl.Series, series: list[str], values: pl.Series, zone: str, report: Report
) -> pl.DataFrame:
    """Where a day of 23 or 25 hours has 24 rows, drop spring's filler, and use autumn's hour ending 2 for both hours.

    A filler is 0 or the mean of its neighbours. Energy that a meter read in one hour is never counted twice.
    """
    group = [*series, "clock"]
    frame = _hours(cells, days).with_columns(value=values, hours=day_hours(zone)).filter(pl.col("hours") != 24)
    if (frame := frame.filter(((pl.len() == 24) & (_HOUR.drop_nulls().n_unique() == 24)).over(group))).is_empty():
        return cells

    def at(hour: int, column: pl.Expr = _VALUE) -> pl.Expr:
        return column.filter(_HOUR.eq(hour)).first().over(group)

    is_mean = (2 * at(3) - at(2) - at(4)).abs() <= 0.002 * at(3).abs() + 0.01
    # A meter's clock may never change, and its nights are steady, so there only a lone 0 is a filler.
    is_meter, is_lone = pl.lit("meter_id" in series), (at(1) != 0) & (at(4) != 0)
    filler = (
        pl.when(is_lone & (at(3) == 0)).then(3).when(is_lone & (at(2) == 0)).then(2).when(is_mean, ~is_meter).then(3)
    )
    fillers = frame.filter(pl.col("hours") == 23, _HOUR.eq(filler))[ROW]
    said = "is taken for a filler on a day of 23 hours, and was dropped; if the clock never changes, set its time_zone"
    report.doubt("hour_ending", fillers, said)
    # Uneven row numbers show that the second hour had a row, which was empty. A large value may be the hours' sum.
    is_even = at(1, pl.col(ROW)) + at(3, pl.col(ROW)) == 2 * pl.col(ROW)
    is_both = (pl.col("hours") == 25) & (_HOUR == 2) & is_even & (_VALUE.abs() <= 0.75 * (at(1) + at(3)).abs())
    both = frame.filter(is_both, ~is_meter)[ROW]
    report.doubt("hour_ending", both, "is given once on a day of 25 hours, and was used for both of its hours")
    again = cells.filter(pl.col(ROW).is_in(both.implode())).with_columns(hour_ending=pl.lit("2X"))
    return pl.concat([cells.filter(~pl.col(ROW).is_in(fillers.implode())), again]).sort(ROW, maintain_order=True)


def _hours(cells: pl.DataFrame, days: pl.Series) -> pl.DataFrame:
    return cells.with_columns(clock=days, hour=cells["hour_ending"].str.extract(_PLAIN_HOUR).cast(int, strict=False))


def in_minutes(cells: pl.DataFrame, clock: pl.Series | None) -> pl.Series:
    """Turn `Hour`, `15 min`, `PT15M` and `0:15` into minutes. A bare `Min` is the steady step between the times."""
    text = pl.col("interval_minutes").str.to_lowercase().str.strip_prefix("1899-12-31 ")
    found = [
        pl.when(text.str.contains(r"^(pt1h|(1[ -]?)?(h|hrs?|hours?|hourly)|0?1:00(:00)?)$")).then(pl.lit("60")),
        text.str.extract(r"^(?:pt)?(\d+)[ -]?(?:m|mins?|minutes?)\.?$"),
        text.str.extract(r"^0?0:(\d\d)(?::00)?$"),
    ]
    if clock is not None:
        steps, meter = _DAY.unique().sort().diff().dt.total_minutes(), "meter_id" if "meter_id" in cells else pl.lit(0)
        step = pl.when((steps == steps.min()).mean() > 0.9).then(steps.min()).over(meter)
        found.append(pl.when(text.str.contains(r"^(mins?|minutes?)$")).then(step.cast(pl.String)))
    return cells.with_columns(clock=clock).select(interval_minutes=pl.coalesce(*found, "interval_minutes")).to_series()
