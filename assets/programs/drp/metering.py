"""Meters summed to loads."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.meters import declare_readings, require_complete
from assets.programs.common.program import Month, absent, hold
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


def require_meters(month: Month, loads: pl.DataFrame) -> None:
    meters_of(month, loads)


def meters_of(month: Month, loads: pl.DataFrame) -> pl.DataFrame:
    """The month is held if one of the loads has none."""
    loads = loads.select("load_id").unique()
    meters = month.inputs.rows("stg_drp_meters", matching=loads)
    hold(absent(loads, meters, "load_id", "drp_meters", "an event"))
    return meters


def put_readings(calculation: Calculation, month: Month, hours: pl.DataFrame) -> None:
    """`hours` has a `load_id` and an `hour`. Every interval of each must have its reading."""
    if hours.is_empty():
        return
    hours = hours.unique()
    meters = meters_of(month, hours)
    wanted = hours.join(meters.select("load_id", "meter_id"), on="load_id").select("meter_id", "hour")
    first_day = hours.select(pl.col("hour").min().dt.convert_time_zone(PACIFIC).dt.date()).item()
    readings = month.inputs.rows("int_drp_readings", month.period.since(first_day), wanted)
    require_complete(wanted, readings, "meter {meter_id} lacks readings in an event's {hours}")
    calculation.put(meter, meters)
    calculation.put(load_hour, hours)
    calculation.put(reading, readings.join(meters.select("meter_id", "load_id"), on="meter_id"))
