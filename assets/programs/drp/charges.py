"""The nine charges of equation [12], and the one that performance bands put in place of three of them."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month, absent
from assets.programs.drp import bands
from assets.programs.drp.tables import OWNERSHIP, PAPER, RULES, ahc, curtailment, event_hour, load, nomination

_NOMINATIONS = ("stg_drp_nominations", "stg_drp_hourly_nominations")
# A part of this size takes about a second and a few hundred MB.
METERS_IN_PART = 1000

contract = RULES.add(Table("contract", ("load_id",), dataset="drp_prices"))

event_hour.rule(
    "overperformance_mw",
    "MW",
    f"{PAPER} [7]",
    "Curtailed beyond the nominations",
    "max(0, curtailed_mw - hourly_mnc_mw - hourly_ahc_mw)",
)
event_hour.rule("counts_for_mnc", "", f"{PAPER} [9]", "Whether MNC was called on", "hourly_mnc_mw > 0")
event_hour.rule(
    "replacement_cost",
    "$",
    f"{PAPER} [11]",
    "Energy not delivered, at the zone's price above the contract's",
    """max(0, hourly_mnc_mw + hourly_ahc_mw - curtailed_mw) * max(0, zone_price.price - contract.energy_price)
       if exists(curtailment) else 0""",
    reading="the penalty price is the zone's price less the contract's; the paper may mean the greater of the two",
)
event_hour.rule(
    "is_curtailment", "", f"{PAPER} [12]", "Whether the hour is a curtailment's", "event.kind == 'curtailment'"
)
curtailment.rule(
    "failed", "", f"{PAPER} [12]", "Whether MNC failed in any of its hours", "sum(event_hour.mnc_failed) > 0"
)

load.rule(
    "mnc_value", "$", f"{PAPER} [4]", "The nomination at its price", "sum(nomination.mnc_mw) * contract.mnc_price"
)
load.rule("failed_hours", "h", f"{PAPER} [8]", "Event hours in which MNC failed", "sum(event_hour.mnc_failed)")
load.charge("mnc_payment", f"{PAPER} [4]", "Monthly nominated capacity", "mnc_value")
load.charge("ahc_payment", f"{PAPER} [5]", "Additional hourly capacity", "sum(ahc.ahc_mw) * contract.ahc_price")
load.charge(
    "energy_payment", f"{PAPER} [6]", "Energy curtailed", "sum(event_hour.curtailed_mw) * contract.energy_price"
)
load.charge(
    "overperformance_payment",
    f"{PAPER} [7]",
    "Curtailment beyond the nominations",
    "0 if exists(banded) else sum(event_hour.overperformance_mw) * contract.ahc_price",
)
load.charge(
    "mnc_penalty",
    f"{PAPER} [8, 9]",
    "The MNC payment, for the share of event hours that failed",
    "0 if exists(banded) else -mnc_value * failed_hours / sum(event_hour.counts_for_mnc) if failed_hours > 0 else 0",
    reading="the MNC penalty's divisor is the month's event hours with MNC above 0",
)
load.charge(
    "repeat_failure_penalty",
    f"{PAPER} [12]",
    "For failing in several curtailments of the month",
    """0 if exists(banded)
       else -drp.repeat_failure_share * mnc_value if sum(curtailment.failed) >= drp.repeat_failure_count else 0""",
    reading="the repeat-failure penalty is a share of the gross MNC payment",
)
load.charge(
    "ahc_penalty", f"{PAPER} [10]", "AHC not delivered", "-sum(event_hour.ahc_shortfall_mw) * contract.ahc_price"
)
load.charge("energy_penalty", f"{PAPER} [11]", "Energy not delivered", "-sum(event_hour.replacement_cost)")
load.charge(
    "schedule_fee",
    f"{PAPER} [12]",
    "Scheduling a direct-access load's curtailments",
    "-contract.schedule_fee * sum(event_hour.is_curtailment) if access == 'direct' else 0",
)
load.charge(
    "performance_adjustment",
    bands.CLAUSE,
    "Under performance bands, in place of the MNC penalties and the payment for overperformance",
    "(mnc_value * (mean(scored.band_factor) - 1) if count(scored.band_factor) > 0 else 0) if exists(banded) else 0",
    unconfirmed=bands.UNCONFIRMED,
)

CHARGES = [name for name, determinant in load.determinants.items() if determinant.charge]
load.rule(
    "net_payment",
    "$",
    f"{PAPER} [12]",
    "The load's lines together",
    f"cents({' + '.join(CHARGES)} + (adjusted.adjustment if exists(adjusted) else 0))",
    reading="a load's net includes the adjustments of its aggregator that name it",
)
buyer = RULES.add(Table("buyer", ("zone",), dataset="drp_buyers", notes=("buyer",)))
purchase = RULES.add(Table("purchase", ("load_id",), subject="load_id"))
purchase.charge(
    "program_cost",
    f"{PAPER} (settlement)",
    "The load's net, borne by its zone's buyer",
    "-load.net_payment",
    because={buyer: ("zone",)},
)


def cuts(month: Month) -> list[str]:
    """The load with which each part of the month but the first begins."""
    named = pl.concat(month.rows(model).select("load_id") for model in _NOMINATIONS).unique()
    meters = named.join(month.inputs.rows("stg_drp_meters", matching=named), on="load_id", how="left")
    part = (pl.col("len").cum_sum() - pl.col("len")) // METERS_IN_PART
    return meters.group_by("load_id").len().sort("load_id").filter(part.diff() > 0)["load_id"].to_list()


def put_loads(calculation: Calculation, month: Month) -> bool:
    """The loads nominated for the month, with their prices. False if there are none."""
    nominations, hourly = (month.part.of(month.rows(model), "load_id") for model in _NOMINATIONS)
    named = pl.concat([nominations.select("load_id"), hourly.select("load_id")]).unique()
    if named.is_empty():
        return False
    loads = OWNERSHIP.with_party(month, month.inputs.rows("stg_drp_loads", matching=named))
    prices = month.rows("stg_drp_prices")
    terms = loads.select("load_id", "block_hours", aggregator="party")
    own = terms.join(prices, on=["aggregator", "block_hours"])
    general = terms.join(own, on="load_id", how="anti").join(
        prices.filter(pl.col("aggregator").is_null()).drop("aggregator"), on="block_hours"
    )
    contracts = pl.concat([own, general], how="diagonal")
    unpriced = terms.join(contracts, on="load_id", how="anti").select("aggregator", "block_hours").unique()
    calculation.hold(absent(named, loads, "load_id", "drp_loads", "a nomination"))
    calculation.hold(
        [
            f"drp_prices has no row for {month.period.month} and the {block}-hour block that applies to {aggregator}; "
            "add one under inbox/drp_prices/"
            for aggregator, block in unpriced.sort("aggregator", "block_hours").iter_rows()
        ],
        "drp_prices",
    )
    if loads.is_empty():
        return False
    calculation.put(load, loads.with_columns(pl.col("flat").fill_null(False), subject="load_id"))
    OWNERSHIP.put(calculation, month, loads)
    calculation.put(nomination, nominations)
    calculation.put(ahc, hourly)
    calculation.put(contract, contracts)
    _put_buyers(calculation, month, loads)
    return True


def _put_buyers(calculation: Calculation, month: Month, loads: pl.DataFrame) -> None:
    if (buyers := month.inputs.rows("stg_drp_buyers")).is_empty():
        return
    calculation.put(buyer, buyers)
    calculation.put(purchase, loads.select("load_id", "zone").join(buyers.select("zone", party="buyer"), on="zone"))
    for zone in loads.join(buyers, on="zone", how="anti")["zone"].unique():
        calculation.note(f"drp_buyers has no row for {zone}, so the cost of its loads is charged to nobody")
