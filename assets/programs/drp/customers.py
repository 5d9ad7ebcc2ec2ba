"""Each customer's share of what its load earned for the aggregator.

A row's `party` decides who may look below it. So a customer sees its own load's working, and the rest only as totals.
"""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month
from assets.programs.drp.tables import RULES, site

_CLAUSE = "the aggregator's agreement with its customer"

# A portfolio, or a load that stands alone, whose net is shared out.
pool = RULES.add(Table("pool", ("subject",)))
# Each load of a pool, whether or not it has a customer.
stake = RULES.add(Table("stake", ("load_id",)))
customer = RULES.add(
    Table("customer", ("load_id",), dataset="drp_customers", notes=("customer", "from_month"), subject="load_id")
)

pool.rule(
    "net",
    "$",
    _CLAUSE,
    "The aggregator's lines for the portfolio or load together, and at least 0",
    "cents(max(0, portfolio.net_payment if exists(portfolio) else load.net_payment))",
)
pool.rule("total_delivered_mwh", "MWh", _CLAUSE, "What all its loads gave up", "sum(stake.delivered_mwh)")
pool.rule("total_nominated_mw", "MW", _CLAUSE, "The MNC of all its loads", "sum(stake.nominated_mw)")
stake.rule("delivered_mwh", "MWh", _CLAUSE, "What the load gave up in the month", "sum(event_hour.curtailed_mw)")
stake.rule("nominated_mw", "MW", _CLAUSE, "The load's MNC", "sum(nomination.nominated_mw)")
stake.rule(
    "weight",
    "",
    _CLAUSE,
    "What the load gave up. If no load gave up anything it is the MNC, and with no MNC the loads weigh the same",
    "delivered_mwh if pool.total_delivered_mwh > 0 else nominated_mw if pool.total_nominated_mw > 0 else 1",
)
stake.rule("part", "$", _CLAUSE, "The load's part of the net", "split(pool.net, weight)")
customer.charge("customer_share", _CLAUSE, "The customer's share of its load's part", "share * stake.part")


def in_force(month: Month) -> pl.DataFrame:
    """Return each load's latest row of `drp_customers` on or before the month."""
    return month.rows("stg_drp_customers").sort("from_month").unique("load_id", keep="last")


def put_customers(calculation: Calculation, month: Month, also: pl.DataFrame | None = None) -> None:
    """`also` has more loads whose parts are wanted."""
    sites = calculation.get(site).select("load_id", "portfolio", "subject", "party")
    shares = in_force(month).join(sites, on="load_id", how="semi")
    wanted = pl.concat(rows.select("load_id") for rows in (shares, also) if rows is not None)
    sharing = sites.join(sites.join(wanted, on="load_id", how="semi"), on="subject", how="semi")
    alone = pl.when(pl.col("portfolio").is_null()).then("load_id")
    calculation.put(pool, sharing.with_columns(load_id=alone).sort("party").unique("subject", keep="first"))
    stakes = sharing.join(shares.select("load_id", "customer"), on="load_id", how="left")
    calculation.put(stake, stakes.select("load_id", "subject", party=pl.coalesce("customer", "party")))
    calculation.put(customer, shares.with_columns(party="customer"))
