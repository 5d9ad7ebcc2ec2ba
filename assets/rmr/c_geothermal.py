"""Schedule C, Part 2: a geothermal unit's steam."""

import polars as pl

from assets.common.program import Month
from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.rmr.tables import RULES, clause, facility, metered, of_year, rows_of, service, unit

_LOSSES = ("test_mwh", "retirement_mwh", "force_majeure_mwh")

steam_field = RULES.add(Table("steam_field", ("facility_id",), dataset="rmr_steam_fields", zero=_LOSSES))
field_hour = RULES.add(Table("field_hour", ("facility_id", "hour")))
# A geothermal unit's hour, as a part of its field's.
well_hour = RULES.add(Table("well_hour", ("resource_id", "hour")))


def declare_minimum(facility: Table, steam_field: Table) -> None:
    """Schedule M's bids use the same minimum."""
    steam_field.rule(
        "derived_minimum_mwh",
        "MWh",
        clause("C2-2"),
        "Minimum Annual Generation, from Field Capacity",
        """(july_december_mw + january_june_mw) / 2 * rmr.steam_field_hours * rmr.steam_field_factor
           - (test_mwh + retirement_mwh + force_majeure_mwh)""",
    )
    facility.rule(
        "minimum_generation_mwh",
        "MWh",
        clause("C2-2"),
        "Minimum Annual Generation",
        "coalesce(minimum_annual_mwh, steam_field.derived_minimum_mwh if exists(steam_field) else 0)",
    )


declare_minimum(facility, steam_field)
well_hour.rule("steam_mwh", "MWh", clause("C2-1"), "The unit's generation", "metered.generation_mwh")
field_hour.rule(
    "field_mwh", "MWh", clause("C2-1"), "Generation of all the facility's geothermal units", "sum(well_hour.steam_mwh)"
)
facility.rule("field_mwh", "MWh", clause("C2-1"), "Geothermal generation in the month", "sum(field_hour.field_mwh)")
facility.rule(
    "field_mwh_before",
    "MWh",
    clause("C2-1"),
    "Geothermal generation in earlier months",
    "sum(earlier_facility.field_mwh)",
)
field_hour.rule(
    "minimum_reached",
    "",
    clause("C2-1"),
    "Whether the hour begins with the year's generation at or above the minimum",
    """facility.field_mwh_before >= facility.minimum_generation_mwh
       or facility.field_mwh_before + before(field_mwh) >= facility.minimum_generation_mwh""",
    reading="steam is charged from the first hour that begins with the minimum reached",
)
service.rule(
    "steam_billable_mwh",
    "MWh",
    clause("C2-1"),
    "Billable MWh for which steam is charged",
    "billable_mwh if billable_mwh > 0 and field_hour.minimum_reached else 0",
)
unit.rule(
    "steam_cost",
    "$",
    clause("C2-1"),
    "Billable MWh at the Steam Price",
    "steam_price * sum(service.steam_billable_mwh)",
)


def put_fields(calculation: Calculation, month: Month) -> None:
    for hours in rows_of(calculation, metered, pl.col("technology") == "geothermal"):
        calculation.put(well_hour, hours.select("resource_id", "hour", "facility_id", "party"))
        calculation.put(field_hour, hours.select(field_hour.key).unique())
        calculation.put(steam_field, of_year(month, "rmr_steam_fields", hours, "facility_id"))
