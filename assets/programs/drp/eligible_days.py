"""Chooses the days behind each baseline, for a whole portfolio at once, and records each day skipped and why."""

import polars as pl

from assets.programs.common.program import SOURCE, hold, missing_hours
from assets.programs.drp.events import IS_CURTAILMENT, History
from assets.programs.drp.meter_sets import SET, MeterSets
from validations.declare import PACIFIC

USED, NO_DATA = "used", "skipped: missing meter data"
_SEARCH = ["load_id", "event_id", "day"]
_LOADS_NAMED = 5
# Hours of the day before, which an early notice's calibration reads, are numbered -24 to -1.
EARLIEST_HOUR = -24
IS_CLOSED, IS_CURTAILED = pl.col("closed").is_not_null(), pl.col("curtailed_by").is_not_null()
HAS_DATA = (pl.col("complete").fill_null(0) & pl.col("needed")) == pl.col("needed")


def hour_bit(hour_of_day: pl.Expr) -> pl.Expr:
    """A set of hours is a bit mask, so that a day's completeness is one comparison."""
    return pl.lit(2, pl.Int64).pow((hour_of_day - EARLIEST_HOUR).cast(pl.UInt32))


def _with_day_before(days: pl.DataFrame, owner: list[str]) -> pl.DataFrame:
    """From the `complete_hours` of each day, the mask of the day and the day before."""
    follows = pl.all_horizontal(pl.col(owner) == pl.col(owner).shift(), pl.col("day").diff() == pl.duration(days=1))
    hours = pl.col("complete_hours").cast(pl.Int64)
    complete = hours * 2**-EARLIEST_HOUR + pl.when(follows).then(hours.shift()).otherwise(0)
    return days.sort(*owner, "day").select(*owner, candidate_day="day", complete=complete)


class Eligibility:
    def __init__(self, meters: MeterSets) -> None:
        self._meters, past = meters, meters.past
        self._closed = past.days.rename({"day": "candidate_day"})
        self._complete = _with_day_before(meters.complete, SET)
        self._curtailed = (
            past.applied.filter(IS_CURTAILMENT)
            .group_by("load_id", candidate_day="day")
            .agg(curtailed_by=pl.col("event_id").min())
            .join(past.events.select(*SOURCE, curtailed_by="event_id"), on="curtailed_by")
        )

    def choose(self, searches: pl.DataFrame, first_offset: int) -> pl.DataFrame:
        """Walk back from each search's `day` until `count` days have all its `needed` hours, within its `lookback`.

        Returns a row for each day passed, with its `status`.
        """
        # Most searches end within a few weeks, so only the others go the whole way.
        near = self._walk(
            searches.with_columns(reach=pl.min_horizontal("lookback", 2 * pl.col("count") + 5)), first_offset
        )
        unfinished = self._short(searches, near)
        if unfinished.is_empty():
            return near
        far = self._walk(unfinished.with_columns(reach="lookback"), first_offset)
        self._hold_for(self._short(unfinished, far), far)
        return pl.concat([near.join(unfinished, on=_SEARCH, how="anti"), far])

    def days_back(self, searches: pl.DataFrame, first_offset: int) -> pl.LazyFrame:
        """For each `search`, each `candidate_day` as far as its `reach`, latest first, with what is known of it."""
        by_load = ["load_id", "candidate_day"]
        return (
            searches.lazy()
            .with_row_index("search")
            .with_columns(back=pl.int_ranges(first_offset, pl.col("reach") + 1))
            .explode("back")
            .drop_nulls("back")
            .with_columns(candidate_day=pl.col("day") - pl.duration(days="back"))
            .join(self._closed.lazy(), on="candidate_day", maintain_order="left")
            .join(self._curtailed.lazy(), on=by_load, how="left", suffix="_event", maintain_order="left")
            .join(self._complete.lazy(), on=[*SET, "candidate_day"], how="left", maintain_order="left")
        )

    def _walk(self, searches: pl.DataFrame, first_offset: int) -> pl.DataFrame:
        status = (
            pl.when(IS_CLOSED)
            .then("skipped: " + pl.col("closed"))
            .when(IS_CURTAILED)
            .then("skipped: curtailment " + pl.col("curtailed_by"))
            .otherwise(pl.when(HAS_DATA).then(pl.lit(USED)).otherwise(pl.lit(NO_DATA)))
        )
        eligible = ~IS_CLOSED & ~IS_CURTAILED & HAS_DATA
        return (
            self.days_back(searches, first_offset)
            .filter((eligible.cum_sum() - eligible).over("search") < pl.col("count"))
            .select(
                *_SEARCH,
                "candidate_day",
                *(pl.when(IS_CLOSED).then(name).otherwise(f"{name}_event").alias(name) for name in SOURCE),
                status=status,
            )
            .collect()
        )

    @staticmethod
    def _short(searches: pl.DataFrame, walked: pl.DataFrame) -> pl.DataFrame:
        found = walked.group_by(_SEARCH).agg(found=(pl.col("status") == USED).sum())
        counted = searches.drop("found", strict=False).join(found, on=_SEARCH, how="left")
        return counted.with_columns(pl.col("found").fill_null(0)).filter(pl.col("found") < pl.col("count"))

    def _hold_for(self, short: pl.DataFrame, walked: pl.DataFrame) -> None:
        self._meters.short = self._meters.short.vstack(short.select("load_id", day="event_day"))
        worst = short.sort("load_id", "day").unique("load_id", keep="first", maintain_order=True)
        reasons = []
        for search in worst.head(_LOADS_NAMED).iter_slices(1):
            row = search.row(0, named=True)
            gaps = self.gaps(search.join(walked.filter(pl.col("status") == NO_DATA), on=_SEARCH))
            remedy = (
                "; ".join(gaps) + "; add the readings under inbox/meter_data/" if gaps else "raise drp.lookback_days"
            )
            reasons.append(
                f"{row['load_id']} has {row['found']} of the {row['count']} eligible days that {row['event_id']} needs "
                f"in the {row['lookback']} days before {row['day']}: {remedy}"
            )
        more = worst.height - _LOADS_NAMED
        hold(reasons + ([f"and {more:,} more loads with too few eligible days"] if more > 0 else []))

    def gaps(self, skipped: pl.DataFrame) -> list[str]:
        """In words, the readings that these days lack of their `needed` hours."""
        days, owner = self._meters.meters_for(skipped, "candidate_day"), [*SET, "meter_id"]
        masks = _with_day_before(self._meters.meter_days.join(days, on=owner, how="semi"), owner)
        bit = hour_bit(pl.col("hour_of_day"))
        lacking = (
            days.join(masks, on=[*owner, "candidate_day"], how="left")
            .with_columns(hour_of_day=pl.int_ranges(EARLIEST_HOUR, 24))
            .explode("hour_of_day")
            .filter(pl.col("needed") & bit != 0, pl.col("complete").fill_null(0) & bit == 0)
        )
        return missing_hours(
            at_hour(lacking, "candidate_day", self._meters.past),
            ["meter_id"],
            PACIFIC,
            "meter {meter_id} lacks {hours}",
        )


def at_hour(rows: pl.DataFrame, day: str, past: History) -> pl.DataFrame:
    """Add the `hour` that `hour_of_day` is on that day."""
    hours = past.hours.unique(["day", "hour_of_day"], keep="first", maintain_order=True).select(
        "hour", "hour_of_day", _day="day"
    )
    before = hours.with_columns(pl.col("hour_of_day") + EARLIEST_HOUR, pl.col("_day") + pl.duration(days=1))
    clock = pl.concat([hours, before]).rename({"_day": day})
    return rows.cast({"hour_of_day": pl.Int32}).join(clock, on=[day, "hour_of_day"])
