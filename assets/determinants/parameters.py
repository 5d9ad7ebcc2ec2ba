"""Dated parameters: the built-in values, with the user's rows over them."""

from datetime import date
from typing import Any

import polars as pl

from validations.parameters import NUMERIC_KINDS, catalogue


def is_numeric(name: str) -> bool:
    """Also for the stem of a family, such as `cpm.availability_factor`."""
    known = catalogue().get(name) or next(p for key, p in catalogue().items() if key.startswith(f"{name}."))
    return known.kind in NUMERIC_KINDS


class Parameters:
    def __init__(self, periods: pl.DataFrame) -> None:
        """`periods` are the rows of the dbt model `int_parameters`."""
        self.periods = periods

    def in_force(self, wanted: pl.DataFrame) -> pl.DataFrame:
        """The row in force, if any, for each distinct `name` and `day`."""
        rows = wanted.select("name", "day").unique().join(self.periods, on="name")
        return rows.filter(pl.col("day").is_between("from_date", "to_date")).drop("from_date", "to_date")

    def on(self, name: str, days: pl.Series) -> pl.Series:
        """The value on each day; null where there is none."""
        wanted = days.to_frame("day").with_columns(name=pl.lit(name))
        return values_for(wanted, self.in_force(wanted), name)

    def value(self, name: str, day: date) -> Any:
        return self.on(name, pl.Series([day]))[0]

    def last_day_before(self, name: str, day: date) -> date | None:
        """The latest day before `day` on which a value of the parameter ended."""
        ended = self.periods.filter(pl.col("name") == name, pl.col("to_date") < day)
        return ended.select(pl.col("to_date").max()).item()


def values_for(wanted: pl.DataFrame, rows: pl.DataFrame, name: str) -> pl.Series:
    value = pl.col("value").cast(pl.Float64) if is_numeric(name) else pl.col("value")
    return wanted.join(rows.select("name", "day", value), on=["name", "day"], how="left", maintain_order="left")["value"]
