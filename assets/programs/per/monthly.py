"""Hourly and monthly PER of one capacity zone. Each zone and month is a sheet of its own, shared by twelve months."""

from dataclasses import dataclass, field

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.periods import Period
from assets.programs.common.program import Inputs, Month, completed, hold, impossible_among, new_calculation, runs
from validations.declare import EASTERN

CLAUSE = "ISO-NE PER summary"
RULES = RuleBook("per_monthly", EASTERN, title="A zone's monthly PER")

zone = RULES.add(Table("zone", ("capacity_zone",), dataset="per_zones", notes=("location",)))
hour = RULES.add(Table("hour", ("hour",)))
day = RULES.add(Table("day", ("day",)))
lmp = RULES.add(Table("lmp", ("hour",), dataset="isone_prices", notes=("location",)))
load = RULES.add(Table("load", ("hour",), dataset="isone_load"))
adder = RULES.add(Table("adder", ("hour",), dataset="per_strike_adders"))
gas = RULES.add(Table("gas", ("day",), dataset="fuel_indices", notes=("index", "published")))
oil = RULES.add(Table("oil", ("day",), dataset="fuel_indices", notes=("index", "published")))

gas.rule(
    "gas_price",
    "$/MMBtu",
    CLAUSE,
    "Day-ahead gas price",
    "price if same(index, per.gas_index) and unit == '$/MMBtu' else missing",
    reading="gas is the latest row whose flow range covers the day, or else the latest row of the days before",
)
oil.rule(
    "oil_price",
    "$/MMBtu",
    CLAUSE,
    "Oil price",
    """missing if not same(index, per.oil_index) else price if unit == '$/MMBtu'
       else price * (42 if unit == '$/gal' else 1) / per.oil_mmbtu_per_barrel""",
    reading="oil is the latest row dated before the day",
    unconfirmed="the oil is New York Harbor ultra-low-sulfur No. 2",
)
oil.rule("delivered_oil_price", "$/MMBtu", CLAUSE, "With the transportation markup", "oil_price * (1 + per.oil_markup)")
day.rule(
    "fuel_cost",
    "$/MMBtu",
    CLAUSE,
    "The proxy unit's fuel cost",
    """(max(gas.gas_price, oil.delivered_oil_price) if exists(oil) else
        gas.gas_price if per.missing_fuel == 'use_other' else missing) if exists(gas)
       else oil.delivered_oil_price if per.missing_fuel == 'use_other' else missing""",
    unconfirmed="the higher of the two fuels applies from 2010-12-01",
)
day.rule("fuel_strike_price", "$/MWh", CLAUSE, "The proxy unit's running cost", "fuel_cost * per.heat_rate / 1000")
hour.rule(
    "strike_price",
    "$/MWh",
    CLAUSE,
    "Strike price, with any adder",
    "day.fuel_strike_price + adder.adder if exists(adder) else day.fuel_strike_price",
)
hour.rule(
    "scaling_factor",
    "",
    CLAUSE,
    "System load, as a share of the summer peak forecast",
    "min(1, load.mwh / per.peak_forecast_mw)",
    reading="system load stands for the system load obligation",
)
hour.rule(
    "hourly_per",
    "$/kW",
    CLAUSE,
    "Rent above the strike price",
    "(lmp.price - strike_price) * per.availability_factor * scaling_factor / 1000 if lmp.price > strike_price else 0",
)
zone.rule(
    "monthly_per",
    "$/kW-month",
    CLAUSE,
    "The zone's PER for the month",
    "sum(hour.hourly_per)",
    because={zone: ("capacity_zone",)},
)


@dataclass(frozen=True)
class ZoneMonth:
    """A zone's month: computed, with its sheet, or lacking something."""

    sheet: str | None = None
    monthly_per: float | None = None
    warnings: list[str] = field(default_factory=list)
    lacks: list[str] = field(default_factory=list)
    has_prices: bool = False


def put_month(calculation: Calculation, month: Month, name: str) -> ZoneMonth:
    """Gives the tables their rows, unless the result `lacks` something."""
    inputs = month.inputs
    if calculation.parameters.value("per.higher_fuel_applies", month.period.first_day) != "yes":
        return ZoneMonth(lacks=["a formula for its strike price (see per.higher_fuel_applies)"])
    zones = inputs.rows("stg_per_zones").filter(pl.col("capacity_zone") == name)
    if zones.is_empty():
        return ZoneMonth(lacks=["a row in per_zones"])
    hours = month.hours().select("hour", "day", capacity_zone=pl.lit(name))
    prices = month.rows("stg_isone_prices").filter(pl.col("location") == zones["location"][0])
    loads, fuels = month.rows("stg_isone_load"), month.rows("int_per_fuel_days")
    lacks = [
        f"{what} for {runs(lacking, EASTERN)}"
        for what, rows in ((f"isone_prices at {zones['location'][0]}", prices), ("isone_load", loads))
        if (lacking := hours.join(rows, on="hour", how="anti")["hour"]).len()
    ]
    fuel_lacks, warnings = _fuel_gaps(calculation, month, fuels)
    if lacks or fuel_lacks:
        if calculation.parameters.on("per.peak_forecast_mw", month.period.days()["day"]).has_nulls():
            fuel_lacks.append("the parameter per.peak_forecast_mw")
        return ZoneMonth(lacks=lacks + fuel_lacks, has_prices=not prices.is_empty())
    hours = hours.with_columns(adder_applies=calculation.parameters.on("per.adder_applies", hours["day"]) == "yes")
    adders = month.rows("stg_per_strike_adders")
    in_span = adders.join(hours.filter("adder_applies"), on="hour", how="semi")
    if in_span.height < adders.height:
        warnings.append("per_strike_adders has rows outside the dates of per.adder_applies, which were not used")
    for table, rows in (
        (zone, zones),
        (hour, hours),
        (day, month.period.days()),
        (lmp, prices),
        (load, loads),
        (adder, in_span),
        (gas, fuels.filter(pl.col("fuel") == "gas")),
        (oil, fuels.filter(pl.col("fuel") == "oil")),
    ):
        calculation.put(table, rows)
    hold(impossible_among(inputs, calculation.frames()))
    rents = calculation.get(hour, "hourly_per").filter(pl.col("hourly_per") > 0)
    bare = rents.filter("adder_applies").join(in_span, on="hour", how="anti")
    if bare.height:
        warnings.append(f"{name} has PER in {runs(bare['hour'], EASTERN)} with no row in per_strike_adders; 0 was used")
    return ZoneMonth(warnings=warnings + _old_prices(fuels.join(rents, on="day", how="semi")))


def zone_month(inputs: Inputs, name: str, month_name: str) -> ZoneMonth:
    month = Month(inputs, Period.of_month(month_name, EASTERN))
    calculation = new_calculation(RULES, inputs, month.period)
    if (found := put_month(calculation, month, name)).lacks:
        return found
    sheet = completed(calculation, {zone: ["monthly_per"], hour: ["scaling_factor"]})
    sheet.name = name
    return ZoneMonth(inputs.save(sheet), sheet.frames[zone.name]["monthly_per"][0], found.warnings)


def _old_prices(used: pl.DataFrame) -> list[str]:
    """`used` has the fuel prices of the days with PER."""
    old = used.filter("is_cut_short")
    return [
        f"the prices of {index} end on {last}, and that one set the strike on {runs(pl.Series(days), EASTERN)}, which "
        "had PER"
        for index, last, days in old.group_by("index", "published").agg("day").sort("index").iter_rows()
    ]


def _fuel_gaps(calculation: Calculation, month: Month, fuels: pl.DataFrame) -> tuple[list[str], list[str]]:
    """What stops the month's fuel costs, and warnings for the days priced by one fuel alone."""
    days, parameters = month.period.days()["day"], calculation.parameters
    priced = {fuel: days.is_in(fuels.filter(pl.col("fuel") == fuel)["day"].implode()) for fuel in ("gas", "oil")}
    use_other = parameters.on("per.missing_fuel", days) == "use_other"
    lacks, warnings = [], []
    for fuel, other in (("gas", "oil"), ("oil", "gas")):
        index = parameters.on(f"per.{fuel}_index", days)
        if index.has_nulls():
            lacks.append(f"the parameter per.{fuel}_index for {runs(days.filter(index.is_null()), EASTERN)}")
        elif (stopped := ~priced[fuel] & ~(use_other & priced[other])).any():
            way_out = ", or per.missing_fuel set to use_other" if priced[other].filter(stopped).all() else ""
            lacks.append(
                f"fuel_indices for {index.filter(stopped)[0]} on {runs(days.filter(stopped), EASTERN)}{way_out}"
            )
        elif not priced[fuel].all():
            warnings.append(
                f"{other} alone set the strike on {runs(days.filter(~priced[fuel]), EASTERN)} with no {fuel} price"
            )
    return lacks, warnings
