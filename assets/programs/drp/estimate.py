"""What a DRP estimate assumes."""

from datetime import date

import polars as pl

from assets.programs.common.outlook import Outlook
from assets.programs.common.periods import Period
from assets.programs.common.program import Inputs


def last_day(inputs: Inputs, period: Period) -> date | None:
    """A day with no event needs no reading, so only the meters tell how far the data goes."""
    days = inputs.rows("int_meter_days", period, inputs.rows("stg_drp_meters").select("meter_id"))
    return days.select(pl.col("day").max()).item()


def assume(outlook: Outlook) -> None:
    if not outlook.is_whole_month:
        outlook.stop("stg_drp_events", "start", "end")
        outlook.assumptions.append("No event follows. The monthly and hourly nominations stand as given.")
