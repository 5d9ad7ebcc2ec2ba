"""Performance bands, as in the utilities' Capacity Bidding Program. The user gives the table."""

import polars as pl

from assets.determinants import money
from assets.determinants.calculation import Calculation
from assets.programs.common.program import Month
from assets.programs.drp.events import IS_CURTAILMENT
from assets.programs.drp.tables import GRAINS, TODAY, Grain

UNCONFIRMED = "the Capacity Bidding Program's tariffs are not in hand, so how its bands apply follows others' code"

for _grain in GRAINS:
    _hour, _band = _grain.hour.name, _grain.band.name
    _grain.scored.rule(
        "performance_ratio",
        "",
        TODAY,
        "What was delivered against MNC, after AHC. It may be negative",
        f"({_hour}.baseline_mw - {_hour}.metered_mw - {_hour}.hourly_ahc_mw) / {_hour}.hourly_mnc_mw",
    )
    _grain.scored.rule(
        "band_factor",
        "",
        TODAY,
        "The share of the MNC payment that the hour earns, in the highest band that its ratio reaches, or else the "
        "lowest",
        f"{_band}.intercept + {_band}.slope * performance_ratio",
    )


def put_bands(calculation: Calculation, month: Month) -> None:
    # A ratio that is not known falls in no band, which is no fault of the bands.
    calculation.explained.add("drp_bands")
    begun = month.rows("stg_drp_bands")
    if (bands := begun.filter(pl.col("from_month") == pl.col("from_month").max()).sort("from_ratio")).height:
        for grain in (grain for grain in GRAINS if calculation.has(grain.subject)):
            _score(calculation, grain, bands)


def _score(calculation: Calculation, grain: Grain, bands: pl.DataFrame) -> None:
    subjects, scored = calculation.get(grain.subject).select(grain.subject.key), grain.scored
    calculation.put(grain.banded, subjects)
    if calculation.has(grain.hour):
        hours = calculation.get(grain.hour, "hourly_mnc_mw").filter(IS_CURTAILMENT, pl.col("hourly_mnc_mw") > 0)
        calculation.put(scored, hours.select(scored.key).join(subjects, on=grain.subject.key))
    if calculation.has(scored):
        ratios = calculation.get(scored, "performance_ratio").drop_nulls("performance_ratio")
        # A ratio that is exactly on a band's edge may be a hair below it as a float.
        reached = bands["from_ratio"].search_sorted(ratios["performance_ratio"] + money.ABSOLUTE_TOLERANCE, "right")
        calculation.put(grain.band, ratios.select(scored.key).hstack(bands[(reached.cast(pl.Int64) - 1).clip(0)]))
