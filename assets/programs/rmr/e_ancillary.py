"""Schedule E: motoring, and market transactions that a Dispatch Notice pre-empted."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month
from assets.programs.rmr.c_oil import fuel_price, on_oil
from assets.programs.rmr.c_thermal import curve
from assets.programs.rmr.derived_prices import ENERGY_PRICE
from assets.programs.rmr.tables import IS_THERMAL, RULES, clause, rows_of, under_contract, unit, with_day

_ENERGY, _SERVICES = clause("E 1.A"), clause("E 1.B")

preempted_energy = RULES.add(
    Table("preempted_energy", ("resource_id", "hour"), dataset="rmr_preempted_energy", zero=("penalty_price",))
)
# A pollutant's fee that a pre-empted hour saved. The emissions module gives it its rows and rules.
saving = RULES.add(Table("saving", (*preempted_energy.key, "pollutant")))
preempted_service = RULES.add(
    Table(
        "preempted_service",
        ("resource_id", "hour", "service", "market"),
        dataset="rmr_preempted_services",
        zero=("repa_price",),
    )
)

unit.charge(
    "motoring_charge",
    clause("E (Motoring Charge)"),
    "Power drawn as a synchronous condenser",
    f"motoring_mw * sum(service.motoring_hours) * {ENERGY_PRICE}",
)

preempted_energy.rule("lost_mwh", "MWh", _ENERGY, "Original less new total schedule", "original_mwh - new_mwh")
preempted_energy.rule(
    "imbalance_charge", "$", _ENERGY, "Imbalance Energy Charge", "lost_mwh * (imbalance_price + penalty_price)"
)
preempted_energy.rule(
    "curve_saved_mmbtu",
    "MMBtu",
    _ENERGY,
    "The heat curve at the original schedule, less at the new",
    f"{curve('original_mwh')} - {curve('new_mwh')}",
    reading="the curves are taken as written, with no 1.02 margin, even at a new schedule of 0",
)
preempted_energy.rule("fuel_saved_mmbtu", "MMBtu", _ENERGY, "Fuel Savings", on_oil("curve_saved_mmbtu"))
preempted_energy.rule(
    "fuel_savings",
    "$",
    _ENERGY,
    "Fuel Cost Savings",
    f"""fuel_saved_mmbtu * {fuel_price()} if unit.technology == 'thermal'
       else lost_mwh * unit.steam_price if unit.technology == 'geothermal' and field_hour.minimum_reached
       else lost_mwh * facility.pumping_price if unit.technology == 'pumped_storage' else 0""",
)
preempted_energy.rule(
    "other_savings",
    "$",
    _ENERGY,
    "Other Savings",
    "lost_mwh * (unit.variable_om_rate + facility.monthly_aca_rate + facility.monthly_sc_rate)",
)
preempted_energy.rule(
    "energy_payment",
    "$",
    _ENERGY,
    "Imbalance Energy Charge, less Cost Savings",
    "imbalance_charge - fuel_savings - other_savings - (emissions_savings if exists(emission_curve) else 0)",
    reading="the payment makes the owner whole, so it is negative when the savings exceed the imbalance charge",
)
preempted_service.rule(
    "service_payment",
    "$",
    _SERVICES,
    "Capacity given up, at what it cost to buy back",
    "(scheduled_mw - provided_mw) * (buyback_price + (repa_price if service == 'regulation' else 0))",
)
unit.charge(
    "preempted_dispatch_payment",
    clause("E, Part 1"),
    "Pre-empted Dispatch Payment, under Condition 1",
    "sum(preempted_energy.energy_payment) + sum(preempted_service.service_payment)",
)


def put_preemptions(calculation: Calculation, month: Month) -> None:
    units = calculation.get(unit).select("resource_id", "facility_id", "technology", "party")
    for table in (preempted_energy, preempted_service):
        rows = under_contract(calculation, with_day(month.rows(f"stg_{table.dataset}")).join(units, on="resource_id"))
        calculation.put(table, rows.filter(day_condition=1))
        for name, party in rows.filter(day_condition=2).select("resource_id", "party").unique().iter_rows():
            calculation.warn(f"{name} is under Condition 2, so its rows in {table.dataset} are not paid", [party])


def priced_days(calculation: Calculation) -> list[pl.DataFrame]:
    return rows_of(calculation, preempted_energy, IS_THERMAL)
