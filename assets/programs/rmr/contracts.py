"""The facilities and units to settle in a month."""

import calendar

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Inputs, Month, absent
from assets.programs.rmr import conditions, derived_terms
from assets.programs.rmr.tables import (
    AVAILABILITY,
    OWNERSHIP,
    facility,
    generator,
    is_within_dates,
    monthly,
    of_year,
    unit,
)

unit.calendar("hours_in_year", "h", "Hours in the Contract Year")
unit.calendar("is_december", "", "Whether this is the Contract Year's last month")
unit.calendar("contract_months", "month", "The months from its contract's first in the year through December")
unit.calendar("months_left", "month", "The months from this one through December")
_START_MONTH = pl.col("start_date").dt.strftime("%Y-%m")


def hours_in_year(year: int) -> int:
    return 24 * (365 + calendar.isleap(year))


def months(inputs: Inputs) -> list[str]:
    """Gaps are listed too, so that they are held."""
    return inputs.rows("int_rmr_contract_months")["month"].unique().to_list()


def put_contracts(calculation: Calculation, month: Month) -> bool:
    """False if no facility has a row for the month, or none of their units is under contract in it."""
    name, year = month.period.month, month.period.first_day.year
    rows = month.rows("stg_rmr_months")
    running = month.rows("int_rmr_contract_months")
    gaps = running.join(rows, on="facility_id", how="anti")
    calculation.hold(
        [
            f"rmr_months has no row for {f} in {name}, between its other months; add it"
            for f in gaps["facility_id"].sort()
        ]
    )
    if rows.is_empty():
        return False
    facilities = of_year(month, "rmr_facilities", rows, "facility_id")
    generators = of_year(month, "rmr_units", rows, "facility_id")
    listed = month.inputs.rows("stg_resources", matching=month.rows("stg_rmr_units").select("resource_id"))
    resources = listed.join(generators, on="resource_id", how="semi")
    owners = OWNERSHIP.with_party(month, listed).select("resource_id", "party")
    generators = generators.join(owners, on="resource_id", how="left")
    units = generators.drop_nulls("condition")
    calculation.hold(absent(rows, facilities, "facility_id", "rmr_facilities", f"for {year}, rmr_months"))
    calculation.hold(absent(units, resources, "resource_id", "resources", "rmr_units"))
    calculation.hold(
        [
            f"rmr_units has no unit under contract at {f} in {year}; add one, or remove its rows from rmr_months"
            for f in rows.join(units, on="facility_id", how="anti")["facility_id"].sort()
        ]
    )
    calculation.hold(_mixed_options(month, owners.join(units, on="party", how="semi")))
    # The facilities that have their terms and resources go on, so that their own reasons are found.
    unlisted = units.join(resources, on="resource_id", how="anti")
    units = units.join(facilities, on="facility_id", how="semi").join(unlisted, on="facility_id", how="anti")
    contracted, units = units, units.filter(is_within_dates(month.period.first_day, month.period.last_day))
    for idle in rows.join(units, on="facility_id", how="anti")["facility_id"]:
        calculation.note(f"{idle} has rows in rmr_months for months in which none of its units is under contract")
    if units.is_empty():
        return False
    facilities, rows, generators = (
        frame.join(units, on="facility_id", how="semi") for frame in (facilities, rows, generators)
    )
    OWNERSHIP.put(calculation, month, units)
    calculation.put(facility, facilities)
    calculation.put(monthly, rows)
    calculation.put(generator, generators)
    calculation.put(AVAILABILITY.resource, resources.join(units, on="resource_id", how="semi"))
    units = conditions.put_days(calculation, month, units).join(
        running.select("facility_id", "first_month"), on="facility_id"
    )
    first = pl.max_horizontal("first_month", _START_MONTH).str.tail(2).cast(pl.Int64)
    facts = {"is_december": name.endswith("-12"), "months_left": 13 - month.period.first_day.month}
    calculation.put(unit, units.with_columns(hours_in_year=hours_in_year(year), contract_months=13 - first, **facts))
    derived_terms.put(calculation, month, contracted.join(units, on="facility_id", how="semi"))
    _warn(calculation, month, units, generators)
    return True


def _mixed_options(month: Month, owners: pl.DataFrame) -> list[str]:
    fleet = of_year(month, "rmr_units", owners).drop_nulls("condition").join(owners, on="resource_id")
    mixed = fleet.filter(pl.col("excess_option").n_unique().over("party") > 1)["party"].unique().sort()
    return [
        f"the units of {owner} differ in excess_option, but Schedule G allows an owner one; correct rmr_units"
        for owner in mixed
    ]


def _warn(calculation: Calculation, month: Month, units: pl.DataFrame, generators: pl.DataFrame) -> None:
    first = pl.col("first_month")
    late = units.filter(~first.str.ends_with("-01"), (first > _START_MONTH).fill_null(True))
    for name, month_name, party in late.select("facility_id", "first_month", "party").iter_rows():
        calculation.warn(f"the first month of {name} is {month_name}, which is taken as the contract's start", [party])
    for name in generators.filter(pl.col("condition").is_null(), pl.col("excess_option").is_not_null())["resource_id"]:
        calculation.note(f"{name} has a contract's terms in rmr_units but no condition, so it is not paid")
    ending = pl.col("end_date").is_between(month.period.first_day, month.period.last_day) & (
        month.period.last_day.month < 12
    )
    for name, party in (
        units.filter(ending, pl.col("actual_planned_outage_hours").is_not_null())
        .select("resource_id", "party")
        .iter_rows()
    ):
        calculation.note(f"{name} ends before December, so its actual_planned_outage_hours make no adjustment", [party])
