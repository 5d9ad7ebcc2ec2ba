"""The ten-in-ten baseline and its day-of adjustment (CAISO tariff 4.13.4.1)."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.rulebook import Table
from assets.programs.drp import like_days
from assets.programs.drp.eligible_days import USED, at_hour
from assets.programs.drp.like_days import DAY
from assets.programs.drp.meter_sets import MeterSets
from assets.programs.drp.metering import forgiven
from assets.programs.drp.tables import RULES, load_hour, site

CLAUSE = "CAISO tariff 4.13.4.1"
_NOT_IN_HAND = "the tariff is not in hand, so the ten-in-ten baseline follows quotations and others' code"
# The adjustment reads the first three of the four hours before the day's first curtailment.
_FIRST_BEFORE, _LAST_BEFORE = 4, 2

like_hour = RULES.add(Table("like_hour", (*DAY, "hour_of_day")))
like_sample = RULES.add(Table("like_sample", (*like_hour.key, "sample_day")))
like_day = RULES.add(Table("like_day", (*DAY, "candidate_day"), notes=("status",)))
day_of = RULES.add(Table("day_of", tuple(DAY)))
day_of_hour = RULES.add(Table("day_of_hour", (*DAY, "hour")))

like_sample.rule("sample_mw", "MW", CLAUSE, "The load in this hour of a like day", "load_hour.metered_mw")
like_hour.rule(
    "raw_baseline_mw",
    "MW",
    CLAUSE,
    "Mean of the hour over the latest like days",
    "mean(like_sample.sample_mw)",
    reading="a like day needs data for the peak hours and for the other hours read on that day; where curtailed "
    "days fill in, they rank by their load in all the day's curtailed hours, and the later wins a tie",
    unconfirmed=_NOT_IN_HAND,
    because={like_day: tuple(DAY)},
)
day_of_hour.rule("actual_mw", "MW", CLAUSE, "The load before the event", "load_hour.metered_mw")
day_of_hour.rule("expected_mw", "MW", CLAUSE, "The raw baseline of that hour", "like_hour.raw_baseline_mw")
day_of.rule(
    "load_ratio",
    "",
    CLAUSE,
    "Load over raw baseline, from four hours to one hour before the day's first curtailment",
    """sum(day_of_hour.actual_mw) / sum(day_of_hour.expected_mw)
       if sum(day_of_hour.actual_mw) > 0 and sum(day_of_hour.expected_mw) > 0 else 1""",
    reading="a day has one ratio, which is 1 unless both sums are above 0, and if the curtailment begins before 04:00; "
    "its hours go by the clock, so spring's lost hour is left out and autumn's first 01:00 counts",
)
day_of.rule(
    "adjustment_factor",
    "",
    CLAUSE,
    "The ratio, within its limits",
    "min(drp.adjustment_max, max(drp.adjustment_min, load_ratio))",
    unconfirmed="the limits of the day-of adjustment, which the utilities' programs set otherwise",
)


def put_baselines(
    calculation: Calculation, meters: MeterSets, curtailed: pl.DataFrame, shown: pl.DataFrame | None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Returns each load and hour whose meters they read, and the days passed on the way.

    `shown` is as for `baseline.put_baselines`.
    """
    past, columns = meters.past, [*like_hour.key, "meters_on"]
    event_hours = curtailed.select(columns).unique().cast({"hour_of_day": pl.Int32})
    first = pl.col("hour_of_day")
    before = (
        event_hours.group_by(*DAY, "meters_on")
        .agg(first.min())
        .filter(first >= _FIRST_BEFORE)
        .with_columns(hour_of_day=pl.int_ranges(first - _FIRST_BEFORE, first - _LAST_BEFORE + 1))
        .explode("hour_of_day")
    )
    before = at_hour(before, "day", past)
    hours = pl.concat([event_hours, before.select(columns)]).unique()
    if shown is not None:
        hours = hours.vstack(shown.select(columns).cast(hours.schema)).unique()
    days = like_days.choose(calculation, meters, hours, event_hours)
    used = days.filter(pl.col("status").str.starts_with(USED)).select(*DAY, sample_day="candidate_day")
    samples = at_hour(hours.join(used, on=DAY), "sample_day", past)
    before = _metered(calculation, meters, before, is_ahead=shown is not None)
    calculation.put(like_hour, hours)
    calculation.put(like_day, days)
    calculation.put(like_sample, samples)
    calculation.put(day_of, event_hours.select(DAY).unique())
    calculation.put(day_of_hour, before)
    return pl.concat([samples.select(load_hour.key), before.select(load_hour.key)]), days


def _metered(calculation: Calculation, meters: MeterSets, hours: pl.DataFrame, is_ahead: bool) -> pl.DataFrame:
    """Leave out the days that lack one of these hours, where that does not hold the month."""
    hours = meters.with_data(hours)
    is_dropped = ~pl.col("has_data").all().over(DAY) & (is_ahead or forgiven(calculation, hours))
    dropped = hours.filter(is_dropped).join(calculation.get(site).select("load_id", "party"), on="load_id")
    for name, day, party in dropped.select(*DAY, "party").unique().rows():
        if is_ahead:
            calculation.note(
                f"{name} has no readings yet for the hours before the event, so its baseline is not adjusted"
            )
        else:
            calculation.warn(
                f"{name} lacks readings before the event on {day}, so its baseline is not adjusted", [party]
            )
    return hours.filter(~is_dropped).drop("has_data")
