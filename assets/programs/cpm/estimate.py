"""What a CPM estimate assumes."""

import polars as pl

from assets.programs.common.outlook import Outlook, stop_outages

_LOADS = "stg_caiso_loads"


def assume(outlook: Outlook) -> None:
    if outlook.is_whole_month:
        return
    stop_outages(outlook)
    outlook.stop("stg_cpm_dispatches", "date")
    outlook.stop(_LOADS, "hour")
    outlook.assumptions.append("No outage or dispatch follows, and every designation runs to its end.")
    so_far = outlook.rows(_LOADS, outlook.period)
    before = outlook.given.rows(_LOADS, outlook.month_before).join(so_far, on="tac_area", how="anti")
    means = pl.concat([so_far, before]).group_by("tac_area", "lse_id").agg(pl.col("mwh").mean())
    outlook.add(_LOADS, means.join(outlook.later_hours(), how="cross"))
    if means.height:
        where = "in the month so far" + ", or where there is none, in the month before" * bool(before.height)
        outlook.assumptions.append(f"Each entity's load in each later hour is its mean {where}.")
