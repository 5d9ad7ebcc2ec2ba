"""Works a load's baseline for each peak hour of a day, for the day's curtailment or for a supposed one."""

from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl

from assets.determinants.rulebook import Table
from assets.determinants.sheet import Sheet
from assets.errors import UsageError
from assets.programs.common.periods import Period
from assets.programs.common.program import Held, Inputs, Month, completed, named, new_calculation
from assets.programs.drp import baseline, events, metering, tables
from assets.programs.drp.events import IS_CURTAILMENT, History
from assets.programs.drp.meter_sets import MeterSets
from assets.programs.drp.tables import OWNERSHIP, PAPER, event_hour, site
from validations.declare import INSTANT, PACIFIC

RULES = tables.RULES.extended("drp_baseline", "A baseline ahead of an event")
RESULTS = ["raw_baseline_mw", "calibration_factor", "baseline_mw"]
_GROUP = ["zone", "block_hours"]
result = RULES.add(Table("result", ("load_id", "hour")))
result.rule(
    "raw_baseline_mw",
    "MW",
    f"{PAPER} [1]",
    "The raw baseline",
    "like_hour.raw_baseline_mw if exists(day_of) else raw.raw_baseline_mw",
)
result.rule(
    "calibration_factor",
    "",
    f"{PAPER} [2]",
    "The calibration",
    "day_of.adjustment_factor if exists(day_of) else calibration.calibration_factor if exists(calibration) else 1",
)
result.rule("baseline_mw", "MW", f"{PAPER} [3]", "The baseline", "event_hour.baseline_mw")


def baselines(
    inputs: Inputs, day: date, load_id: str | None, notified_at: datetime | None, hour: int | None = None
) -> Sheet:
    """Work the baselines of the day's own curtailments, as the settlement does, or else of a supposed one.

    A supposed curtailment runs from `hour`, or the first peak hour, to the end of the peak. With `hour`, it takes the
    place of the day's own. The notice is the one given, or else the day's reservation's, or else the default.
    """
    if notified_at and not 0 <= (day - notified_at.date()).days <= 14:
        raise UsageError(f"--notified-at must be on {day}, or in the two weeks before it.")
    month = Month(inputs, Period(day, day, PACIFIC))
    loads = OWNERSHIP.with_party(month, named(load_id, inputs.rows("stg_drp_loads"), "load_id", "load"))
    if loads.is_empty():
        raise Held("drp_loads has no rows; add them under inbox/drp_loads/")
    calculation = new_calculation(RULES, inputs, month.period)
    calculation.put(site, loads.with_columns(pl.col("flat").fill_null(False)))
    past = events.history(calculation, month)
    start, end = (calculation.parameters.value(f"drp.peak_{side}_hour", day) for side in ("start", "end"))
    clock, of_day = past.hours.filter(day=day), pl.col("hour_of_day")
    peak = clock.filter(of_day.is_between(start, end, closed="left"))
    if peak.is_empty():
        raise Held("drp.peak_start_hour and drp.peak_end_hour leave no peak hour")
    if hour is not None and not start <= hour < end:
        raise UsageError(f"--hour must be a peak hour, from {start:.0f} to {end - 1:.0f}.")
    loads = loads.select("load_id", "portfolio", *_GROUP)
    curtailed = _curtailed_hours(past, loads, clock if hour is None else clock.clear())
    others, span = loads.join(curtailed, on="load_id", how="anti"), peak.filter(of_day >= (hour or 0))
    supposed = (
        others.select(_GROUP)
        .unique()
        .with_columns(
            start=span.select(pl.min("hour")).item(),
            end=pl.lit(span["hour"].max()) + pl.duration(hours=1),
            kind=pl.lit("curtailment"),
            event_id=pl.format("a curtailment of {}'s {}-hour block", *_GROUP),
        )
    )
    curtailed = curtailed.vstack(others.join(supposed, on=_GROUP).join(span, how="cross").select(curtailed.columns))
    shown = _other_hours(curtailed, peak)
    past = replace(
        past,
        events=_with_supposed(month, past, supposed, loads, notified_at),
        applied=pl.concat([past.applied.filter(pl.col("day") < day), curtailed]),
    )
    calculation.put(event_hour, curtailed.vstack(shown))
    meters = MeterSets(calculation, month, past, curtailed)
    hours, more = (meters.named(rows).with_columns(is_unread=False) for rows in (curtailed, shown))
    metering.put_readings(calculation, meters, baseline.put_baselines(calculation, meters, hours, more))
    baseline.mark_dropped(calculation)
    calculation.put(result, curtailed.vstack(shown))
    return completed(calculation, {result: RESULTS})


def _curtailed_hours(past: History, loads: pl.DataFrame, clock: pl.DataFrame) -> pl.DataFrame:
    """Return the hours of `clock` that are settled as curtailed. A load with none takes all those of its block."""
    applied = past.applied.filter(IS_CURTAILMENT).join(clock, on="hour", how="semi")
    called = (
        events.each_hour(past.events.filter(IS_CURTAILMENT))
        .sort("start", "event_id")
        .unique([*_GROUP, "hour"], keep="first")
        .join(clock, on="hour")
        .join(loads.join(applied, on="load_id", how="anti"), on=_GROUP)
    )
    return applied.vstack(called.select(applied.columns))


def _other_hours(curtailed: pl.DataFrame, peak: pl.DataFrame) -> pl.DataFrame:
    """Return each load's peak hours that are not curtailed, as hours of its first curtailment of the day."""
    firsts = curtailed.sort("hour").unique("load_id", keep="first").drop(peak.columns)
    return firsts.join(peak, how="cross").join(curtailed, on=["load_id", "hour"], how="anti").select(curtailed.columns)


def _with_supposed(
    month: Month, past: History, supposed: pl.DataFrame, loads: pl.DataFrame, notified_at: datetime | None
) -> pl.DataFrame:
    """Return the events with the supposed curtailments, and with reservations that give each its notice."""
    is_reserved = (pl.col("kind") == "reservation") & (pl.col("end") > month.period.start)
    reserved, all_day = past.events.filter(is_reserved), {"start": month.period.start, "end": month.period.end}
    if notified_at:
        at = pl.lit(notified_at.replace(tzinfo=ZoneInfo(PACIFIC))).cast(INSTANT)
        named_as = {"kind": pl.lit("reservation"), "event_id": pl.lit("as supposed")}
        reserved = loads.select(_GROUP).unique().with_columns(**all_day, **named_as, notified_at=at)
    else:
        widened = reserved.join(supposed, on=_GROUP, how="semi").with_columns(**all_day)
        reserved = reserved.join(supposed, on=_GROUP, how="anti").vstack(widened)
    return pl.concat([past.events.filter(~is_reserved), supposed, reserved], how="diagonal")
