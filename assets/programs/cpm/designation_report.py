"""A settled month's list of designations, with the fields of 43.6.2."""

from typing import Any

import polars as pl

from assets.determinants.sheet import Sheet
from validations.parameters import catalogue

COLUMNS = [
    "designation_id",
    "resource_id",
    "kind",
    "reason",
    "mw",
    "start_date",
    "end_date",
    "days",
    "extension",
    "price",
    "price_per_year",
]
DAYS = (pl.col("end_date") - pl.col("start_date")).dt.total_days() + 1
_INITIAL = pl.col("initial_days").cast(pl.Int64)
EXTENSION = pl.when(pl.col("kind") == "significant_event").then(
    pl.when(DAYS.gt(_INITIAL))
    .then(pl.format("the initial {} days were extended by {}", _INITIAL, DAYS - _INITIAL))
    .otherwise(pl.lit("not extended"))
)


def _span(column: str, decimals: int) -> pl.Expr:
    """One value, or the range over the month's days."""
    low, high = (
        end.round(decimals).cast(pl.String).str.strip_suffix(".0")
        for end in (pl.col(column).min(), pl.col(column).max())
    )
    return pl.when(low == high).then(low).otherwise(low + " to " + high).alias(column)


def designation_rows(sheet: Sheet) -> list[dict[str, Any]]:
    if "designation" not in sheet.frames:
        return []
    days = sheet.frames["designation_day"].with_columns(price_per_year=12 * pl.col("price"))
    daily = days.group_by("designation_id").agg(_span("mw", 3), _span("price", 4), _span("price_per_year", 4))
    rows = sheet.frames["designation"].drop("mw").join(daily, on="designation_id")
    if "initial_days" not in rows.columns:  # Version 0.1 did not store it.
        rows = rows.with_columns(initial_days=float(catalogue()["cpm.significant_event_days"].value))
    rows = rows.with_columns(days=DAYS, extension=EXTENSION)
    return rows.select(COLUMNS).sort("start_date", "designation_id").to_dicts()
