"""What a month asked of a model: the rows of which period, and of which ids."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import Any, NamedTuple

import polars as pl

from assets.programs.common.periods import Period, month_of

# The first of these that a model has is the column that places its rows in time.
_TIME_COLUMNS = ("month", "day", "interval_start", "hour", "start", "year", "date", "start_date", "from_month")
# A row of these runs from then on, so a period's rows are not only those that begin in it.
LASTING = ("start_date", "from_month")
INSTANTS = ("interval_start", "hour", "start")


class Read(NamedTuple):
    """The days and the time zone are empty if all times were read."""

    model: str
    first_day: str = ""
    last_day: str = ""
    zone: str = ""
    # For parameters, how their names begin. For other rows, the digest of the stored list of their ids.
    only: str = ""

    @classmethod
    def of(cls, model: str, period: Period | None, only: str = "") -> "Read":
        days = (str(period.first_day), str(period.last_day), period.zone) if period else ("", "", "")
        return cls(model, *days, only)

    @property
    def period(self) -> Period | None:
        if not self.first_day:
            return None
        return Period(date.fromisoformat(self.first_day), date.fromisoformat(self.last_day), self.zone)


def time_column(columns: Collection[str]) -> str:
    return next(name for name in _TIME_COLUMNS if name in columns)


def bounds(column: str, period: Period) -> tuple[Any, Any]:
    """The period's first and last values in this column."""
    if column in INSTANTS:
        return period.start, period.end - timedelta(microseconds=1)
    if column in ("month", "from_month"):
        return month_of(period.first_day), month_of(period.last_day)
    return (period.first_day.year, period.last_day.year) if column == "year" else (period.first_day, period.last_day)


def within(rows: pl.DataFrame, period: Period | None) -> pl.DataFrame:
    if period is None or rows.is_empty():
        return rows
    column = time_column(rows.columns)
    low, high = map(pl.lit, bounds(column, period))
    if column not in LASTING:
        return rows.filter(pl.col(column).is_between(low, high))
    return rows.filter(pl.col(column) <= high, pl.col("end_date") >= low if column == "start_date" else True)
