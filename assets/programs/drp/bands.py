"""Performance bands, as in the utilities' Capacity Bidding Program. The user gives the table."""

import polars as pl

from assets.determinants import money
from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.common.program import Month
from assets.programs.drp.events import IS_CURTAILMENT
from assets.programs.drp.tables import RULES, event_hour, load

CLAUSE = "Capacity Bidding Program"
UNCONFIRMED = "the Capacity Bidding Program's tariffs are not in hand, so how its bands apply follows others' code"

# A row for each load, in a month to which bands apply.
banded = RULES.add(Table("banded", ("load_id",)))
# The curtailment hours with MNC above 0, and the band that each falls in.
scored = RULES.add(Table("scored", ("load_id", "hour")))
band = RULES.add(Table("band", scored.key, dataset="drp_bands", notes=("from_month", "from_ratio")))

scored.rule(
    "performance_ratio",
    "",
    CLAUSE,
    "What was delivered against MNC, after AHC. It may be negative",
    "(event_hour.baseline_mw - load_hour.metered_mw - event_hour.hourly_ahc_mw) / event_hour.hourly_mnc_mw",
)
scored.rule(
    "band_factor",
    "",
    CLAUSE,
    "The share of the MNC payment that the hour earns, in the highest band that its ratio reaches, or else the lowest",
    "band.intercept + band.slope * performance_ratio",
)


def put_bands(calculation: Calculation, month: Month) -> None:
    # A ratio that is not known falls in no band, which is no fault of the bands.
    calculation.explained.add("drp_bands")
    begun = month.rows("stg_drp_bands")
    if (bands := begun.filter(pl.col("from_month") == pl.col("from_month").max()).sort("from_ratio")).is_empty():
        return
    calculation.put(banded, calculation.get(load).select("load_id"))
    if calculation.has(event_hour):
        hours = calculation.get(event_hour, "hourly_mnc_mw").filter(IS_CURTAILMENT, pl.col("hourly_mnc_mw") > 0)
        calculation.put(scored, hours.select(scored.key))
    if calculation.has(scored):
        ratios = calculation.get(scored, "performance_ratio").drop_nulls("performance_ratio")
        # A ratio that is exactly on a band's edge may be a hair below it as a float.
        reached = bands["from_ratio"].search_sorted(ratios["performance_ratio"] + money.ABSOLUTE_TOLERANCE, "right")
        calculation.put(band, ratios.select(scored.key).hstack(bands[(reached.cast(pl.Int64) - 1).clip(0)]))
