"""Equation C1-8: the day's price of gas or oil. dbt chooses the publications; the arithmetic is here."""

import polars as pl

from assets.common.program import Month, hold, runs
from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.rmr.tables import IS_THERMAL, RULES, clause, facility, generator
from validations.declare import PACIFIC

_C1_8 = clause("C1-8")
_AREA_DAY = ("gas_area", "day")
_UNIT_DAY = ("resource_id", "day")
TRANSPORTATION_RATE = "coalesce(monthly.transport_rate, transport_rate, 0) / (1 - shrinkage)"

fuel_day = RULES.add(Table("fuel_day", _UNIT_DAY))
gas_day = RULES.add(Table("gas_day", _AREA_DAY))
gas_index = RULES.add(Table("gas_index", (*_AREA_DAY, "index")))
gas_date = RULES.add(Table("gas_date", (*gas_index.key, "wanted_date")))
gas_quote = RULES.add(Table("gas_quote", (*gas_date.key, "published"), dataset="fuel_indices"))
area_index = RULES.add(Table("area_index", gas_index.key, dataset="rmr_gas_indices", notes=("calendar", "status")))
oil_day = RULES.add(Table("oil_day", _UNIT_DAY, dataset="rmr_oil_burns", zero=("transport_rate",)))
diesel = RULES.add(Table("diesel", _UNIT_DAY, dataset="fuel_indices", notes=("index", "published")))
jet = RULES.add(Table("jet", _UNIT_DAY, dataset="fuel_indices", notes=("index", "published")))


def declare_oil_prices(oil_day: Table, diesel: Table, jet: Table) -> None:
    """Schedule M's bids price oil the same way."""
    for table, name, grade in ((diesel, "CARB No. 2 diesel", "no2_distillate"), (jet, "Jet", "jet")):
        table.rule(
            f"{table.name}_price",
            "$/MMBtu",
            _C1_8,
            f"{name}, on the last day before",
            f"price if unit == '$/MMBtu' else price * (42 if unit == '$/gal' else 1) / rmr.mmbtu_per_barrel.{grade}",
        )
    oil_day.rule(
        "oil_price",
        "$/MMBtu",
        _C1_8,
        "Commodity price and transportation of oil",
        """residual_price / rmr.mmbtu_per_barrel.residual if fuel == 'residual'
           else (jet.jet_price if fuel == 'jet' else (diesel.diesel_price + jet.jet_price) / 2) + transport_rate""",
        reading="diesel and jet are each converted by their own barrel factor before they are averaged",
    )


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
declare_oil_prices(oil_day, diesel, jet)
fuel_day.rule(
    "fuel_price",
    "$/MMBtu",
    _C1_8,
    "Hourly Fuel Price",
    "oil_day.oil_price if exists(oil_day) else gas_day.commodity_price + facility.transportation_rate",
)


def put_prices(calculation: Calculation, month: Month, wanted: pl.DataFrame) -> None:
    """`wanted` has each unit and day on which a price multiplies something."""
    generators = calculation.get(generator).join(
        calculation.get(facility).select("facility_id", "gas_area"), on="facility_id"
    )
    days = wanted.unique().join(generators.select("resource_id", "facility_id", "gas_area", "party"), on="resource_id")
    burns = month.inputs.rows("stg_rmr_oil_burns").join(generators.filter(IS_THERMAL), on="resource_id", how="semi")
    oil_days = burns.join(month.period.days(), how="cross").filter(pl.col("day").is_between("start_date", "end_date"))
    hold(
        [
            f"rmr_oil_burns has two rows for {name} on one day; keep one"
            for name in oil_days.filter(pl.len().over(_UNIT_DAY) > 1)["resource_id"].unique().sort()
        ]
    )
    calculation.put(fuel_day, days)
    calculation.put(oil_day, oil_days.drop("start_date", "end_date"))
    if oil_days.height:
        quotes = month.rows("int_rmr_oil_days").join(days, on=_UNIT_DAY, how="semi")
        calculation.put(diesel, quotes.filter(pl.col("product") == "diesel"))
        calculation.put(jet, quotes.filter(pl.col("product") == "jet"))
    _put_gas(calculation, month, days.join(oil_days, on=_UNIT_DAY, how="anti"))


def _put_gas(calculation: Calculation, month: Month, days: pl.DataFrame) -> None:
    indices = month.inputs.rows("stg_rmr_gas_indices")
    unpriced = (
        days.join(indices, on="gas_area", how="anti").select("facility_id", "gas_area").unique().sort("facility_id")
    )
    hold(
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
    area_days = days.select(_AREA_DAY).unique()
    slots = month.rows("int_rmr_gas_days").join(area_days, on=_AREA_DAY, how="semi")
    used = slots.filter(pl.col("status") == "used")
    lacking = slots.filter(
        pl.col("price").is_null(), (pl.col("status") == "missing") | ~(pl.col("status") == "used").any().over(_AREA_DAY)
    )
    hold(
        [
            f"fuel_indices has no price of {index} for {runs(pl.Series(dates), PACIFIC)}; "
            f"add it under inbox/fuel_indices/"
            for index, dates in lacking.group_by("index").agg("wanted_date").sort("index").iter_rows()
        ]
        + [
            f"fuel_indices gives the gas index {index} per gallon or barrel; give it in $/MMBtu"
            for index in used.filter(pl.col("unit") != "$/MMBtu")["index"].unique().sort()
        ]
    )
    calculation.put(gas_day, area_days)
    calculation.put(gas_index, used.select(gas_index.key).unique())
    calculation.put(gas_date, used.select(gas_date.key).unique())
    calculation.put(gas_quote, used.drop("status"))
    calculation.put(area_index, slots.select(*gas_index.key, "status").unique().join(indices, on=["gas_area", "index"]))
