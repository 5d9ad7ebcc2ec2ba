"""Schedule G: service beyond the contract's limits."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month
from assets.programs.rmr.c_variable_cost import SCHEDULE_C_CHARGES
from assets.programs.rmr.d_startups import dispatch
from assets.programs.rmr.derived_prices import ENERGY_PRICE
from assets.programs.rmr.derived_terms import afrr
from assets.programs.rmr.tables import RULES, clause, rows_of, service, unit

_ENERGY, _HOURS, _STARTS = clause("G 1.A"), clause("G 1.B and 2.B"), clause("G 1.C and 2.C")

hydro_limit = RULES.add(Table("hydro_limit", ("resource_id",), dataset="rmr_hydro_limits", notes=("month",)))

service.rule(
    "service_hours",
    "h",
    _ENERGY,
    "Counted Service Hours",
    "1 if billable_mwh > 0 else motoring_hours",
    unconfirmed="an hour with Billable MWh counts as one service hour, and any other as its motoring hours; "
    "Billable MWh stand for Counted MWh",
)
unit.rule("service_hours", "h", _ENERGY, "Service hours in the month", "sum(service.service_hours)")
unit.rule("service_hours_before", "h", _ENERGY, "Service hours in earlier months", "sum(earlier.service_hours)")
unit.rule("billable_mwh_before", "MWh", _ENERGY, "Billable MWh in earlier months", "sum(earlier.billable_mwh)")
service.rule(
    "hours_so_far",
    "h",
    _ENERGY,
    "The year's service hours as the hour begins",
    "unit.service_hours_before + before(service_hours)",
)
service.rule(
    "month_mwh_so_far",
    "MWh",
    _ENERGY,
    "The month's Billable MWh as the hour ends",
    "before(billable_mwh) + billable_mwh",
)
service.rule(
    "annual_excess_mwh",
    "MWh",
    _ENERGY,
    "Billable MWh beyond the annual MWh or service hours; the crossing hour is divided",
    """billable_mwh if hours_so_far >= unit.max_service_hours
       else max(0, min(billable_mwh, unit.billable_mwh_before + month_mwh_so_far - unit.max_mwh))""",
)
service.rule(
    "excess_mwh",
    "MWh",
    _ENERGY,
    "Schedule G Billable MWh that earn a premium. A monthly limit counts under either option",
    """max(annual_excess_mwh if unit.excess_option == 'A' else 0, min(billable_mwh, month_mwh_so_far
       - hydro_limit.max_mwh))
       if exists(hydro_limit) else annual_excess_mwh if unit.excess_option == 'A' else 0""",
)
service.rule(
    "hydro_premium",
    "$",
    _ENERGY,
    "Excess hydro energy, priced as gas",
    "rmr.excess_premium * rmr.hydro_heat_rate * fuel_day.fuel_price * excess_mwh if excess_mwh > 0 else 0",
)
unit.rule("excess_mwh", "MWh", _ENERGY, "Schedule G Billable MWh in the month", "sum(service.excess_mwh)")
unit.rule("variable_cost_payment", "$", clause("G-1"), "The month's Schedule C lines", " + ".join(SCHEDULE_C_CHARGES))
unit.charge(
    "excess_energy_payment",
    f"{clause('G-1')} and 1.A",
    "Premium on energy beyond the limits",
    """0 if technology in ('geothermal', 'condenser') or excess_mwh == 0
       else rmr.excess_premium * variable_cost_payment / billable_mwh * excess_mwh if technology == 'thermal'
       else rmr.excess_premium * facility.pumping_price * excess_mwh if technology == 'pumped_storage'
       else sum(service.hydro_premium)""",
)

service.rule(
    "excess_motoring_hours",
    "h",
    _HOURS,
    "Motoring beyond the annual service hours; the crossing hour is divided",
    "max(0, min(motoring_hours, hours_so_far + service_hours - unit.max_service_hours))",
)
unit.charge(
    "excess_motoring_charge",
    _HOURS,
    "Premium on a condenser's hours beyond the limit",
    f"""rmr.excess_premium * motoring_mw * sum(service.excess_motoring_hours) * {ENERGY_PRICE}
       if technology == 'condenser' else 0""",
)

unit.rule(
    "startup_multiple",
    "",
    _STARTS,
    "Start-up costs paid for a fossil or geothermal start-up beyond the limit",
    "rmr.excess_startup_multiple_a if excess_option == 'A' else rmr.excess_startup_multiple_b",
    reading="the multiple applies to canceled start-ups too",
)
unit.rule(
    "startup_premium",
    "$",
    _STARTS,
    "Added for any other start-up beyond the limit",
    "(rmr.excess_startup_share_pumped if technology == 'pumped_storage' else rmr.excess_startup_share) "
    f"* {afrr()} / max_startups",
    reading="hydro and pumped-storage start-ups are paid as under Option A, whichever option was chosen",
)
dispatch.rule(
    "excess_payment",
    "$",
    _STARTS,
    "Paid in place of Schedule D",
    """0 if within_limit
       else unit.startup_multiple * startup.fraction * startup.startup_cost if unit.technology in ('thermal',
           'geothermal')
       else startup.fraction * startup.startup_cost + unit.startup_premium""",
)
unit.charge("excess_startup_payment", _STARTS, "Start-ups beyond the limit", "sum(dispatch.excess_payment)")

_IS_HYDRO = pl.col("technology") == "hydro"


def put_limits(calculation: Calculation, month: Month) -> None:
    hydro = calculation.get(unit).filter(_IS_HYDRO | (pl.col("technology") == "pumped_storage"))
    calculation.put(hydro_limit, month.rows("stg_rmr_hydro_limits").join(hydro, on="resource_id", how="semi"))


def priced_days(calculation: Calculation) -> list[pl.DataFrame]:
    if calculation.has(service):
        calculation.get(service, "excess_mwh")
    return rows_of(calculation, service, _IS_HYDRO, pl.col("excess_mwh").round(10) > 0)
