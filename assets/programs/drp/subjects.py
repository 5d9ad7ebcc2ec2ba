"""The month's nominated loads, the portfolios that they make up, and their prices."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Month, absent
from assets.programs.drp import charges
from assets.programs.drp.charges import buyer
from assets.programs.drp.tables import ALONE, OWNERSHIP, POOLED, Grain, ahc, nomination, site
from assets.text import some

_NOMINATIONS = ("stg_drp_nominations", "stg_drp_hourly_nominations")
SUBJECT = pl.coalesce("portfolio", "load_id").alias("subject")
_TERMS = {"party": "aggregator", "zone": "zone", "block_hours": "block_hours"}


def _nominated(month: Month) -> pl.DataFrame:
    """Return each nominated load's id, with its portfolio and its subject."""
    named = pl.concat(month.rows(model).select("load_id") for model in _NOMINATIONS).unique()
    listed = month.inputs.rows("stg_drp_loads", matching=named).select("load_id", "portfolio")
    return named.join(listed, on="load_id", how="left").with_columns(SUBJECT)


def cuts(month: Month) -> list[str]:
    """Return the subject with which each part of the month but the first begins. No portfolio is cut in two."""
    loads = _nominated(month)
    meters = loads.join(month.inputs.rows("stg_drp_meters", matching=loads.select("load_id")), on="load_id", how="left")
    part = (pl.col("len").cum_sum() - pl.col("len")) // charges.METERS_IN_PART
    return meters.group_by("subject").len().sort("subject").filter(part.diff() > 0)["subject"].to_list()


def put_subjects(calculation: Calculation, month: Month) -> bool:
    """Put the loads nominated for the month, with their portfolios and prices. Return False if there are none."""
    if (named := month.part.of(_nominated(month), "subject").select("load_id", "portfolio")).is_empty():
        return False
    loads = OWNERSHIP.with_party(month, month.inputs.rows("stg_drp_loads", matching=named.select("load_id")))
    calculation.hold(absent(named, loads, "load_id", "drp_loads", "a nomination"))
    if loads.is_empty():
        return False
    loads = loads.with_columns(SUBJECT, pl.col("flat").fill_null(False))
    calculation.put(site, loads)
    OWNERSHIP.put(calculation, month, loads)
    if calculation.has(OWNERSHIP.changes):
        changes = calculation.get(OWNERSHIP.changes).join(named, on="load_id", maintain_order="left")
        calculation.annotate(OWNERSHIP.changes, changes["portfolio"])
    for table, model in zip((nomination, ahc), _NOMINATIONS, strict=True):
        calculation.put(table, month.rows(model).join(named, on="load_id"))
    calculation.hold(mismatches(loads))
    portfolios = loads.drop_nulls("portfolio").sort("load_id").unique("portfolio", keep="first")
    calculation.put(buyer, month.inputs.rows("stg_drp_buyers"))
    _put_terms(calculation, month, ALONE, loads.filter(pl.col("portfolio").is_null()))
    _put_terms(calculation, month, POOLED, portfolios.select("portfolio", "subject", *_TERMS))
    return True


def mismatches(loads: pl.DataFrame) -> list[str]:
    """Return a reason to hold for each portfolio whose loads cannot be settled as one."""
    members = loads.drop_nulls("portfolio")
    reasons = [
        f"the loads of the portfolio {name} differ in {word}: "
        + "; ".join(
            f"{value} for {some(ids)}"
            for value, ids in rows.group_by(column).agg(pl.col("load_id").sort()).sort(column).rows()
        )
        + "; correct drp_loads, or give them separate portfolios"
        for column, word in _TERMS.items()
        for (name,), rows in members.filter(pl.col(column).n_unique().over("portfolio") > 1).group_by("portfolio")
    ]
    alone = loads.filter(pl.col("portfolio").is_null(), pl.col("load_id").is_in(members["portfolio"].implode()))
    return sorted(reasons) + [
        f"{name} names both a portfolio and a load outside it; rename the portfolio in drp_loads"
        for name in alone["load_id"].sort()
    ]


def _put_terms(calculation: Calculation, month: Month, grain: Grain, subjects: pl.DataFrame) -> None:
    """Put the subjects of one kind, each with its prices and its buyer."""
    key, prices = grain.subject.key, month.rows("stg_drp_prices")
    terms = subjects.select(*key, "block_hours", aggregator="party")
    own = terms.join(prices, on=["aggregator", "block_hours"])
    general = terms.join(own, on=key, how="anti").join(
        prices.filter(pl.col("aggregator").is_null()).drop("aggregator"), on="block_hours"
    )
    contracts = pl.concat([own, general], how="diagonal")
    unpriced = terms.join(contracts, on=key, how="anti").select("aggregator", "block_hours").unique()
    calculation.hold(
        [
            f"drp_prices has no row for {month.period.month} and the {block}-hour block that applies to {aggregator}; "
            "add one under inbox/drp_prices/"
            for aggregator, block in unpriced.sort("aggregator", "block_hours").iter_rows()
        ],
        "drp_prices",
    )
    calculation.put(grain.subject, subjects)
    calculation.put(grain.contract, contracts)
    if calculation.has(buyer):
        buyers = calculation.get(buyer).select("zone", party="buyer")
        calculation.put(grain.purchase, subjects.select(*key, "zone").join(buyers, on="zone"))
        for zone in subjects.join(buyers, on="zone", how="anti")["zone"].unique():
            calculation.note(f"drp_buyers has no row for {zone}, so the cost of its loads is charged to nobody")
