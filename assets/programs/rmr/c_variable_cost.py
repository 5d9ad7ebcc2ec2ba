"""Schedule C: metered generation, Billable MWh, and the charges that every technology shares."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.meters import declare_readings, require_complete
from assets.programs.common.program import Month, missing_hours
from assets.programs.rmr.tables import (
    RULES,
    clause,
    facility,
    generator,
    is_within_dates,
    metered,
    service,
    under_contract,
    unit,
    with_day,
)
from validations.declare import PACIFIC

# Other units share a fuel meter or a pumping bill, but only those under contract count toward a steam field's minimum.
_NEEDS_METER = pl.col("technology").is_in(["thermal", "pumped_storage"]) | (
    (pl.col("technology") == "geothermal") & pl.col("condition").is_not_null()
)
SCHEDULE_C_CHARGES = (
    "fuel_cost",
    "fuel_imbalance_charge",
    "other_fuel_cost",
    "emissions_cost",
    "variable_om_cost",
    "scheduling_charge",
    "aca_charge",
)

reading = declare_readings(RULES, clause("C1-7"))

metered.rule(
    "generation_mwh", "MWh", clause("C1-7"), "Hourly Metered Total Net Generation, X", "max(0, sum(reading.energy_mwh))"
)
unit.rule(
    "billable_mwh",
    "MWh",
    "RMR contract, section 8.3",
    "Billable MWh in the month",
    "sum(service.billable_mwh)",
)
for _rate, _name, _section in (("sc_rate", "Scheduling coordinator", "C 1.F"), ("aca_rate", "FERC annual", "C 1.G")):
    facility.rule(
        f"monthly_{_rate}", "$/MWh", clause(_section), f"{_name} charge rate", f"coalesce(monthly.{_rate}, {_rate})"
    )

generator.rule(
    "pumped_mwh",
    "MWh",
    clause("C4-2"),
    "Generation, if the unit is pumped storage",
    "sum(metered.generation_mwh) if technology == 'pumped_storage' else 0",
)
facility.rule("energy_produced_mwh", "MWh", clause("C4-2"), "Pumped-storage generation", "sum(generator.pumped_mwh)")
facility.rule("monthly_pumping_cost", "$", clause("C4-2"), "Energy bought for pumping", "monthly.pumping_cost")
facility.rule(
    "ytd_energy_produced_mwh",
    "MWh",
    clause("C4-2"),
    "YTD Energy Produced",
    "sum(earlier_facility.energy_produced_mwh) + energy_produced_mwh",
)
facility.rule(
    "pumping_price",
    "$/MWh",
    clause("C4-2"),
    "YTD Pumping Cost over YTD Energy Produced",
    """(sum(earlier_facility.monthly_pumping_cost) + monthly_pumping_cost) / ytd_energy_produced_mwh
       if ytd_energy_produced_mwh > 0 else 0""",
)
unit.rule(
    "pumped_fuel_cost",
    "$",
    clause("C4-1"),
    "Year-to-date fuel cost, less what has been billed",
    "facility.pumping_price * (sum(earlier.billable_mwh) + billable_mwh) - sum(earlier.fuel_cost)",
)

unit.charge(
    "fuel_cost",
    "RMR Schedule C, Equations C1-0, C2-1 and C4-1",
    "ISO Monthly Billed Fuel Cost",
    """thermal_fuel_cost if technology == 'thermal' else steam_cost if technology == 'geothermal'
       else pumped_fuel_cost if technology == 'pumped_storage' else 0""",
)
unit.charge(
    "variable_om_cost",
    clause("C 1.E"),
    "ISO Monthly Variable O&M Cost",
    "billable_mwh * variable_om_rate if technology in ('thermal', 'geothermal') else 0",
)
unit.charge(
    "scheduling_charge", clause("C 1.F"), "ISO Scheduling Coordinator Charge", "billable_mwh * facility.monthly_sc_rate"
)
unit.charge("aca_charge", clause("C 1.G"), "ISO ACA Charge", "billable_mwh * facility.monthly_aca_rate")


def put_service(calculation: Calculation, month: Month) -> None:
    """The hours served, and every metered hour of the units whose fuel depends on generation."""
    units, generators = calculation.get(unit), calculation.get(generator).filter(_NEEDS_METER)
    hours = month.rows("stg_rmr_hours").join(units.select("resource_id", "facility_id", "technology"), on="resource_id")
    hours = under_contract(calculation, with_day(hours))
    calculation.put(service, hours)
    _check_empty_terms(calculation, hours)
    _check_pumping(calculation, month)
    if generators.is_empty():
        return
    readings = month.rows("int_rmr_readings", generators.select(meter_id="resource_id"))
    wanted = _metered_hours(calculation, month, generators, readings)
    lacking = require_complete(
        calculation,
        wanted.select("hour", meter_id="resource_id"),
        readings,
        "meter {meter_id} lacks readings in {hours}",
    )
    if wanted.is_empty():
        return
    calculation.put(reading, readings.with_columns(resource_id="meter_id"))
    calculation.put(metered, wanted)
    excess = hours.join(
        calculation.get(metered, "generation_mwh").select(*service.key, "generation_mwh"), on=service.key
    ).join(lacking.rename({"meter_id": "resource_id"}), on=service.key, how="anti")
    calculation.hold(
        missing_hours(
            excess.filter((pl.col("billable_mwh") - pl.col("generation_mwh")).round(9) > 0),
            ["resource_id"],
            PACIFIC,
            "{resource_id} has more billable_mwh than metered generation in {hours}; correct rmr_hours or meter_data",
        )
    )


def _metered_hours(
    calculation: Calculation, month: Month, generators: pl.DataFrame, readings: pl.DataFrame
) -> pl.DataFrame:
    """Outside its dates a unit may have been retired, or may run for the market. Its meter tells which, day by day."""
    columns = ("resource_id", "facility_id", "technology", "party", "hour", "day")
    hours = generators.join(month.hours().select("hour", "day"), how="cross")
    hours = hours.select(*columns, is_within_dates=is_within_dates(pl.col("day"), pl.col("day")))
    if (outside := hours.filter(~pl.col("is_within_dates"))).is_empty():
        return hours
    read = with_day(readings).select("day", resource_id="meter_id").unique()
    silent = outside.join(read, on=["resource_id", "day"], how="anti")
    hours = hours.join(silent, on=metered.key, how="anti")
    sharing = silent.filter(pl.col("technology") != "geothermal").join(
        hours, on=["facility_id", "technology", "day"], how="semi"
    )
    for name in sharing["resource_id"].unique():
        calculation.note(f"{name} has no readings outside its dates in rmr_units, so it is taken not to have run then")
    return hours


def _check_empty_terms(calculation: Calculation, hours: pl.DataFrame) -> None:
    """Hold the month if a unit's service cannot be priced. A contract may have no variable O&M rate, so that warns."""
    given = calculation.get(generator).join(calculation.get(unit), on="resource_id", how="semi")
    billed, motoring = (
        pl.col("resource_id").is_in(hours.filter(pl.col(name) > 0)["resource_id"].implode())
        for name in ("billable_mwh", "motoring_hours")
    )
    technology = pl.col("technology")
    for column, service_given, matters in (
        ("steam_price", "Billable MWh", billed & (technology == "geothermal")),
        ("motoring_mw", "motoring hours", motoring),
    ):
        calculation.hold(
            [
                f"{name} has {service_given} but no {column}; give it in rmr_units, as 0 if there is none"
                for name in given.filter(matters, pl.col(column).is_null())["resource_id"]
            ]
        )
    unrated = given.filter(billed, technology.is_in(["thermal", "geothermal"]), pl.col("variable_om_rate").is_null())
    for name, party in unrated.select("resource_id", "party").iter_rows():
        calculation.warn(f"variable_om_rate is empty for {name}, and counts as 0", [party])


def _check_pumping(calculation: Calculation, month: Month) -> None:
    """Hold the month for an empty pumping cost, which would lower the price of the whole year to date."""
    units, rows = calculation.get(unit), month.rows("stg_rmr_months")
    pumps = units.filter(technology="pumped_storage")
    empty = pumps.join(rows.filter(pl.col("pumping_cost").is_null()), on="facility_id", how="semi")
    calculation.hold(
        [
            f"{name} has pumped storage but no pumping_cost; give it in rmr_months, as 0 if there was none"
            for name in empty["facility_id"].sort()
        ]
    )
    unpaid = units.join(rows.filter(pl.col("pumping_cost") != 0), on="facility_id", how="semi").join(
        pumps, on="facility_id", how="anti"
    )
    for name, party in unpaid.select("facility_id", "party").iter_rows():
        calculation.note(
            f"{name} has a pumping_cost but no pumped-storage unit under contract, so it is not paid", [party]
        )
