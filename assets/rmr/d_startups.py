"""Schedule D: start-ups."""

import polars as pl

from assets.common.program import Month
from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.rmr.tables import RULES, clause, generator, of_year, rows_of, unit, with_day

startup_curve = RULES.add(Table("startup_curve", ("resource_id",), dataset="rmr_startup_curves", zero=("other_cost",)))
# Every start-up: those for the market burn fuel through the meter too.
startup = RULES.add(Table("startup", ("resource_id", "start"), dataset="rmr_startups"))
lead_time = RULES.add(Table("lead_time", startup.key, dataset="rmr_lead_times", notes=("over_hours_offline",)))
# Those made under a Dispatch Notice.
dispatch = RULES.add(Table("dispatch", startup.key, dataset="rmr_startups"))

startup.rule(
    "hours_counted", "h", clause("D-1a"), "Hours offline, x", "min(hours_offline, startup_curve.max_hours_offline)"
)
startup.rule(
    "fuel_mmbtu",
    "MMBtu",
    clause("D-1a"),
    "Start-up fuel",
    "startup_curve.fuel_per_hour * hours_counted + startup_curve.fuel_fixed",
    reading="D-1a is (A × x + B) × the fuel price",
)
startup.rule(
    "fuel_cost", "$", clause("D-1a"), "Start-up Fuel Cost", "fuel_mmbtu * fuel_day.fuel_price if fuel_mmbtu > 0 else 0"
)
startup.rule(
    "power_cost",
    "$",
    "RMR Schedule D, Equations D-1b and D-1c",
    "Start-up and Shutdown Power Cost",
    """(startup_curve.power_per_hour * hours_counted + startup_curve.power_fixed + startup_curve.shutdown_mwh)
       * monthly.energy_price""",
    reading="the start-up month's energy price serves for start-up, shutdown and motoring",
)
startup.rule(
    "labor_cost",
    "$",
    clause("D-1d"),
    "Other Start-up Costs",
    "startup_curve.other_cost_outside_hours if outside_work_hours else startup_curve.other_cost",
)
startup.rule("startup_cost", "$", clause("D-1"), "Start-up Cost", "fuel_cost + power_cost + labor_cost")
startup.rule(
    "applicable_lead_time",
    "h",
    clause("A, section 6"),
    "Applicable Start-up Lead Time",
    """startup_curve.lead_time_outside_hours if outside_work_hours and given(startup_curve.lead_time_outside_hours)
       else lead_time.lead_time_hours if exists(lead_time) else startup_curve.lead_time_hours""",
)
startup.rule(
    "fraction",
    "",
    "RMR Schedule D, Equations D-3 and D-4",
    "The share of the start-up that was carried out",
    "min(canceled_after_hours, applicable_lead_time) / applicable_lead_time if given(canceled_after_hours) else 1",
    reading="a canceled start-up's fraction scales its whole cost",
)
startup.rule("burned_fuel_cost", "$", clause("C1-2a"), "Fuel cost, adjusted if canceled", "fraction * fuel_cost")

dispatch.rule(
    "counted",
    "",
    clause("D 1.3"),
    "A Counted Start-up",
    "1 if dispatched else 0",
    unconfirmed="each dispatched start-up counts as one, canceled or not",
)
unit.rule("counted_startups", "", clause("D 1.3"), "Counted Start-ups in the month", "sum(dispatch.counted)")
unit.rule(
    "startups_before", "", clause("D 1.3"), "Counted Start-ups in earlier months", "sum(earlier.counted_startups)"
)
dispatch.rule(
    "within_limit",
    "",
    clause("D 1.3"),
    "Whether it is within the Maximum Annual Start-ups",
    "unit.startups_before + before(counted) + counted <= unit.max_startups",
)
dispatch.rule(
    "payment", "$", clause("D-4"), "Start-up Payment", "startup.fraction * startup.startup_cost if within_limit else 0"
)
unit.charge("startup_payment", clause("D-4"), "Condition 2 start-ups", "sum(dispatch.payment) if condition == 2 else 0")

unit.rule(
    "prepaid_startup_cost",
    "$",
    clause("D 1.1"),
    "Prepaid Start-up Cost",
    """(startup_curve.fuel_per_hour * startup_curve.max_hours_offline + startup_curve.fuel_fixed)
       * facility.prepaid_fuel_price
       + (startup_curve.power_per_hour * startup_curve.max_hours_offline + startup_curve.power_fixed
          + startup_curve.shutdown_mwh) * facility.prepaid_energy_price + startup_curve.other_cost""",
)
unit.charge(
    "prepaid_startup_charge",
    clause("D 1.1"),
    "Condition 1 start-ups, paid ahead",
    "prepaid_startup_cost * max_startups / 12 if condition == 1 and max_startups > 0 else 0",
    unconfirmed="the Prepaid Start-up Charge is paid in twelfths",
)
dispatch.rule(
    "prepaid_adjustment",
    "$",
    "RMR Schedule D, Equations D-2 and D-3",
    "Prepaid Start-up Adjustment",
    "startup.fraction * (unit.prepaid_startup_cost - startup.startup_cost) if within_limit else 0",
)
unit.charge(
    "startup_adjustment",
    clause("D 1.3"),
    "Condition 1: actual start-up costs, less what was prepaid for them",
    "-sum(dispatch.prepaid_adjustment) if condition == 1 else 0",
)


def put_startups(calculation: Calculation, month: Month) -> None:
    generators = calculation.get(generator).select("resource_id", "facility_id", "technology", "condition")
    starts = with_day(month.rows("stg_rmr_startups"), "start").join(generators, on="resource_id")
    paid = pl.col("dispatched") & pl.col("condition").is_not_null()
    starts = starts.filter(paid | (pl.col("technology") == "thermal")).with_columns(
        pl.col("outside_work_hours").fill_null(False)
    )
    bands = starts.select(*startup.key, "hours_offline").join(
        of_year(month, "rmr_lead_times", starts), on="resource_id"
    )
    passed = bands.filter(pl.col("hours_offline") > pl.col("over_hours_offline")).sort("over_hours_offline")
    calculation.put(startup_curve, of_year(month, "rmr_startup_curves", generators))
    calculation.put(startup, starts)
    calculation.put(lead_time, passed.unique(startup.key, keep="last"))
    calculation.put(
        dispatch, starts.filter(paid).select(*startup.key, "dispatched", "day", "src_file", "src_part", "src_row")
    )


def priced_days(calculation: Calculation) -> list[pl.DataFrame]:
    if calculation.has(startup):
        calculation.get(startup, "fuel_mmbtu")
    return rows_of(calculation, startup, pl.col("fuel_mmbtu") > 0)
