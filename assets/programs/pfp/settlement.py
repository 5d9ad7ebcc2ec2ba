"""Gives the rules a month's rows, and says what is missing or doubtful in them."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import SHEET
from assets.determinants.wording import show
from assets.programs.common.periods import month_ranges, months_between, shift
from assets.programs.common.program import Held, Inputs, Month
from assets.programs.pfp.rules import earlier, earlier_share, interval, obligation, performance, pool, scarcity, share
from validations.declare import EASTERN
from validations.programs import PROFILES

_CARRIED = ("cso_mw", "borne")
_CARRIED_SHARE = ("deficiency_borne",)


def months(inputs: Inputs) -> list[str]:
    return inputs.rows("stg_pfp_obligations")["month"].unique().to_list()


def calculate(calculation: Calculation, month: Month) -> None:
    obligations = month.rows("stg_pfp_obligations").rename({"owner": "party"})
    if obligations.is_empty():
        return
    if calculation.parameters.value("pfp.applies", month.period.first_day) != "yes":
        raise Held(
            "Pay-for-Performance applies from June 2018 (the parameter pfp.applies); "
            f"remove the rows for {month.period.month} from pfp_obligations"
        )
    scarce = month.rows("stg_pfp_scarcity").join(obligations, on="capacity_zone", how="semi")
    scarce = scarce.with_columns(day=pl.col("interval_start").dt.convert_time_zone(EASTERN).dt.date())
    intervals = obligations.select("resource_id", "capacity_zone").join(
        scarce.select(*scarcity.key, "day"), on="capacity_zone"
    )
    provided = month.rows("stg_pfp_performance").join(intervals, on=interval.key, how="semi")
    _require_performance(calculation, intervals.join(provided, on=interval.key, how="anti"))
    calculation.put(obligation, obligations)
    calculation.put(scarcity, scarce)
    calculation.put(interval, intervals)
    calculation.put(performance, provided)
    _put_earlier(calculation, month, obligations)
    # Later months carry these, though no charge of this one may read them.
    calculation.get(obligation, *_CARRIED)
    _put_pool(calculation, month, obligations, scarce)
    _warn_of_unknown_months(calculation, month)


def _require_performance(calculation: Calculation, lacking: pl.DataFrame) -> None:
    first = pl.col("interval_start").min()
    calculation.hold(
        [
            f"pfp_performance has no row for {name} in {count:,} scarcity interval(s), from {show(start, EASTERN)}; "
            "add them under inbox/pfp_performance/, with 0 where it provided nothing"
            for name, count, start in lacking.group_by("resource_id").agg(pl.len(), first).sort("resource_id").rows()
        ],
        "pfp_performance",
    )


def _put_earlier(calculation: Calculation, month: Month, obligations: pl.DataFrame) -> None:
    for table, carried in ((earlier, _CARRIED), (earlier_share, _CARRIED_SHARE)):
        rows = [
            sheet.frames[table.carries].select(
                "resource_id", *carried, pl.lit(sheet.digest).alias(SHEET), month=pl.lit(name)
            )
            for name, sheet in month.earlier.items()
            if table.carries in sheet.frames
        ]
        if rows:
            calculation.put(table, pl.concat(rows).join(obligations, on="resource_id", how="semi"))


def _put_pool(calculation: Calculation, month: Month, obligations: pl.DataFrame, scarce: pl.DataFrame) -> None:
    pools = month.rows("stg_pfp_pool").join(obligations, on="capacity_zone", how="semi")
    zones = obligations.group_by("capacity_zone").agg(own=pl.col("cso_mw").sum()).join(pools, on="capacity_zone")
    too_small = zones.filter(pl.col("own") > pl.col("cso_mw") + 1e-6).sort("capacity_zone")
    calculation.hold(
        [
            f"pfp_pool shares the amount of {zone} among {whole:,.3f} MW, but yours there are {own:,.3f} MW; "
            "correct its cso_mw to all the obligations that share it"
            for zone, whole, own in too_small.select("capacity_zone", "cso_mw", "own").rows()
        ],
        "pfp_pool",
    )
    lacking = obligations.join(scarce, on="capacity_zone", how="semi").join(pools, on="capacity_zone", how="anti")
    for (zone,), rows in lacking.sort("capacity_zone", "party").group_by("capacity_zone", maintain_order=True):
        calculation.warn(
            f"pfp_pool has no row for {zone}, so the reallocation of the pool's surplus or deficiency is left out",
            rows["party"].unique(maintain_order=True),
        )
    if pools.height:
        calculation.put(pool, pools)
        sharing = obligations.join(pools, on="capacity_zone", how="semi")
        calculation.put(share, sharing.select("resource_id", "capacity_zone", "party"))
        calculation.get(share, *_CARRIED_SHARE)


def _warn_of_unknown_months(calculation: Calculation, month: Month) -> None:
    name = month.period.month
    before = months_between(f"{PROFILES['pfp'].year_of(name)}-06", shift(name, -1))
    unknown = [other for other in before if other not in month.earlier]
    charged = calculation.get(obligation, "limited").filter(pl.col("limited") < 0)
    if unknown and charged.height:
        calculation.note(
            f"pfp_obligations has no rows for {month_ranges(unknown)}, so the annual stop-loss counts nothing as "
            "borne then; if there were obligations, add those months",
            charged["party"].unique(),
        )
