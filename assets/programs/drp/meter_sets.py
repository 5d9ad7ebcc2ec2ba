"""Which meters stand for a load in an event, and which of their hours have data.

An event uses the meters that the load has on its day, for the baseline's days too. The events of a load that have the
same meters, and the same rules for reading them, share a set. A set is named `meters_on`, by the first of their days.
"""

from datetime import date

import polars as pl

from assets.determinants.calculation import Calculation
from assets.programs.common.program import Month, absent
from assets.programs.drp import short_gaps
from assets.programs.drp.events import History

SET = ["load_id", "meters_on"]
_START, _END = pl.col("start_date").fill_null(date.min), pl.col("end_date").fill_null(date.max)
_RULES = ["drops_exports", "gap_minutes"]


class MeterSets:
    def __init__(self, calculation: Calculation, month: Month, past: History, hours: pl.DataFrame) -> None:
        """`hours` has a `load_id` and a `day` for each event hour."""
        self.month, self.past, parameters = month, past, calculation.parameters
        days = hours.select("load_id", "day").unique()
        listed = month.inputs.rows("stg_drp_meters", matching=days.select("load_id").unique())
        calculation.hold(absent(days, listed, "load_id", "drp_meters", "an event"))
        method, exports, gap = (
            pl.lit(parameters.on(f"drp.{name}", days["day"]))
            for name in ("baseline_method", "exports", "estimate_gap_minutes")
        )
        days = days.with_columns(drops_exports=method.eq_missing("ten_in_ten") & (exports == "zero"), gap_minutes=gap)
        held = days.join(listed.with_row_index("span"), on="load_id").filter(pl.col("day").is_between(_START, _END))
        spans = held.group_by("load_id", "day").agg(spans=pl.col("span").sort().cast(pl.String).str.join(" "))
        self._days = days.join(spans, on=["load_id", "day"], how="left").select(
            "load_id", "day", *_RULES, meters_on=pl.col("day").min().over("load_id", "spans", *_RULES)
        )
        self.rules = self._days.drop("day").unique(SET)
        # The rows of `drp_meters` that make up each set.
        self.members = held.drop("span", *_RULES).rename({"day": "meters_on"}).join(self.rules, on=SET, how="semi")
        self.is_listed = pl.col("load_id").is_in(listed["load_id"].implode())
        self._sources = self._with_replaced()
        calculation.hold(self._conflicts())
        meters = self._sources.select("meter_id").unique()
        read = month.inputs.rows("int_drp_load_days", past.window, meters)
        limits = self._sources.join(self.rules, on=SET).select(*SET, "meter_id", "gap_minutes")
        self.gaps = short_gaps.find(month, past, read, limits)
        # Each meter's `complete_hours` on each day for which it stands in a set, estimates included.
        self.meter_days = short_gaps.with_filled(
            self._on_their_days(self._sources.join(read, on="meter_id")), self.gaps
        )
        # The same for each set, on the days that all its meters have.
        self.complete = self._whole_days()
        # The loads and days for which a search found too few days for a baseline.
        self.short = days.select("load_id", "day").clear()

    def named(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add `meters_on` to rows that have a load and an event's day."""
        return rows.join(self._days.drop(_RULES), on=["load_id", "day"], maintain_order="left")

    def meters_for(self, rows: pl.DataFrame, day: str = "day") -> pl.DataFrame:
        """Repeat each row of a set for each `meter_id` whose readings count on the row's day."""
        return self._on_their_days(rows.join(self._sources, on=SET), day)

    @staticmethod
    def _on_their_days(rows: pl.DataFrame, day: str = "day") -> pl.DataFrame:
        return rows.filter(pl.col(day) >= pl.col("since"), pl.col(day) < pl.col("until")).drop("since", "until")

    def _with_replaced(self) -> pl.DataFrame:
        """Return each set's meters and those that they replace, which count from `since` to the day before `until`."""
        since = pl.when(pl.col("replaces").is_not_null()).then("start_date").otherwise(date.min).alias("since")
        found = [self.members.select(*SET, "meter_id", "replaces", since, until=pl.lit(date.max))]
        while (older := found[-1].drop_nulls("replaces").select(*SET, meter_id="replaces", until="since")).height:
            rows = self.month.inputs.rows("stg_drp_meters", matching=older.select("meter_id").unique())
            earlier = (
                older.join(rows.select("meter_id", "start_date", "replaces"), on="meter_id")
                .filter(pl.col("start_date") < pl.col("until"))
                .sort("start_date")
                .unique(older.columns, keep="last")
            )
            older = older.join(earlier, on=older.columns, how="left")
            found.append(older.select(*SET, "meter_id", "replaces", since, "until"))
        # Where two meters replace one, its readings count once.
        return pl.concat(found).group_by(*SET, "meter_id", "since").agg(pl.col("until").max())

    def _conflicts(self) -> list[str]:
        """Return reasons to hold, for the meters whose readings would count twice."""
        rows = self.month.inputs.rows("stg_drp_meters", matching=self.members.select("meter_id").unique())
        overlapping = rows.sort(_START).filter(_END.cum_max().shift().over("meter_id") >= _START)
        replaced = self.members.select(*SET, new="meter_id", meter_id="replaces", first="start_date")
        staying = replaced.join(self.members, on=[*SET, "meter_id"]).select("meter_id", "new", "first").unique()
        return [
            f"drp_meters has two rows for meter {name} whose days overlap; give the earlier an end_date, or delete one"
            for name in overlapping["meter_id"].unique().sort()
        ] + [
            f"meter {new} replaces {old} from {first}, but {old} is still in the load; give it an "
            " end_date in drp_meters"
            for old, new, first in staying.sort("meter_id", "new").rows()
        ]

    def _whole_days(self) -> pl.DataFrame:
        days = self.meter_days.group_by(*SET, "day").agg(pl.col("complete_hours").bitwise_and(), found=pl.len())
        needed = self.meters_for(days.select(*SET, "day")).group_by(*SET, "day").agg(found=pl.len())
        return days.join(needed, on=[*SET, "day", "found"], how="semi").drop("found")

    def with_data(self, hours: pl.DataFrame) -> pl.DataFrame:
        """Add `has_data` to rows of sets that have a `day` and an `hour_of_day`."""
        joined = hours.join(self.complete, on=[*SET, "day"], how="left", maintain_order="left")
        return joined.with_columns(has_data=short_gaps.HAS_HOUR).drop("complete_hours")
