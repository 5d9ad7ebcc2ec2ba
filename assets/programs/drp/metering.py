"""Meters summed to loads."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.meters import declare_readings, require_complete
from assets.programs.common.program import Month, absent
from assets.programs.drp.tables import PAPER, RULES, load_hour
from validations.declare import PACIFIC

reading = declare_readings(RULES, f"{PAPER} (metering)")
meter = RULES.add(Table("meter", ("meter_id",), dataset="drp_meters"))

load_hour.rule(
    "metered_mw",
    "MW",
    f"{PAPER} (metering)",
    "The load in the hour, over all its meters",
    "sum(reading.energy_mwh)",
    because={meter: ("load_id",)},
)


def meters_of(month: Month, loads: pl.DataFrame) -> pl.DataFrame:
    return month.inputs.rows("stg_drp_meters", matching=loads.select("load_id").unique())


def with_meters(calculation: Calculation, month: Month, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of the loads that have meters. Any other load holds the month."""
    meters = meters_of(month, rows)
    calculation.hold(absent(rows, meters, "load_id", "drp_meters", "an event"))
    return rows.join(meters, on="load_id", how="semi", maintain_order="left")


def put_readings(calculation: Calculation, month: Month, hours: pl.DataFrame) -> None:
    """`hours` has a `load_id` and an `hour`. Every interval of each must have its reading."""
    if hours.is_empty() or (hours := with_meters(calculation, month, hours.unique())).is_empty():
        return
    meters = meters_of(month, hours)
    wanted = hours.join(meters.select("load_id", "meter_id"), on="load_id").select("meter_id", "hour")
    first_day = hours.select(pl.col("hour").min().dt.convert_time_zone(PACIFIC).dt.date()).item()
    readings = month.inputs.rows("int_drp_readings", month.period.since(first_day), wanted)
    require_complete(calculation, wanted, readings, "meter {meter_id} lacks readings in an event's {hours}")
    calculation.put(meter, meters)
    calculation.put(load_hour, hours)
    calculation.put(reading, readings.join(meters.select("meter_id", "load_id"), on="meter_id"))
