"""Schedule D: start-ups."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import SOURCE, Month
from assets.programs.rmr.c_oil import fuel_price
from assets.programs.rmr.derived_prices import ENERGY_PRICE, PREPAID_ENERGY_PRICE, PREPAID_FUEL_PRICE
from assets.programs.rmr.tables import (
    HAS_CONDITION_1,
    RULES,
    clause,
    condition,
    generator,
    of_year,
    rows_of,
    under_contract,
    unit,
    unit_day,
    with_day,
)
from assets.programs.rmr.year_to_date import earlier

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
    "fuel_cost", "$", clause("D-1a"), "Start-up Fuel Cost", f"fuel_mmbtu * {fuel_price()} if fuel_mmbtu > 0 else 0"
)
startup.rule(
    "power_cost",
    "$",
    "RMR Schedule D, Equations D-1b and D-1c",
    "Start-up and Shutdown Power Cost",
    f"""(startup_curve.power_per_hour * hours_counted + startup_curve.power_fixed + startup_curve.shutdown_mwh)
       * {ENERGY_PRICE}""",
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
dispatch.rule("is_prepaid", "", clause("D 1.1"), "Whether it was made under Condition 1", f"{condition('unit.')} == 1")
dispatch.rule("is_paid", "", clause("D-4"), "Whether it is paid as it is made", "within_limit and not is_prepaid")
dispatch.rule(
    "payment", "$", clause("D-4"), "Start-up Payment", "startup.fraction * startup.startup_cost if is_paid else 0"
)
unit.rule("paid_startups", "", clause("D-4"), "Start-ups that were paid as they were made", "sum(dispatch.is_paid)")
unit.charge("startup_payment", clause("D-4"), "Condition 2 start-ups", "sum(dispatch.payment)")

unit.rule(
    "prepaid_startup_cost",
    "$",
    clause("D 1.1"),
    "Prepaid Start-up Cost",
    f"""(startup_curve.fuel_per_hour * startup_curve.max_hours_offline + startup_curve.fuel_fixed)
       * {PREPAID_FUEL_PRICE}
        + (startup_curve.power_per_hour * startup_curve.max_hours_offline + startup_curve.power_fixed
           + startup_curve.shutdown_mwh) * {PREPAID_ENERGY_PRICE} + startup_curve.other_cost""",
)
unit.rule(
    "unpaid_startups",
    "",
    clause("D 1.1"),
    "The year's start-ups that have been neither prepaid nor paid",
    "max(0, max_startups - sum(earlier.prepaid_startups) - sum(earlier.paid_startups) - paid_startups)",
    reading="after a change of Condition, only the start-ups not yet paid for are prepaid, over the months that are "
    "left",
)
unit.rule(
    "prepaid_startups",
    "",
    clause("D 1.1"),
    "The month's part of the Prepaid Start-ups",
    f"(unpaid_startups / months_left if exists(change) else max_startups / contract_months) if {HAS_CONDITION_1} else "
    "0",
)
unit.charge(
    "prepaid_startup_charge",
    clause("D 1.1"),
    "Condition 1 start-ups, paid ahead",
    "prepaid_startup_cost * prepaid_startups if prepaid_startups > 0 else 0",
    unconfirmed="the Prepaid Start-up Charge is paid in equal parts, from the contract's first month through December",
)
dispatch.rule(
    "prepaid_adjustment",
    "$",
    "RMR Schedule D, Equations D-2 and D-3",
    "Prepaid Start-up Adjustment",
    "startup.fraction * (unit.prepaid_startup_cost - startup.startup_cost) if is_prepaid and within_limit else 0",
)
unit.charge(
    "startup_adjustment",
    clause("D 1.3"),
    "Condition 1: actual start-up costs, less what was prepaid for them",
    "-sum(dispatch.prepaid_adjustment)",
)


def put_startups(calculation: Calculation, month: Month) -> None:
    generators = calculation.get(generator).select("resource_id", "facility_id", "technology")
    starts = with_day(month.rows("stg_rmr_startups"), "start").join(generators, on="resource_id")
    starts = starts.with_columns(pl.col("outside_work_hours").fill_null(False), hour=pl.col("start").dt.truncate("1h"))
    paid = under_contract(calculation, starts.filter("dispatched"))
    unpaid = starts.join(paid, on=startup.key, how="anti")
    for name in unpaid.filter("dispatched")["resource_id"].unique():
        calculation.note(
            f"{name} has dispatched start-ups in rmr_startups on days when it has no contract, which are not paid"
        )
    starts = starts.join(unpaid.filter(pl.col("technology") != "thermal"), on=startup.key, how="anti")
    bands = starts.select(*startup.key, "hours_offline").join(
        of_year(month, "rmr_lead_times", starts), on="resource_id"
    )
    passed = bands.filter(pl.col("hours_offline") > pl.col("over_hours_offline")).sort("over_hours_offline")
    calculation.put(startup_curve, of_year(month, "rmr_startup_curves", generators))
    calculation.put(startup, starts)
    calculation.put(lead_time, passed.unique(startup.key, keep="last"))
    calculation.put(dispatch, paid.select(*startup.key, "dispatched", "day", "from_date", *SOURCE))


def warn_of_unfinished_prepayment(calculation: Calculation, month: Month) -> None:
    """The parts stop with Condition 1, though each start-up made under it has given back a whole prepayment."""
    first, last = month.period.first_day, month.period.last_day
    ends = calculation.get(unit_day).group_by("resource_id").agg(pl.col("day_condition").sort_by("day").last())
    units = calculation.get(unit, "prepaid_startups", "paid_startups", "counted_startups").join(ends, on="resource_id")
    has_ended = pl.col("end_date").is_between(first, last) | (
        (pl.col("day_condition") == 2) & (pl.col("from_date") >= first)
    )
    counts = ["prepaid_startups", "paid_startups", "counted_startups"]
    so_far = pl.concat([rows.select("resource_id", *counts) for rows in (units, *rows_of(calculation, earlier))])
    made = pl.min_horizontal("counted_startups", "max_startups") - pl.col("paid_startups")
    short = (
        units.filter(has_ended)
        .select("resource_id", "party", "max_startups")
        .join(so_far.group_by("resource_id").sum(), on="resource_id")
        .filter((made - pl.col("prepaid_startups")).round(9) > 0)
    )
    for name, party, count, prepaid in short.select("resource_id", "party", made, "prepaid_startups").iter_rows():
        calculation.warn(
            f"{name} leaves Condition 1 with {count:g} start-ups made and {prepaid:.4g} prepaid; the rest are paid "
            "only by an adjustment",
            [party],
        )


def priced_days(calculation: Calculation) -> list[pl.DataFrame]:
    if calculation.has(startup):
        calculation.get(startup, "fuel_mmbtu")
    return rows_of(calculation, startup, pl.col("fuel_mmbtu") > 0)
