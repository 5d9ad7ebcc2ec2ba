"""A month's inputs as they would be if nothing more happened after some day.

A program says what that means for it with `assume(outlook)`, in its `estimate.py`. Its rules then run unchanged.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

import polars as pl

from assets.determinants.parameters import Parameters
from assets.determinants.sheet import Sheet
from assets.programs.common.periods import Period, shift
from assets.programs.common.program import Inputs, Month

T = TypeVar("T")


class Outlook:
    def __init__(self, given: Inputs, period: Period, through: date, work: Callable[[Inputs], Sheet]) -> None:
        """`through` is a day of the month, or the day before it. `work` computes the month from any inputs."""
        self.given, self.period, self.through, self._work = given, period, through, work
        # The instant from which nothing happens.
        self.cut = replace(period, last_day=through).end
        self.assumptions: list[str] = []
        self._changes: dict[str, list[Callable[[pl.DataFrame], pl.DataFrame]]] = {}
        self._added: dict[str, pl.DataFrame] = {}
        self._results: dict[Hashable, Any] = {}

    @property
    def is_whole_month(self) -> bool:
        return self.through == self.period.last_day

    @property
    def month_before(self) -> Period:
        return Period.of_month(shift(self.period.month, -1), self.period.zone)

    def later_hours(self) -> pl.DataFrame:
        """The month's hours after the cut."""
        return Month(self.given, self.period).hours().filter(pl.col("hour") >= self.cut).select("hour")

    def change(self, model: str, changed: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
        self._changes.setdefault(model, []).append(changed)
        self._results.clear()

    def stop(self, model: str, start: str, end: str = "") -> None:
        """Leave out the rows that start after the cut, and end there those that run across it."""

        def stopped(rows: pl.DataFrame) -> pl.DataFrame:
            rows = rows.filter(
                pl.col(start) <= self.through if rows[start].dtype == pl.Date else pl.col(start) < self.cut
            )
            return rows.with_columns(pl.min_horizontal(end, pl.lit(self.cut)).alias(end)) if end else rows

        if not self.is_whole_month:
            self.change(model, stopped)

    def add(self, model: str, rows: pl.DataFrame) -> None:
        """Assume these rows of the month. They cite no file, and a column that they lack is empty."""
        if rows.height:
            self._added[model] = rows.drop("src_file", "src_part", "src_row", "src_rows", strict=False)
            self._results.clear()

    def sheet(self) -> Sheet:
        """The month under the assumptions so far."""
        return self._work(self)

    def rows(self, model: str, period: Period | None = None, matching: pl.DataFrame | None = None) -> pl.DataFrame:
        rows = self.given.rows(model, period, matching)
        for changed in self._changes.get(model, ()):
            rows = changed(rows)
        if model not in self._added or (period and not period.first_day <= self.period.last_day <= period.last_day):
            return rows
        added = self._added[model]
        added = added if matching is None else added.join(matching, on=matching.columns, how="semi")
        return pl.concat([rows, added.cast({name: rows.schema[name] for name in added.columns})], how="diagonal")

    def parameters(self) -> Parameters:
        return self.given.parameters()

    def impossible(self) -> pl.DataFrame:
        return self.given.impossible()

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self._results:
            self._results[key] = compute()
        return self._results[key]

    def save(self, sheet: Sheet) -> str:
        return self.given.save(sheet)

    def open(self, digest: str) -> Sheet:
        return self.given.open(digest)


def stop_outages(outlook: Outlook) -> None:
    outlook.stop("int_outage_spans", "span_start", "span_end")
    outlook.stop("int_hourly_availability", "hour")
    outlook.stop("int_unreported_days", "day")
