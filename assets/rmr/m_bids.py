"""Gathers the rows for a day's Schedule M bids."""

from datetime import date

import polars as pl

from assets.common.meters import require_complete
from assets.common.periods import DAY, Period
from assets.common.program import Held, Inputs, Month, absent, completed, hold, new_calculation
from assets.determinants.calculation import Calculation
from assets.determinants.gaps import gaps
from assets.determinants.sheet import Sheet
from assets.rmr import m_bid_rules as m
from assets.rmr.c_emissions import fee_year_start, with_tiers
from assets.rmr.contracts import hours_in_year
from assets.rmr.tables import IS_THERMAL, of_year, with_day
from validations.datasets.rmr_special import POLLUTANTS
from validations.declare import PACIFIC

_IS_GEOTHERMAL = pl.col("technology") == "geothermal"


def bids(inputs: Inputs, day: date, resource_id: str | None = None, submitted: date | None = None) -> Sheet:
    """A bid for each hour of `day` in which the unit is available. Schedule M gives no energy bid for hydro."""
    month, submitted = Month(inputs, Period(day, day, PACIFIC)), submitted or day
    generators = inputs.rows("stg_rmr_units").filter(pl.col("year") == day.year)
    units = generators.filter(pl.col("condition") == 2, pl.col("resource_id") == resource_id if resource_id else True)
    if units.is_empty():
        raise Held(f"rmr_units has no Condition 2 unit {resource_id or 'at all'} in {day.year}; only those must bid")
    resources, facilities = inputs.rows("stg_resources"), of_year(month, "rmr_facilities", units, "facility_id")
    hold(
        absent(units, resources, "resource_id", "resources", "rmr_units")
        + absent(units, facilities, "facility_id", "rmr_facilities", f"for {day.year}, rmr_units")
    )
    calculation = new_calculation(m.RULES, inputs, month.period)
    calculation.put(m.unit, units.with_columns(hours_in_year=hours_in_year(day.year)))
    calculation.put(m.facility, facilities)
    calculation.put(m.monthly, month.rows("stg_rmr_months"))
    calculation.put(m.heat_curve, of_year(month, "rmr_heat_curves", units))
    calculation.put(m.steam_field, of_year(month, "rmr_steam_fields", units, "facility_id"))
    calculation.put(m.AVAILABILITY.resource, resources)
    hours = units.select("resource_id", "facility_id", "technology").join(
        month.hours().select("hour", "day"), how="cross"
    )
    m.AVAILABILITY.put(calculation, month, hours, ["available_mw"])
    available = calculation.get(m.AVAILABILITY.hour).filter(pl.col("available_mw").round(9) > 0).select(hours.columns)
    if available.is_empty():
        raise Held(f"no Condition 2 unit is available on {day}, so there is nothing to bid")
    calculation.put(m.result, available)
    _put_fuel(calculation, month, units.filter(IS_THERMAL), submitted)
    _put_history(calculation, month, generators.join(units, on="facility_id", how="semi"), submitted)
    calculation.get(m.result, *m.RESULTS)
    sheet = completed(calculation, {m.result: ["ancillary_bid"]})
    hold(gaps(sheet, m.result.name, ["energy_bid"], among=IS_THERMAL | _IS_GEOTHERMAL))
    return sheet


def _latest(
    month: Month, wanted: pl.DataFrame, submitted: date, max_age: str, calculation: Calculation
) -> pl.DataFrame:
    """For each wanted `index`, its last row before the day of the bid."""
    oldest = submitted - DAY * calculation.parameters.value(max_age, submitted)
    prices = month.inputs.rows("stg_fuel_indices").filter(pl.col("date").is_between(oldest, submitted, closed="left"))
    latest = prices.sort("date").unique("index", keep="last").rename({"date": "published"})
    hold(
        [
            f"fuel_indices has no price of {index} from {oldest} to {submitted - DAY}; add it under inbox/fuel_indices/"
            for index in wanted.join(latest, on="index", how="anti")["index"].unique().sort()
        ]
    )
    return wanted.join(latest, on="index")


def _put_fuel(calculation: Calculation, month: Month, thermal: pl.DataFrame, submitted: date) -> None:
    burns = month.inputs.rows("stg_rmr_oil_burns").join(thermal, on="resource_id", how="semi")
    burns = burns.with_columns(day=pl.lit(month.period.first_day)).filter(
        pl.col("day").is_between("start_date", "end_date")
    )
    calculation.put(m.oil_day, burns)
    for table in (m.diesel, m.jet):
        wanted = burns.select("resource_id", "day", index=f"{table.name}_index").drop_nulls()
        calculation.put(table, _latest(month, wanted, submitted, "rmr.oil_max_age_days", calculation))
    on_gas = calculation.get(m.facility).join(
        thermal.join(burns, on="resource_id", how="anti"), on="facility_id", how="semi"
    )
    indices = on_gas.select("facility_id", "gas_area").join(
        month.inputs.rows("stg_rmr_gas_indices").select("gas_area", "index"), on="gas_area"
    )
    hold(absent(on_gas, indices, "gas_area", "rmr_gas_indices", "rmr_facilities"))
    quotes = _latest(month, indices, submitted, "rmr.gas_fallback_days", calculation)
    hold(
        [f"fuel_indices must give {index} in $/MMBtu" for index in quotes.filter(pl.col("unit") != "$/MMBtu")["index"]]
    )
    calculation.put(m.gas_quote, quotes)


def _put_history(calculation: Calculation, month: Month, generators: pl.DataFrame, submitted: date) -> None:
    """The generation so far, where it sets the steam price or an emission fee's tier."""
    day, july = month.period.first_day, fee_year_start(month)
    curves = of_year(month, "rmr_emission_curves", generators.filter(IS_THERMAL))
    with_minimum = calculation.get(m.facility, "minimum_generation_mwh").filter(pl.col("minimum_generation_mwh") > 0)
    counted = pl.concat(
        [
            generators.join(curves, on="resource_id", how="semi"),
            generators.filter(_IS_GEOTHERMAL).join(with_minimum, on="facility_id", how="semi"),
        ]
    )
    year = Period(day.replace(month=1, day=1), day, PACIFIC)
    firsts = month.inputs.rows("int_rmr_contract_months", year).select("facility_id", "first_month").unique()
    counted = counted.join(firsts, on="facility_id", how="left").with_columns(
        pl.col("first_month").fill_null(f"{day.year}-01")
    )
    in_month = pl.col("day").dt.strftime("%Y-%m")
    hours = (
        with_day(
            counted.select("resource_id", "facility_id", "first_month").join(
                month.hours(year).select("hour"), how="cross"
            )
        )
        .filter(pl.col("day") < submitted, in_month >= pl.col("first_month"))
        .with_columns(in_fee_year=in_month >= july, meter_id="resource_id")
    )
    readings = month.inputs.rows("int_rmr_readings", year, hours.select("meter_id", "hour"))
    require_complete(hours.select("meter_id", "hour"), readings, "meter {meter_id} lacks readings in {hours}")
    calculation.put(m.metered, hours)
    calculation.put(m.reading, readings.with_columns(resource_id="meter_id"))
    calculation.put(m.emission_curve, curves)
    calculation.put(m.credits, month.rows("stg_rmr_emission_months"))
    emitting = calculation.get(m.result).join(curves, on="resource_id", how="semi")
    calculation.put(m.emission, emitting.join(pl.DataFrame({"pollutant": POLLUTANTS}), how="cross"))
    starts = counted.select("facility_id", counts_opening=pl.col("first_month") > july, day=pl.lit(day)).unique()
    calculation.put(
        m.pollutant, of_year(month, "rmr_pollutants", emitting, "facility_id").join(starts, on="facility_id")
    )
    if calculation.has(m.pollutant):
        fees = month.inputs.rows("stg_rmr_emission_fees")
        reached = with_tiers(calculation.get(m.pollutant, "cumulative_tons"), fees, "cumulative_tons")
        calculation.annotate(m.pollutant, reached["from_date"], reached["from_tons"])
        calculation.put(m.tier, fees)
