"""PER's own command: the hourly report, which needs no obligation."""

import click
import polars as pl

from assets.determinants.rulebook import Table
from assets.determinants.sheet import Sheet
from assets.errors import UsageError
from assets.programs.common.calculator import MONTH, Calculator
from assets.programs.common.periods import Period
from assets.programs.common.program import Held, Inputs, Month, completed, named, new_calculation
from assets.programs.per import monthly
from validations.declare import EASTERN

RULES = monthly.RULES.extended("per_hourly", "The hourly report")
result = RULES.add(Table("result", ("capacity_zone", "hour")))
for _name, _unit, _doc, _term in (
    ("price", "$/MWh", "Real-time LMP", "lmp.price"),
    ("gas_price", "$/MMBtu", "Day-ahead gas price", "gas.gas_price"),
    ("oil_price", "$/MMBtu", "Oil price, before its markup", "oil.oil_price"),
    ("strike_price", "$/MWh", "Strike price", "hour.strike_price"),
    ("system_load", "MWh", "System load", "load.mwh"),
    ("scaling_factor", "", "Scaling factor", "hour.scaling_factor"),
    ("hourly_per", "$/kW", "Hourly PER", "hour.hourly_per"),
):
    result.rule(_name, _unit, monthly.CLAUSE, _doc, _term)


def hourly(inputs: Inputs, month: str, zone: str | None, only_rent: bool) -> Sheet:
    zones = named(zone, inputs.rows("stg_per_zones"), "capacity_zone", "capacity zone")["capacity_zone"].sort()
    if zones.is_empty():
        raise Held("per_zones has no rows; add them under inbox/per_zones/")
    if zones.len() > 1:
        raise UsageError(f"Name the zone: {', '.join(zones)}.")
    period = Period.of_month(month, EASTERN)
    calculation = new_calculation(RULES, inputs, period)
    found = monthly.put_month(calculation, Month(inputs, period), zones[0])
    if found.lacks:
        raise Held(*(f"{month} needs {lack}" for lack in found.lacks))
    for warning in found.warnings:
        calculation.note(warning)
    hours = calculation.get(monthly.hour, "hourly_per")
    calculation.put(result, (hours.filter(pl.col("hourly_per") > 0) if only_rent else hours).select(*result.key, "day"))
    if calculation.has(result):
        calculation.get(result, *result.determinants)
    return completed(calculation, {monthly.hour: ["hourly_per", "scaling_factor"]})


CALCULATORS = (
    Calculator(
        "hourly",
        "A zone's month, with the price, fuels, strike, scaling and PER of each hour.",
        (
            MONTH,
            click.Argument(["zone"], required=False),
            click.Option(["--only-rent"], is_flag=True, help="Only the hours with PER."),
        ),
        RULES,
        hourly,
        list(result.determinants),
        ("per_zones", "per_strike_adders", "isone_", "fuel_indices"),
    ),
)
