"""Schedule C, Part 2: a geothermal unit's steam."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month
from assets.programs.rmr import c_steam_field
from assets.programs.rmr.tables import RULES, clause, facility, generator, metered, rows_of, service, unit

field_hour = RULES.add(Table("field_hour", ("facility_id", "hour")))
# A geothermal unit's hour, as a part of its field's.
well_hour = RULES.add(Table("well_hour", ("resource_id", "hour")))

c_steam_field.declare(RULES)
well_hour.rule("steam_mwh", "MWh", clause("C2-1"), "The unit's generation", "metered.generation_mwh")
field_hour.rule(
    "field_mwh",
    "MWh",
    clause("C2-1"),
    "Generation of the facility's geothermal units",
    "sum(well_hour.steam_mwh)",
    reading="only units under contract count toward a steam field's minimum, since the schedule says Units, not units",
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
    is_geothermal, generators = pl.col("technology") == "geothermal", calculation.get(generator)
    for hours in rows_of(calculation, metered, is_geothermal, pl.col("is_within_dates")):
        calculation.put(well_hour, hours.select("resource_id", "hour", "facility_id", "party"))
        calculation.put(field_hour, hours.select(field_hour.key).unique())
        c_steam_field.put_fields(calculation, month, generators)
        with_minimum = calculation.get(facility, "minimum_generation_mwh").filter(pl.col("minimum_generation_mwh") > 0)
        others = generators.filter(is_geothermal, pl.col("condition").is_null()).join(
            with_minimum, on="facility_id", how="semi"
        )
        for name in others["resource_id"]:
            calculation.note(
                f"{name} is not under contract, so its generation does not count toward its field's minimum"
            )
