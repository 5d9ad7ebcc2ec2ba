"""Equation C1-8: the last-in, first-out price of the No. 6 oil that a facility burned in the month."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.periods import Period
from assets.programs.common.program import Month
from assets.programs.rmr.c_thermal import BURNED
from assets.programs.rmr.tables import RULES, clause

_C1_8, _STEP = clause("C1-8"), ("facility_id", "step")

# Each purchase and each month's burn, in order. A month's purchases come before its burn.
movement = RULES.add(Table("movement", _STEP, notes=("date",)))
purchase = RULES.add(Table("purchase", _STEP, dataset="rmr_oil_purchases", identity=("facility_id", "date")))
burn = RULES.add(Table("burn", _STEP, dataset="rmr_metered_fuel", notes=("month",), zero=("delivered",)))
lot = RULES.add(Table("lot", ("facility_id", "lot_step"), notes=("date",)))
# A lot, and a burn after it.
draw = RULES.add(Table("draw", (*lot.key, "step"), notes=("month",)))
lifo = RULES.add(Table("lifo", ("facility_id",)))

burn.rule(
    "burned_bbl", "bbl", _C1_8, "Oil burned", f"{BURNED} / (1 if unit == 'bbl' else rmr.mmbtu_per_barrel.residual)"
)
movement.rule(
    "change_bbl", "bbl", _C1_8, "Oil in, or out", "purchase.barrels if exists(purchase) else -burn.burned_bbl"
)
movement.rule("stock_bbl", "bbl", _C1_8, "The stock after it", "before(change_bbl) + change_bbl")
lot.rule("top_bbl", "bbl", _C1_8, "The stock once this lot was in", "movement.stock_bbl")
draw.calendar("is_earlier", "", "Whether the burn is an earlier month's")
draw.rule("depth_bbl", "bbl", _C1_8, "How far the stock fell below that", "max(0, lot.top_bbl - movement.stock_bbl)")
draw.rule("earlier_depth_bbl", "bbl", _C1_8, "The same, for an earlier month", "depth_bbl if is_earlier else 0")
lot.rule(
    "taken_bbl",
    "bbl",
    _C1_8,
    "What the month took from the lot",
    "min(purchase.barrels, largest(draw.depth_bbl)) - min(purchase.barrels, largest(draw.earlier_depth_bbl))",
)
lot.rule("taken_cost", "$", _C1_8, "At the lot's price", "taken_bbl * purchase.price")
lifo.rule(
    "lifo_price",
    "$/bbl",
    _C1_8,
    "LIFO inventory price of the oil burned",
    "sum(lot.taken_cost) / sum(lot.taken_bbl)",
    reading="LIFO is worked by the month: its burn takes the latest lots received by its end",
)


def put_stock(calculation: Calculation, month: Month, priced: pl.DataFrame) -> None:
    """`priced` has the rows of `oil_hour` whose price multiplies something."""
    wanted = (
        priced.filter(pl.col("fuel") == "residual", pl.col("residual_price").is_null()).select("facility_id").unique()
    )
    if wanted.is_empty():
        return
    name, last_day = month.period.month, month.period.last_day
    bought = month.inputs.rows("stg_rmr_oil_purchases", matching=wanted).filter(pl.col("date") <= last_day)
    firsts = bought.group_by("facility_id").agg(first=pl.col("date").min())
    since = Period(firsts.select(pl.col("first").min()).item() or last_day, last_day, month.period.zone)
    burned = month.inputs.rows("stg_rmr_metered_fuel", since).filter(fuel="residual").join(firsts, on="facility_id")
    burned = burned.with_columns(date=pl.col("month").str.to_date("%Y-%m").dt.month_end()).filter(
        pl.col("date") >= pl.col("first")
    )
    unpriced = wanted.join(burned.filter(month=name), on="facility_id", how="anti")
    calculation.hold(
        [
            f"{facility} has no residual_price in rmr_oil_burns; give it, or for a LIFO price give its lots in "
            f"rmr_oil_purchases and the oil burned in {name} in rmr_metered_fuel"
            for facility in unpriced["facility_id"].sort()
        ],
        "residual_price",
    )
    if (wanted := wanted.join(unpriced, on="facility_id", how="anti")).is_empty():
        return
    steps = (
        pl.concat([bought, burned.sort("fuel_meter_id")], how="diagonal")
        .sort("date", maintain_order=True)
        .with_row_index("step")
    )
    bought, burned = steps.drop_nulls("barrels"), steps.filter(pl.col("barrels").is_null())
    lots = bought.select(*_STEP, "date", lot_step="step")
    draws = (
        lots.select(lot.key)
        .join(burned.select(*_STEP, "month"), on="facility_id")
        .filter(pl.col("step") > pl.col("lot_step"))
    )
    calculation.put(movement, steps.select(*_STEP, "date"))
    calculation.put(purchase, bought)
    calculation.put(burn, burned)
    calculation.put(lot, lots)
    calculation.put(draw, draws.with_columns(is_earlier=pl.col("month") < name))
    calculation.put(lifo, wanted)
    overdrawn = calculation.get(movement, "stock_bbl").filter(pl.col("stock_bbl").round(6) < 0)
    calculation.hold(
        [
            f"by {day}, {facility} has burned more No. 6 oil than rmr_oil_purchases gives it; add the lots that are "
            "missing"
            for facility, day in overdrawn.unique("facility_id", keep="first")
            .select("facility_id", "date")
            .sort("facility_id")
            .iter_rows()
        ]
    )
