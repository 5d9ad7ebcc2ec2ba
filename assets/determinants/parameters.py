"""Dated parameters: the built-in values, with the user's rows over them."""

import calendar
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from typing import Any

import polars as pl

from validations.parameters import NUMERIC_KINDS, catalogue


@cache
def is_numeric(name: str) -> bool:
    """Also for the stem of a family, such as `cpm.availability_factor`, and for a member that the user has added."""
    stem = ".".join(name.split(".")[:2])
    known = catalogue().get(name) or next(p for key, p in catalogue().items() if key.startswith(f"{stem}."))
    return known.kind in NUMERIC_KINDS


@cache
def _month_around(day: date) -> tuple[date, date]:
    return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])


class Parameters:
    def __init__(self, periods: pl.DataFrame, note: Callable[[str, date, date], None] = lambda *_: None) -> None:
        """`periods` are the rows of the dbt model `int_parameters`.

        `note` is told how the names that are looked up begin, and between which days, for a month's fingerprint.
        """
        self._periods, self._note = periods, note
        self._by_name: dict[str, list[tuple[int, date, date, str]]] = {}
        for position, (name, first, last, value) in enumerate(
            periods.select("name", "from_date", "to_date", "value").rows()
        ):
            self._by_name.setdefault(name, []).append((position, first, last, value))

    def _period(self, name: str, day: date | None) -> tuple[int, date, date, str] | None:
        if day is None:
            return None
        self._note(name.partition(".")[0] + ".", *_month_around(day))
        return next((p for p in self._by_name.get(name, ()) if p[1] <= day <= p[2]), None)

    def value(self, name: str, day: date | None) -> Any:
        """None if the parameter has no value on that day."""
        period = self._period(name, day)
        return period and (float(period[3]) if is_numeric(name) else period[3])

    def on(self, name: str, days: pl.Series) -> pl.Series:
        dtype = pl.Float64 if is_numeric(name) else pl.String
        values = {day: self.value(name, day) for day in days.unique()}
        if len(distinct := set(values.values())) <= 1:
            return pl.Series("value", [next(iter(distinct), None)], dtype).new_from_index(0, len(days))
        return days.replace_strict(values, return_dtype=dtype).alias("value")

    def each(self, stem: str, wanted: pl.DataFrame) -> pl.Series:
        """For each `name` and `day`, of one family of parameters."""
        distinct = wanted.unique()
        values = [self.value(name, day) if name else None for name, day in distinct.rows()]
        found = distinct.with_columns(value=pl.Series(values, dtype=pl.Float64 if is_numeric(stem) else pl.String))
        return wanted.join(found, on=["name", "day"], how="left", maintain_order="left")["value"]

    def rows(self, wanted: Iterable[tuple[str, date]]) -> pl.DataFrame:
        """The row in force, if any, for each name and day."""
        found = [(period[0], day) for name, day in sorted(wanted) if (period := self._period(name, day))]
        rows = self._periods[pl.Series([position for position, _ in found], dtype=pl.UInt32)]
        return rows.drop("from_date", "to_date").with_columns(day=pl.Series([day for _, day in found], dtype=pl.Date))

    def last_day_before(self, name: str, day: date) -> date | None:
        """The latest day before `day` on which a value of the parameter ended."""
        self._note(name, date.min, day)
        return max((last for _, _, last, _ in self._by_name.get(name, ()) if last < day), default=None)
