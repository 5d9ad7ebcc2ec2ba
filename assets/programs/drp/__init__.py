"""California's Demand Reserves Partnership."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Inputs, Month, Program, Split
from assets.programs.drp import (
    bands,
    baseline,
    customers,
    events,
    metering,
    program_rules,
    subjects,
    timelines,
    unsettled_hours,
)
from assets.programs.drp.meter_sets import MeterSets
from assets.programs.drp.tables import RULES
from validations.declare import PACIFIC


def months(inputs: Inputs) -> list[str]:
    hourly = pl.col("hour").dt.convert_time_zone(PACIFIC).dt.truncate("1mo").unique().dt.strftime("%Y-%m")
    return [
        *inputs.rows("stg_drp_nominations")["month"].unique(),
        *inputs.rows("stg_drp_hourly_nominations").select(hourly)["hour"],
    ]


def calculate(calculation: Calculation, month: Month) -> None:
    if settle_subjects(calculation, month):
        customers.put_customers(calculation, month)


def settle_subjects(calculation: Calculation, month: Month) -> bool:
    """Put all that the aggregators' lines rest on. Return False if no load is nominated."""
    if not subjects.put_subjects(calculation, month):
        return False
    history = events.history(calculation, month)
    hours = history.applied.filter(pl.col("month") == month.period.month)
    events.put_prices(calculation, month, hours)
    unsettled_hours.check(calculation, month, history)
    meters = MeterSets(calculation, month, history, hours)
    baseline.measure(calculation, meters, metering.put_unread(calculation, meters, meters.named(hours)))
    bands.put_bands(calculation, month)
    program_rules.warn_of_breaches(calculation, month, history)
    timelines.warn_of_late_rows(calculation, month)
    return True


PROGRAM = Program(
    RULES,
    (
        "stg_drp_loads",
        "stg_drp_aggregators",
        "stg_drp_bands",
        "stg_drp_buyers",
        "stg_drp_customers",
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
    split=Split("load_id", subjects.cuts),
)
