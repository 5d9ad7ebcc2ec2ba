"""Chooses the days behind a ten-in-ten baseline, and records each day passed over and why."""

import polars as pl

from assets.determinants.calculation import Calculation
from assets.determinants.parameters import Parameters
from assets.programs.common.program import SOURCE, new_calculation
from assets.programs.drp.eligible_days import (
    HAS_DATA,
    IS_CLOSED,
    IS_CURTAILED,
    NO_DATA,
    USED,
    Eligibility,
    at_hour,
    hour_bit,
)
from assets.programs.drp.events import History
from assets.programs.drp.meter_sets import SET, MeterSets
from assets.programs.drp.metering import put_readings
from assets.programs.drp.tables import RULES, load_hour

DAY = ["load_id", "day"]
FILLED = "used: curtailed, but among the highest"
_LOADS_NAMED = 5


def _searches(hours: pl.DataFrame, past: History, parameters: Parameters) -> pl.DataFrame:
    """For each load's day: its type, how many days it takes, and the hours that each must have."""
    days = hours.group_by(*DAY, "meters_on").agg(needed=hour_bit(pl.col("hour_of_day")).bitwise_or())
    days = days.join(past.days.select("day", is_business=~IS_CLOSED), on="day").sort(DAY)

    def number(name: str) -> pl.Expr:
        return pl.lit(parameters.on(f"drp.{name}", days["day"]).cast(pl.Int64))

    def by_type(suffix: str) -> pl.Expr:
        return (
            pl.when("is_business")
            .then(number(f"like_business_days{suffix}"))
            .otherwise(number(f"like_other_days{suffix}"))
        )

    peak = (hour_bit(number("peak_end_hour")) - hour_bit(number("peak_start_hour"))).clip(0)
    return days.with_columns(
        pl.col("needed") | peak,
        reach=number("like_lookback_days"),
        count=by_type(""),
        fewest=pl.min_horizontal(by_type(""), by_type("_min")),
    )


def _loads_in(meters: MeterSets, days: pl.DataFrame, event_hours: pl.DataFrame) -> pl.DataFrame:
    """Each candidate day's `mwh`, in the hours of the day that the event has."""
    hours = at_hour(days.select(*DAY, "candidate_day").join(event_hours, on=DAY), "candidate_day", meters.past)
    trial = new_calculation(RULES, meters.month.inputs, meters.month.period)
    put_readings(trial, meters, hours.select(load_hour.key))
    loads = hours.join(trial.get(load_hour, "metered_mw"), on=load_hour.key)
    return loads.group_by(*DAY, "candidate_day").agg(mwh=pl.col("metered_mw").sum().round(9))


def choose(calculation: Calculation, meters: MeterSets, hours: pl.DataFrame, event_hours: pl.DataFrame) -> pl.DataFrame:
    """`hours` has each `hour_of_day` that a load's day reads, and `event_hours` those of them that are curtailed."""
    eligibility, searches = Eligibility(meters), _searches(hours, meters.past, calculation.parameters)
    is_like = pl.col("is_business") != IS_CLOSED
    eligible = is_like & ~IS_CURTAILED & HAS_DATA
    walked = (
        eligibility.days_back(searches, 1)
        .filter((eligible.cum_sum() - eligible).over("search") < pl.col("count"))
        .with_columns(lacking=pl.col("fewest") - eligible.sum().over("search"), is_filled=False)
        .collect()
    )
    if (spare := walked.filter(pl.col("lacking") > 0, is_like, IS_CURTAILED, HAS_DATA)).height:
        ranked = spare.join(_loads_in(meters, spare, event_hours), on=[*DAY, "candidate_day"])
        best = ranked.sort("mwh", "candidate_day", descending=True).filter(
            pl.int_range(pl.len()).over(DAY) < pl.col("lacking")
        )
        walked = walked.update(best.select(*DAY, "candidate_day", is_filled=True), on=[*DAY, "candidate_day"])
    status = (
        pl.when("is_filled")
        .then(pl.lit(FILLED))
        .when(~is_like)
        .then("skipped: " + pl.col("closed").fill_null("business day"))
        .when(IS_CURTAILED)
        .then("skipped: curtailment " + pl.col("curtailed_by"))
        .otherwise(pl.when(HAS_DATA).then(pl.lit(USED)).otherwise(pl.lit(NO_DATA)))
    )
    walked = walked.with_columns(status=status, found=(eligible | pl.col("is_filled")).sum().over("search"))
    short = walked.filter(pl.col("found") < pl.col("fewest"))
    meters.short = meters.short.vstack(short.select(DAY).unique())
    calculation.hold(_shortages(short, eligibility))
    # A day cites its curtailment if that is why it was passed over or filled in, and else its holiday.
    cites = (pl.when(is_like & IS_CURTAILED).then(f"{name}_event").otherwise(name).alias(name) for name in SOURCE)
    return walked.select(*DAY, "candidate_day", *cites, "status")


def _shortages(short: pl.DataFrame, eligibility: Eligibility) -> list[str]:
    firsts = short.filter(pl.col("day") == pl.col("day").min().over("load_id")).partition_by("load_id")
    reasons = []
    for days in firsts[:_LOADS_NAMED]:
        row, lacking = days.row(0, named=True), days.filter(status=NO_DATA)
        gaps = eligibility.gaps(lacking.select(*SET, "candidate_day", "needed")) if lacking.height else []
        remedy = (
            "; ".join([*gaps, "add the readings under inbox/meter_data/"]) if gaps else "raise drp.like_lookback_days"
        )
        reasons.append(
            f"{row['load_id']} has {row['found']} of the {row['fewest']} "
            f"{'business days' if row['is_business'] else 'weekend days and holidays'} that its baseline needs in the "
            f"{row['reach']} days before {row['day']}: {remedy}"
        )
    more = len(firsts) - _LOADS_NAMED
    return reasons + ([f"and {more:,} more loads with too few like days"] if more > 0 else [])
