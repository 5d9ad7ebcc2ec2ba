"""Schedule D's prices that a facility may leave empty: the Energy Price, and the defaults of the two prepaid prices."""

from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.periods import Period
from assets.programs.common.program import Month
from assets.programs.rmr.c_fuel_prices import lacking_quotes
from assets.programs.rmr.tables import IS_THERMAL, RULES, clause, monthly, of_year, unit, unit_day

# Formulas' terms.
ENERGY_PRICE = "(power_bill.energy_price if exists(power_bill) else monthly.energy_price)"
PREPAID_ENERGY_PRICE = "(past_power.energy_price if exists(past_power) else facility.prepaid_energy_price)"
PREPAID_FUEL_PRICE = (
    "coalesce(prepaid_fuel_price, past_gas.fuel_price if exists(past_gas) else facility.prepaid_fuel_price)"
)
_FUEL, _POWER = clause("D 1.1(a)"), clause("D 1.1(b)")
_FUEL_USED, _POWER_USED = ("fuel_per_hour", "fuel_fixed"), ("power_per_hour", "power_fixed", "shutdown_mwh")

power_bill = RULES.add(Table("power_bill", ("facility_id",), dataset="rmr_auxiliary_power", notes=("month",)))
# These are of the twelve months that ended on 30 June of the year before.
past_bill = RULES.add(Table("past_bill", ("facility_id", "month"), dataset="rmr_auxiliary_power"))
past_power = RULES.add(Table("past_power", ("facility_id",)))
past_terms = RULES.add(Table("past_terms", ("facility_id", "past_year"), dataset="rmr_facilities", zero=("shrinkage",)))
past_month = RULES.add(Table("past_month", ("facility_id", "month"), dataset="rmr_months"))
past_day = RULES.add(Table("past_day", ("facility_id", "day")))
past_gas = RULES.add(Table("past_gas", ("facility_id",)))

power_bill.rule("energy_price", "$/MWh", clause("D-1b"), "Energy Price, from the month's bill", "cost / mwh")
past_power.rule(
    "energy_price", "$/MWh", _POWER, "Energy Price of the twelve months", "sum(past_bill.cost) / sum(past_bill.mwh)"
)
past_day.calendar("hours_in_day", "h", "Hours in the day")
past_day.rule(
    "price_hours",
    "$·h/MMBtu",
    _FUEL,
    "The day's Hourly Fuel Price, over its hours",
    """hours_in_day * (gas_day.commodity_price
                       + coalesce(past_month.transport_rate, past_terms.transport_rate, 0)
                         / (1 - past_terms.shrinkage))""",
    reading="the default prepaid fuel price is of gas, with this year's transportation where an earlier year's is not "
    "given",
)
past_gas.rule(
    "fuel_price",
    "$/MMBtu",
    _FUEL,
    "Mean Hourly Fuel Price of the twelve months",
    "sum(past_day.price_hours) / sum(past_day.hours_in_day)",
)


def put_prices(calculation: Calculation, month: Month) -> pl.DataFrame:
    """Returns the rows of `int_rmr_gas_days` that the default fuel price needs."""
    unpriced = calculation.get(monthly).filter(pl.col("energy_price").is_null())
    calculation.put(power_bill, month.rows("stg_rmr_auxiliary_power", unpriced.select("facility_id")))
    year = month.period.first_day.year
    past = Month(month.inputs, Period(date(year - 2, 7, 1), date(year - 1, 6, 30), month.period.zone))
    prepaid = calculation.get(unit).join(
        calculation.get(unit_day).filter(day_condition=1), on="resource_id", how="semi"
    )
    prepaid = prepaid.filter(pl.col("max_startups") > 0)
    burning = prepaid.filter(IS_THERMAL, pl.col("prepaid_fuel_price").is_null())
    quotes = month.rows("int_rmr_gas_days").clear()
    curves = month.rows("stg_rmr_startup_curves")
    for column, units, table, quantities, source in (
        ("prepaid_energy_price", prepaid, past_power, _POWER_USED, "its bills in rmr_auxiliary_power"),
        ("prepaid_fuel_price", burning, past_gas, _FUEL_USED, "its gas prices in fuel_indices"),
    ):
        facilities = of_year(month, "rmr_facilities", units, "facility_id").filter(pl.col(column).is_null())
        if facilities.height and table is past_power:
            _put_past_power(calculation, past, facilities)
        elif facilities.height:
            quotes = _put_past_gas(calculation, past, facilities)
        if calculation.has(table):
            facilities = facilities.join(calculation.get(table), on="facility_id", how="anti")
        # A price is needed only where a start-up uses the fuel or power that it prices.
        using = units.join(curves.filter(pl.sum_horizontal(quantities) > 0), on="resource_id", how="semi")
        calculation.hold(
            [
                f"{name} has Condition 1 start-ups to prepay but no {column}; give it in rmr_facilities, or add "
                f"{source} for {past.period.first_day} to {past.period.last_day}"
                for name in using.join(facilities, on="facility_id", how="semi")["facility_id"].sort()
            ]
        )
    return quotes


def _put_past_power(calculation: Calculation, past: Month, facilities: pl.DataFrame) -> None:
    bills = past.rows("stg_rmr_auxiliary_power", facilities.select("facility_id")).filter(
        pl.len().over("facility_id") == 12
    )
    calculation.put(past_bill, bills)
    calculation.put(past_power, bills.select("facility_id").unique())


def _put_past_gas(calculation: Calculation, past: Month, facilities: pl.DataFrame) -> pl.DataFrame:
    hours = past.hours().group_by("day").agg(hours_in_day=pl.len())
    quotes = past.rows("int_rmr_gas_days", facilities.select("gas_area"))
    quotes = quotes.join(lacking_quotes(quotes), on="gas_area", how="anti").filter(
        pl.col("day").n_unique().over("gas_area") == hours.height
    )
    facilities = facilities.join(quotes, on="gas_area", how="semi")
    days = facilities.select("facility_id", "gas_area").join(hours, how="cross")
    days = days.with_columns(month=pl.col("day").dt.strftime("%Y-%m"), past_year=pl.col("day").dt.year())
    years = days.select(past_terms.key).unique()
    given = (
        past.inputs.rows("stg_rmr_facilities").with_columns(past_year="year").join(years, on=past_terms.key, how="semi")
    )
    others = facilities.join(years.join(given, on=past_terms.key, how="anti"), on="facility_id")
    calculation.put(past_terms, pl.concat([given, others]))
    calculation.put(past_month, past.rows("stg_rmr_months", facilities.select("facility_id")))
    calculation.put(past_day, days)
    calculation.put(past_gas, facilities.select("facility_id"))
    return quotes
