"""Gathers the rows for a day's Schedule M bids."""

from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.gaps import gaps
from assets.determinants.sheet import Sheet
from assets.programs.common.meters import require_complete
from assets.programs.common.periods import DAY, Period
from assets.programs.common.program import Held, Inputs, Month, absent, completed, hold, new_calculation
from assets.programs.rmr import c_oil, c_reclaim, c_steam_field, conditions, derived_terms
from assets.programs.rmr import m_bid_rules as m
from assets.programs.rmr.c_emissions import fee_year_start, with_tiers
from assets.programs.rmr.contracts import hours_in_year
from assets.programs.rmr.tables import IS_THERMAL, is_within_dates, of_year, with_day
from validations.datasets.rmr_special import POLLUTANTS
from validations.declare import PACIFIC

_IS_GEOTHERMAL = pl.col("technology") == "geothermal"


def bids(inputs: Inputs, day: date, resource_id: str | None = None, submitted: date | None = None) -> Sheet:
    """A bid for each hour of `day` in which the unit is available. Schedule M gives no energy bid for hydro."""
    month, submitted = Month(inputs, Period(day, day, PACIFIC)), submitted or day
    generators = inputs.rows("stg_rmr_units").filter(pl.col("year") == day.year)
    contracted = generators.drop_nulls("condition")
    # A facility's contract starts with its first month. One with none yet in the year is taken to be running.
    year = Period(day.replace(month=1, day=1), day.replace(month=12, day=31), PACIFIC)
    firsts = inputs.rows("int_rmr_contract_months", year).select("facility_id", "first_month").unique()
    started = contracted.join(firsts.filter(pl.col("first_month") > month.period.month), on="facility_id", how="anti")
    units = started.join(conditions.days_of(month, started).filter(day_condition=2), on="resource_id", how="semi")
    units = units.filter(resource_id=resource_id) if resource_id else units
    if units.is_empty():
        raise Held(f"rmr_units has no Condition 2 unit {resource_id or 'at all'} on {day}; only those must bid")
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
    generators = generators.join(units, on="facility_id", how="semi")
    derived_terms.put(calculation, month, generators.drop_nulls("condition"))
    c_steam_field.put_fields(calculation, month, generators)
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
    _put_history(calculation, month, generators, firsts, submitted)
    calculation.get(m.result, *m.RESULTS)
    sheet = completed(calculation, {m.result: ["ancillary_bid"]})
    hold(gaps(sheet, m.result.name, ["energy_bid"], among=IS_THERMAL | _IS_GEOTHERMAL))
    return sheet


def _latest(
    month: Month, wanted: pl.DataFrame, submitted: date, max_age: str, calculation: Calculation, *models: str
) -> pl.DataFrame:
    """For each wanted `index`, its last row before the day of the bid."""
    oldest = submitted - DAY * calculation.parameters.value(max_age, submitted)
    series = pl.concat([month.inputs.rows(model) for model in models], how="diagonal")
    prices = series.filter(pl.col("date").is_between(oldest, submitted, closed="left"))
    latest = (
        prices.sort("date", pl.col("price").is_not_null()).unique("index", keep="last").rename({"date": "published"})
    )
    weekday = submitted - DAY * {0: 3, 6: 2}.get(submitted.weekday(), 1)
    ends = series.join(wanted, on="index", how="semi").group_by("index").agg(pl.col("date").max())
    for index, last in ends.filter(pl.col("date") < weekday).iter_rows():
        calculation.note(f"the prices of {index} end on {last}, so a later one may be missing")
    hold(
        [
            f"fuel_indices has no price of {index} from {oldest} to {submitted - DAY}; add it under inbox/fuel_indices/"
            for index in wanted.join(latest, on="index", how="anti")["index"].unique().sort()
        ]
    )
    return wanted.join(latest, on="index")


def _put_fuel(calculation: Calculation, month: Month, thermal: pl.DataFrame, submitted: date) -> None:
    bidding = calculation.get(m.result).join(thermal, on="resource_id", how="semi")
    burns = c_oil.oil_hours(calculation, month, thermal)
    c_oil.put_hours(calculation, burns)
    wanted = pl.concat(
        burns.select(*c_oil.UNIT_DAY, index=f"{product}_index")
        .drop_nulls()
        .unique()
        .with_columns(product=pl.lit(product))
        for product in c_oil.PRODUCTS
    )
    models = ("stg_fuel_indices", "stg_rmr_oil_ranges")
    c_oil.put_quotes(calculation, _latest(month, wanted, submitted, "rmr.oil_max_age_days", calculation, *models))
    burning_gas = bidding.join(burns.filter(c_oil.IS_ALL_OIL), on=m.result.key, how="anti")
    on_gas = calculation.get(m.facility).join(burning_gas, on="facility_id", how="semi")
    indices = on_gas.select("facility_id", "gas_area").join(
        month.inputs.rows("stg_rmr_gas_indices").select("gas_area", "index"), on="gas_area"
    )
    hold(absent(on_gas, indices, "gas_area", "rmr_gas_indices", "rmr_facilities"))
    quotes = _latest(month, indices, submitted, "rmr.gas_fallback_days", calculation, "stg_fuel_indices")
    hold(
        [f"fuel_indices must give {index} in $/MMBtu" for index in quotes.filter(pl.col("unit") != "$/MMBtu")["index"]]
    )
    calculation.put(m.gas_quote, quotes)


def _put_history(
    calculation: Calculation, month: Month, generators: pl.DataFrame, firsts: pl.DataFrame, submitted: date
) -> None:
    """The generation so far, where it sets the steam price or an emission fee's tier."""
    day, july = month.period.first_day, fee_year_start(month)
    curves = of_year(month, "rmr_emission_curves", generators.filter(IS_THERMAL))
    with_minimum = calculation.get(m.facility, "minimum_generation_mwh").filter(pl.col("minimum_generation_mwh") > 0)
    counted = pl.concat(
        [
            generators.join(curves, on="resource_id", how="semi"),
            generators.filter(_IS_GEOTHERMAL).drop_nulls("condition").join(with_minimum, on="facility_id", how="semi"),
        ]
    )
    year = Period(day.replace(month=1, day=1), day, PACIFIC)
    counted = counted.join(firsts, on="facility_id", how="left").with_columns(
        pl.col("first_month").fill_null(f"{day.year}-01")
    )
    in_month = pl.col("day").dt.strftime("%Y-%m")
    hours = (
        with_day(
            counted.select("resource_id", "facility_id", "first_month", "start_date", "end_date").join(
                month.hours(year).select("hour"), how="cross"
            )
        )
        .filter(
            pl.col("day") < submitted, in_month >= pl.col("first_month"), is_within_dates(pl.col("day"), pl.col("day"))
        )
        .drop("start_date", "end_date")
        .with_columns(in_fee_year=in_month >= july, meter_id="resource_id")
    )
    readings = month.inputs.rows("int_rmr_readings", year, hours.select("meter_id", "hour"))
    require_complete(
        calculation, hours.select("meter_id", "hour"), readings, "meter {meter_id} lacks readings in {hours}"
    )
    calculation.put(m.metered, hours)
    calculation.put(m.reading, readings.with_columns(resource_id="meter_id"))
    calculation.put(m.emission_curve, curves)
    c_reclaim.put_rates(calculation, month, month.rows("stg_rmr_emission_months", curves.select("resource_id")))
    emitting = calculation.get(m.result).join(curves, on="resource_id", how="semi")
    calculation.put(m.emission, emitting.join(pl.DataFrame({"pollutant": POLLUTANTS}), how="cross"))
    starts = counted.select("facility_id", counts_opening=pl.col("first_month") > july, day=pl.lit(day)).unique()
    calculation.put(
        m.pollutant, of_year(month, "rmr_pollutants", emitting, "facility_id").join(starts, on="facility_id")
    )
    if calculation.has(m.pollutant):
        fees = month.inputs.rows("stg_rmr_emission_fees")
        reached = with_tiers(calculation, calculation.get(m.pollutant, "cumulative_tons"), fees, "cumulative_tons")
        calculation.annotate(m.pollutant, reached["from_date"], reached["from_tons"])
        calculation.put(m.tier, fees)
