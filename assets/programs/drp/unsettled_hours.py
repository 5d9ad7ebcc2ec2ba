"""Finds the curtailment hours in which a nominated load has neither MNC nor AHC, and so would earn nothing."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Month, runs
from assets.programs.drp.events import IS_CURTAILMENT, History, each_hour
from assets.programs.drp.tables import nomination, site
from validations.declare import PACIFIC


def check(calculation: Calculation, month: Month, past: History) -> None:
    """Hold the month for those outside the program's hours, unless the 2006 paper, which fixes its hours, applies."""
    if not calculation.has(nomination):
        return
    nominated = calculation.get(nomination, "nominated_mw").filter(pl.col("nominated_mw") > 0)
    loads = calculation.get(site).join(nominated, on="load_id", how="semi")
    idle = past.hours.filter(pl.col("day") >= month.period.first_day, pl.col("period") == "other")
    hours = (
        each_hour(past.events.filter(IS_CURTAILMENT))
        .select("event_id", "zone", "block_hours", "hour")
        .join(idle, on="hour")
        .join(loads.select("load_id", "zone", "block_hours", "party"), on=["zone", "block_hours"])
        .join(past.applied, on=["load_id", "hour"], how="anti")
    )
    start, end, method = (
        calculation.parameters.on(f"drp.{name}", hours["day"])
        for name in ("peak_start_hour", "peak_end_hour", "baseline_method")
    )
    hours = hours.with_columns(start=start, end=end).filter(method.ne_missing("paper"))
    is_inside = pl.col("hour_of_day").is_between("start", "end", closed="left")
    outside = hours.filter(~is_inside).group_by("event_id", "start", "end").agg("hour").sort("event_id", "start", "end")
    calculation.hold(
        [
            f"the curtailment {name} has {runs(pl.Series(times), PACIFIC)} outside the program's hours of "
            f"{first:02.0f}:00 to {last:02.0f}:00, with neither AHC nor shoulder MNC; set drp.peak_start_hour and "
            "drp.peak_end_hour under inbox/parameters/, or correct the event"
            for name, first, last, times in outside.iter_rows()
        ]
    )
    for name, day, party in hours.filter(is_inside).select("event_id", "day", "party").unique().iter_rows():
        calculation.warn(
            f"the curtailment {name} is on {day}, a weekend day or holiday, when MNC does not stand, so only its "
            "hours with AHC are settled; if the program calls on such days, set drp.program_days",
            [party],
        )
