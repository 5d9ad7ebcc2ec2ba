"""Equation C1-8: the day's price of gas. dbt chooses the publications; the arithmetic is here."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month, runs
from assets.programs.rmr import c_oil, c_oil_stock
from assets.programs.rmr.c_oil import UNIT_DAY
from assets.programs.rmr.tables import RULES, clause, facility, generator, monthly
from validations.declare import PACIFIC

_C1_8 = clause("C1-8")
_AREA_DAY = ("gas_area", "day")
TRANSPORTATION_RATE = "coalesce(monthly.transport_rate, transport_rate, 0) / (1 - shrinkage)"

fuel_day = RULES.add(Table("fuel_day", UNIT_DAY))
gas_day = RULES.add(Table("gas_day", _AREA_DAY))
gas_index = RULES.add(Table("gas_index", (*_AREA_DAY, "index")))
gas_date = RULES.add(Table("gas_date", (*gas_index.key, "wanted_date")))
gas_quote = RULES.add(Table("gas_quote", (*gas_date.key, "published"), dataset="fuel_indices"))
area_index = RULES.add(Table("area_index", gas_index.key, dataset="rmr_gas_indices", notes=("calendar", "status")))

gas_date.rule(
    "published_price",
    "$/MMBtu",
    f"{_C1_8} and Table C1-8",
    "The index on a publication date, or the mean of those around a day with none",
    "mean(gas_quote.price)",
)
gas_index.rule(
    "index_price",
    "$/MMBtu",
    f"{_C1_8} and Table C1-8",
    "Mean over the day's publication dates",
    "mean(gas_date.published_price)",
)
gas_day.rule(
    "commodity_price",
    "$/MMBtu",
    _C1_8,
    "Commodity Price for Natural Gas",
    "rmr.gas_price_factor * mean(gas_index.index_price)",
    because={area_index: _AREA_DAY},
)
facility.rule(
    "transportation_rate",
    "$/MMBtu",
    _C1_8,
    "Intrastate Transportation Rate",
    TRANSPORTATION_RATE,
)
fuel_day.rule(
    "fuel_price", "$/MMBtu", _C1_8, "Hourly Fuel Price of gas", "gas_day.commodity_price + facility.transportation_rate"
)


def put_prices(calculation: Calculation, month: Month, wanted: pl.DataFrame, past: pl.DataFrame) -> None:
    """`wanted` has each unit, day and hour whose price multiplies something. `past` has earlier days' quotes."""
    if calculation.has(c_oil.oil_hour):
        on_oil = calculation.get(c_oil.oil_hour).join(wanted, on=c_oil.oil_hour.key, how="semi")
        c_oil.put_prices(calculation, month, on_oil)
        c_oil_stock.put_stock(calculation, month, on_oil)
        wanted = wanted.join(on_oil.filter(c_oil.IS_ALL_OIL), on=c_oil.oil_hour.key, how="anti")
    facilities = calculation.get(facility).select("facility_id", "gas_area", "transport_rate")
    generators = (
        calculation.get(generator).select("resource_id", "facility_id", "party").join(facilities, on="facility_id")
    )
    days = wanted.select(UNIT_DAY).unique().join(generators, on="resource_id")
    calculation.put(fuel_day, days.drop("transport_rate"))
    overridden = calculation.get(monthly).drop_nulls("transport_rate")
    for name in (
        days.filter(pl.col("transport_rate").is_null())
        .join(overridden, on="facility_id", how="anti")["facility_id"]
        .unique()
    ):
        calculation.note(f"transport_rate is empty for {name} in rmr_facilities, and counts as 0")
    _put_gas(calculation, month, days, past)


def lacking_quotes(slots: pl.DataFrame) -> pl.DataFrame:
    """Those of these rows of `int_rmr_gas_days` without which their day has no price."""
    status = pl.col("status")
    return slots.filter(pl.col("price").is_null(), (status == "missing") | ~(status == "used").any().over(_AREA_DAY))


def _put_gas(calculation: Calculation, month: Month, days: pl.DataFrame, past: pl.DataFrame) -> None:
    indices = month.inputs.rows("stg_rmr_gas_indices")
    unpriced = (
        days.join(indices, on="gas_area", how="anti").select("facility_id", "gas_area").unique().sort("facility_id")
    )
    calculation.hold(
        [
            f"{name} needs a gas price, but "
            + (
                f"rmr_gas_indices has no index for the area {area}; add one"
                if area
                else "has no gas_area; give one in rmr_facilities"
            )
            for name, area in unpriced.iter_rows()
        ]
    )
    slots = pl.concat([month.rows("int_rmr_gas_days").join(days, on=_AREA_DAY, how="semi"), past])
    used, lacking = slots.filter(status="used"), lacking_quotes(slots)
    calculation.hold(
        [
            f"fuel_indices has no price of {index} for {runs(pl.Series(dates), PACIFIC)}; "
            f"add it under inbox/fuel_indices/"
            for index, dates in lacking.group_by("index").agg("wanted_date").sort("index").iter_rows()
        ]
    )
    calculation.hold(
        [
            f"fuel_indices gives the gas index {index} per gallon or barrel; give it in $/MMBtu"
            for index in used.filter(pl.col("unit") != "$/MMBtu")["index"].unique().sort()
        ]
    )
    used = used.drop_nulls("price")
    calculation.put(gas_day, slots.select(_AREA_DAY).unique())
    calculation.put(gas_index, used.select(gas_index.key).unique())
    calculation.put(gas_date, used.select(gas_date.key).unique())
    calculation.put(gas_quote, used.drop("status"))
    calculation.put(area_index, slots.select(*gas_index.key, "status").unique().join(indices, on=["gas_area", "index"]))
