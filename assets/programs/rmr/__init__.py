"""CAISO's Reliability Must-Run contracts. Each schedule has modules of its own."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common import availability
from assets.programs.common.program import Month, Program
from assets.programs.rmr import (
    b_option_payment,
    c_emissions,
    c_fuel_prices,
    c_geothermal,
    c_oil,
    c_thermal,
    c_variable_cost,
    contracts,
    d_startups,
    derived_prices,
    e_ancillary,
    g_excess,
    p_reserved_energy,
    year_to_date,
)
from assets.programs.rmr.tables import OWNERSHIP, RULES, unit
from validations.declare import INSTANT


def calculate(calculation: Calculation, month: Month) -> None:
    if not contracts.put_contracts(calculation, month):
        return
    year_to_date.put_earlier(calculation, month)
    b_option_payment.put_availability(calculation, month)
    c_variable_cost.put_service(calculation, month)
    c_oil.put_burns(calculation, month)
    c_thermal.put_burners(calculation, month)
    c_geothermal.put_fields(calculation, month)
    past_quotes = derived_prices.put_prices(calculation, month)
    d_startups.put_startups(calculation, month)
    e_ancillary.put_preemptions(calculation, month)
    g_excess.put_limits(calculation, month)
    p_reserved_energy.put_reserves(calculation, month)
    priced = [
        days for module in (c_thermal, d_startups, e_ancillary, g_excess) for days in module.priced_days(calculation)
    ]
    hours = [rows.select("resource_id", "day", "hour") for rows in priced]
    none = pl.DataFrame(schema={"resource_id": pl.String, "day": pl.Date, "hour": INSTANT})
    c_fuel_prices.put_prices(calculation, month, pl.concat([none, *hours]), past_quotes)
    c_emissions.put_emissions(calculation, month)
    year_to_date.keep_for_later(calculation)
    d_startups.warn_of_unfinished_prepayment(calculation, month)


OWNERSHIP.explains(unit)
PROGRAM = Program(
    RULES,
    (
        *availability.MODELS,
        "int_rmr_contract_months",
        "int_rmr_readings",
        "int_rmr_meter_days",
        "int_rmr_gas_days",
        "int_rmr_oil_days",
        *(
            f"stg_rmr_{name}"
            for name in [
                "facilities",
                "units",
                "months",
                "hours",
                "heat_curves",
                "startup_curves",
                "startups",
                "capital_items",
                "gas_indices",
                "fuel_meters",
                "metered_fuel",
                "oil_burns",
                "emission_curves",
                "pollutants",
                "emission_fees",
                "emission_months",
                "steam_fields",
                "hydro_limits",
                "lead_times",
                "preempted_energy",
                "preempted_services",
                "reserved_energy",
                "reserve_reductions",
                "conditions",
                "outage_history",
                "auxiliary_power",
                "oil_purchases",
                "reclaim_sales",
                "field_losses",
                "requested_energy",
            ]
        ),
    ),
    contracts.months,
    calculate,
    cumulative=True,
)
