"""Equation C1-8 for oil: the hours in which a unit burned it, and its price."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import RuleBook, Table
from assets.programs.common.program import Month, missing_hours, runs
from assets.programs.rmr.tables import IS_THERMAL, RULES, clause, generator
from validations.declare import PACIFIC

_C1_8 = clause("C1-8")
UNIT_DAY = ("resource_id", "day")
# Each product, with its name and the grade whose barrel factor it takes.
PRODUCTS = {"diesel": ("CARB No. 2 diesel", "no2_distillate"), "jet": ("Jet", "jet")}
_PRICING = ("fuel", "diesel_index", "jet_index", "transport_rate", "residual_price")
IS_ALL_OIL = pl.col("oil_share").fill_null(1) == 1


def on_oil(heat: str) -> str:
    return f"({heat} * oil_hour.heat_factor if exists(oil_hour) else {heat})"


def fuel_price(gas: str = "fuel_day.fuel_price") -> str:
    """A formula's term for the Hourly Fuel Price, in a table whose rows have an `hour`."""
    return f"(oil_hour.fuel_price if exists(oil_hour) else {gas})"


def declare(book: RuleBook, gas: str, residual: str) -> None:
    """Schedule M's bids price oil the same way. `gas` and `residual` are the book's terms for those prices."""
    oil_day = book.add(Table("oil_day", UNIT_DAY, dataset="rmr_oil_burns", zero=("transport_rate",)))
    oil_hour = book.add(Table("oil_hour", ("resource_id", "hour"), dataset="rmr_oil_burns"))
    for product, (name, grade) in PRODUCTS.items():
        for suffix, dataset, quote in (("", "fuel_indices", "price"), ("_range", "rmr_oil_ranges", "(low + high) / 2")):
            book.add(Table(product + suffix, UNIT_DAY, dataset=dataset, notes=("index", "published"))).rule(
                f"{product}_price",
                "$/MMBtu",
                _C1_8,
                f"{name}, on the last day before",
                f"{quote} if unit == '$/MMBtu' else {quote} * (42 if unit == '$/gal' else 1) / "
                f"rmr.mmbtu_per_barrel.{grade}",
            )
    diesel, jet = (f"({p}_range.{p}_price if exists({p}_range) else {p}.{p}_price)" for p in PRODUCTS)
    oil_day.rule(
        "oil_price",
        "$/MMBtu",
        _C1_8,
        "Commodity price and transportation of oil",
        f"""{residual} / rmr.mmbtu_per_barrel.residual if fuel == 'residual'
            else ({jet} if fuel == 'jet' else ({diesel} + {jet}) / 2) + transport_rate""",
        reading="diesel and jet are each converted by their own barrel factor before they are averaged",
    )
    oil_hour.rule(
        "heat_factor",
        "",
        clause("C1-7"),
        "The coefficient E, on the share of the output that was from oil",
        "1 + oil_share * (heat_curve.e - 1) if given(oil_share) else heat_curve.e",
    )
    oil_hour.rule(
        "blended_price",
        "$/MMBtu",
        _C1_8,
        "The two fuels' prices, weighted by their heat",
        f"(oil_share * heat_curve.e * oil_day.oil_price + (1 - oil_share) * {gas}) / heat_factor",
        reading="an hour on both gas and oil is priced by the heat that the curve gives for each one's share of the "
        "output",
    )
    oil_hour.rule(
        "fuel_price",
        "$/MMBtu",
        _C1_8,
        "Hourly Fuel Price",
        "blended_price if coalesce(oil_share, 1) < 1 else oil_day.oil_price",
    )


declare(RULES, "fuel_day.fuel_price", "(coalesce(residual_price, lifo.lifo_price) if exists(lifo) else residual_price)")
oil_day, oil_hour = RULES.tables["oil_day"], RULES.tables["oil_hour"]


def oil_hours(calculation: Calculation, month: Month, units: pl.DataFrame) -> pl.DataFrame:
    """Each hour of the period in which one of these units burned oil, with its row of `rmr_oil_burns`."""
    burns = month.inputs.rows("stg_rmr_oil_burns").join(units.select("resource_id", "facility_id"), on="resource_id")
    burns = burns.filter(pl.col("start_date") <= month.period.last_day, pl.col("end_date") >= month.period.first_day)
    day, of_day = pl.col("day"), pl.col("hour_of_day")
    hours = burns.join(month.hours().select("hour", "day", "hour_of_day"), how="cross").filter(
        day.is_between("start_date", "end_date"),
        (day > pl.col("start_date")) | (of_day >= pl.col("start_hour").fill_null(0)),
        (day < pl.col("end_date")) | (of_day < pl.col("end_hour").fill_null(24)),
        pl.col("oil_share").fill_null(1) > 0,
    )
    mixed = (
        hours.filter(pl.struct(_PRICING).n_unique().over(UNIT_DAY) > 1)
        .group_by("resource_id")
        .agg("day")
        .sort("resource_id")
    )
    calculation.hold(
        missing_hours(
            hours.filter(pl.len().over(oil_hour.key) > 1),
            ["resource_id"],
            PACIFIC,
            "rmr_oil_burns has two rows for {resource_id} in {hours}; keep one",
        )
        or [
            f"rmr_oil_burns gives {name} two kinds of oil, or two prices, on {runs(pl.Series(days), PACIFIC)}; give one"
            for name, days in mixed.iter_rows()
        ]
    )
    return hours.unique(oil_hour.key, keep="first", maintain_order=True).drop("start_date", "end_date", "hour_of_day")


def put_hours(calculation: Calculation, hours: pl.DataFrame) -> None:
    tables = calculation.book.tables
    calculation.put(tables["oil_hour"], hours)
    calculation.put(tables["oil_day"], hours.sort("hour").unique(UNIT_DAY, keep="first").drop("hour"))


def put_quotes(calculation: Calculation, quotes: pl.DataFrame) -> None:
    """`quotes` have a `product`, and a `price` or else a range."""
    for product in PRODUCTS:
        own = quotes.filter(product=product)
        calculation.put(calculation.book.tables[product], own.drop_nulls("price"))
        calculation.put(calculation.book.tables[f"{product}_range"], own.filter(pl.col("price").is_null()))


def put_burns(calculation: Calculation, month: Month) -> None:
    hours = oil_hours(calculation, month, calculation.get(generator))
    thermal = calculation.get(generator).filter(IS_THERMAL)
    for name in hours.join(thermal, on="resource_id", how="anti")["resource_id"].unique():
        calculation.note(f"{name} is not thermal, so its rows in rmr_oil_burns are not used")
    put_hours(calculation, hours.join(thermal, on="resource_id", how="semi"))


def put_prices(calculation: Calculation, month: Month, priced: pl.DataFrame) -> None:
    """`priced` has the rows of `oil_hour` whose price multiplies something."""
    days = priced.select(*UNIT_DAY, "fuel").unique()
    needed = (pl.col("fuel") != "residual") & ((pl.col("product") == "jet") | (pl.col("fuel") != "jet"))
    quotes = month.rows("int_rmr_oil_days").join(days, on=UNIT_DAY).filter(needed)
    short = quotes.filter("is_cut_short").group_by("index", "published").agg("day").sort("index")
    calculation.hold(
        [
            f"fuel_indices has no price of {index} after {last}, and needs the last before "
            f"{runs(pl.Series(days), PACIFIC)}; "
            "add it under inbox/fuel_indices/, or if none was published, the next one"
            for index, last, days in short.iter_rows()
        ]
    )
    put_quotes(calculation, quotes)
