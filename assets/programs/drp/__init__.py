"""California's Demand Reserves Partnership."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Inputs, Month, Program, Split
from assets.programs.drp import bands, baseline, charges, events, metering, program_rules, timelines, unsettled_hours
from assets.programs.drp.tables import OWNERSHIP, RULES, load
from validations.declare import PACIFIC


def months(inputs: Inputs) -> list[str]:
    hourly = pl.col("hour").dt.convert_time_zone(PACIFIC).dt.truncate("1mo").unique().dt.strftime("%Y-%m")
    return [
        *inputs.rows("stg_drp_nominations")["month"].unique(),
        *inputs.rows("stg_drp_hourly_nominations").select(hourly)["hour"],
    ]


def calculate(calculation: Calculation, month: Month) -> None:
    if not charges.put_loads(calculation, month):
        return
    history = events.history(calculation, month)
    event_hours = events.put_event_hours(calculation, month, history)
    unsettled_hours.check(calculation, month, history)
    sampled = baseline.put_baselines(calculation, month, history)
    metering.put_readings(calculation, month, pl.concat([event_hours.select("load_id", "hour"), sampled]))
    baseline.mark_dropped(calculation)
    bands.put_bands(calculation, month)
    program_rules.warn_of_breaches(calculation, month, history)
    timelines.warn_of_late_rows(calculation, month)


OWNERSHIP.explains(load)
PROGRAM = Program(
    RULES,
    (
        "stg_drp_loads",
        "stg_drp_aggregators",
        "stg_drp_bands",
        "stg_drp_buyers",
        "stg_drp_meters",
        "stg_drp_prices",
        "stg_drp_nominations",
        "stg_drp_hourly_nominations",
        "stg_drp_events",
        "stg_caiso_prices",
        "stg_holidays",
        "int_drp_readings",
        "int_drp_load_days",
        "int_meter_days",
        "int_drp_meter_days",
    ),
    months,
    calculate,
    split=Split("load_id", charges.cuts),
)
