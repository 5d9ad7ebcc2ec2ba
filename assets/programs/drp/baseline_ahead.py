"""A load's baseline for each peak hour of a day, as it would be if the load were curtailed then."""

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
from assets.programs.drp.tables import OWNERSHIP, PAPER, event_hour, load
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


def baselines(inputs: Inputs, day: date, load_id: str | None, notified_at: datetime | None) -> Sheet:
    """The notice is the one given, or else the day's reservation's, or else the default."""
    if notified_at and not 0 <= (day - notified_at.date()).days <= 14:
        raise UsageError(f"--notified-at must be on {day}, or in the two weeks before it.")
    month = Month(inputs, Period(day, day, PACIFIC))
    loads = OWNERSHIP.with_party(month, named(load_id, inputs.rows("stg_drp_loads"), "load_id", "load"))
    if loads.is_empty():
        raise Held("drp_loads has no rows; add them under inbox/drp_loads/")
    calculation = new_calculation(RULES, inputs, month.period)
    calculation.put(load, loads.with_columns(pl.col("flat").fill_null(False)))
    past = events.history(calculation, month)
    start, end = (calculation.parameters.value(f"drp.peak_{side}_hour", day) for side in ("start", "end"))
    peak = past.hours.filter(pl.col("day") == day, pl.col("hour_of_day").is_between(start, end, closed="left"))
    if peak.is_empty():
        raise Held("drp.peak_start_hour and drp.peak_end_hour leave no peak hour")
    span = {"start": pl.lit(peak["hour"].min()), "end": pl.lit(peak["hour"].max()) + pl.duration(hours=1)}
    supposed = (
        loads.select(_GROUP)
        .unique()
        .with_columns(
            **span, kind=pl.lit("curtailment"), event_id=pl.format("a curtailment of {}'s {}-hour block", *_GROUP)
        )
    )
    reserved = month.rows("stg_drp_events").filter(kind="reservation").with_columns(**span)
    if notified_at:
        at = pl.lit(notified_at.replace(tzinfo=ZoneInfo(PACIFIC))).cast(INSTANT)
        reserved = supposed.with_columns(kind=pl.lit("reservation"), event_id=pl.lit("as supposed"), notified_at=at)
    hours = (
        loads.select("load_id", *_GROUP).join(supposed, on=_GROUP).join(peak, how="cross").select(past.applied.columns)
    )
    past = replace(
        past,
        events=pl.concat(
            [past.events.filter(pl.col("start") < month.period.start), supposed, reserved], how="diagonal"
        ),
        applied=pl.concat([past.applied.filter(pl.col("day") < day), hours]),
    )
    calculation.put(event_hour, hours)
    metering.put_readings(calculation, month, baseline.put_baselines(calculation, month, past, is_ahead=True))
    baseline.mark_dropped(calculation)
    calculation.put(result, hours)
    return completed(calculation, {result: RESULTS})
